"""A flow on a mesh."""

import sys
import threading
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ._library import (
    BadInputError,
    Monitor,
    PathLike,
    c_text,
    c_text_or_null,
    call,
    create,
    ffi,
    lib,
    set_numbers,
    text_of,
    vector,
)
from .boundaries import Boundary, FarField
from .functions import Functions, Varying, varies
from .mesh import Array, Mesh
from .readings import Faces, Faces3D, Fields, Fields3D, Flow, Force, Force3D


@dataclass(frozen=True)
class Outcome:
    """`status` is as in summary.json. `strouhal` is None unless the flow is periodic.

    `residual` and `mass_imbalance` say how well multigrid has met the equations. A march has neither.
    """

    status: str
    reached: bool
    unsteadiness: float
    strouhal: float | None
    residual: float | None = None
    mass_imbalance: float | None = None


def doubles(values: Array) -> Any:
    return ffi.from_buffer("double[]", values)


def set_boundaries(
    setup: Any, boundaries: Mapping[str, Boundary], functions: Functions, dimensions: int
) -> None:
    speed = lib.clb_setup_settings(setup).speed
    for name, boundary in boundaries.items():
        if not isinstance(boundary, Boundary):
            raise BadInputError(f"{name}: expected a boundary such as Wall(), not {boundary!r}.")
        where, members = c_text_or_null(boundary.where), boundary.in_flow(speed).members()
        call(lib.clb_setup_boundary, setup, c_text(name), where, members)
        for key, numbers in boundary.numbers(dimensions).items():
            set_numbers(setup, f"boundary.{name}.{key}", numbers)
        for key, value in boundary.varying().items():
            functions.give(setup, f"boundary.{name}.{key}", value)
        if isinstance(boundary, FarField) and boundary.unbounded is not None:
            call(lib.clb_setup_choose, setup, b"unbounded", b"on" if boundary.unbounded else b"off")


class Solver:
    """The flow starts at rest, or as the free stream if there is one.

    `boundaries` maps a side ("imin" and so on) or any other name to a Boundary. `speed` and `length`
    are the flow's scales, and in 3D `area` is that of the coefficients. Pressures and forces are
    those of a fluid of `density`. `choices` are the keys of a case file's [solver], such as
    precision="f32". Threads may share a solver, and then take turns.
    docs/formulas.md tells of values that vary, and of `plunge_velocity`.
    docs/unsteady.md tells of method="implicit" and the three numbers of its time steps.
    """

    def __init__(
        self,
        mesh: Mesh,
        boundaries: Mapping[str, Boundary],
        *,
        viscosity: float,
        speed: float = 1,
        length: float = 1,
        density: float = 1,
        area: float | None = None,
        acceleration: Sequence[float] | Varying | None = None,
        plunge_velocity: Varying | None = None,
        turbulence: str = "none",
        transition: tuple[float, float] | str = (0, 0),
        mach: float = 0.1,
        method: str = "auto",
        time_step: float = 0,
        max_time_step: float = 0,
        time_tolerance: float = 0,
        threads: int = 0,
        unchecked: bool = False,
        **choices: str,
    ) -> None:
        setup = create("setup", lambda out: call(lib.clb_setup_create, out))
        lib.clb_setup_flow(setup, speed, length, viscosity)
        self.dimensions = int(lib.clb_mesh_dimensions(mesh._handle))
        self._functions = Functions()
        if area is not None:
            set_numbers(setup, "flow.area", [area])
        if acceleration is not None and varies(acceleration):
            self._functions.give(setup, "flow.acceleration", acceleration)
        elif acceleration is not None:
            numbers = vector("acceleration", cast(Any, acceleration), self.dimensions)
            set_numbers(setup, "flow.acceleration", numbers)
        if plunge_velocity is not None:
            self._functions.give(setup, "flow.plunge_velocity", plunge_velocity)
        lib.clb_setup_density(setup, density)
        lib.clb_setup_mach(setup, mach)
        if isinstance(transition, str):
            choices["transition"] = transition
        else:
            set_numbers(setup, "flow.transition", list(transition))
        set_numbers(setup, "run.time_step", [time_step])
        set_numbers(setup, "run.max_time_step", [max_time_step])
        set_numbers(setup, "run.time_tolerance", [time_tolerance])
        lib.clb_setup_threads(setup, threads)
        lib.clb_setup_unchecked(setup, unchecked)
        for key, value in ({"method": method, "turbulence": turbulence} | choices).items():
            call(lib.clb_setup_choose, setup, c_text(key), c_text(value))
        set_boundaries(setup, boundaries, self._functions, self.dimensions)
        grid = mesh._handle
        sizes = (lib.clb_mesh_size(grid, k + 1) for k in range(lib.clb_mesh_blocks(grid)))
        self._shapes = [(size.i, size.j, size.k)[: self.dimensions] for size in sizes]
        self._lock = threading.RLock()
        self._earlier_time, self._earlier_steps = 0.0, 0  # before a change that kept the time
        self._handle = self._functions.guard(
            lambda: create("solver", lambda out: call(lib.clb_solver_create, grid, setup, out), grid)
        )
        self._call(lib.clb_start_free_stream)
        if warning := text_of(lib.clb_solver_info(self._handle).warning):
            warnings.warn(warning, stacklevel=2)

    def _call(self, function: Any, *arguments: object) -> None:
        with self._lock:
            self._functions.guard(lambda: call(function, self._handle, *arguments))

    def _run(self, **goal: object) -> Outcome:
        found = ffi.new("clb_outcome *")
        with Monitor("clb_monitor *", self._functions.pass_on_interrupt) as monitor:
            self._call(lib.clb_run, [goal], monitor, ffi.NULL, found)
        strouhal = found.shedding.strouhal if found.shedding.periods else None
        status = text_of(lib.clb_ending_name(found.ending))
        method = lib.clb_solver_method(self._handle)
        misses = (method.residual, method.mass_imbalance) if method.has_residual else (None, None)
        return Outcome(status, bool(found.reached), found.unsteadiness, strouhal, *misses)

    def solve(
        self, tolerance: float = 1e-6, *, periodic: bool = False, averaged: bool = False, max_time: float = 0
    ) -> Outcome:
        """Runs until the flow is steady, or until it is `periodic` or its force is `averaged`."""
        until = lib.CLB_UNTIL_PERIODIC if periodic else lib.CLB_UNTIL_STEADY
        until = lib.CLB_UNTIL_AVERAGED if averaged else until
        with self._lock:
            if max_time > 0:  # the library reads 0 as no cap
                max_time = max(max_time - self._earlier_time, sys.float_info.min)
            outcome = self._run(until=until, tolerance=tolerance, max_time=max_time)
            kink = ffi.new("clb_kink *")
            self._call(lib.clb_find_kink, kink)
        if (y_plus := lib.clb_solver_method(self._handle).max_y_plus) > lib.CLB_MOST_Y_PLUS:
            advice = "so the friction is not resolved. Make the first cells on the walls thinner."
            warnings.warn(f"y+ reaches {y_plus:.3g}, {advice}", stacklevel=2)
        if kink.degrees > 0:
            warnings.warn(text_of(kink.warning.message), stacklevel=2)
        return outcome

    def march_to(self, time: float) -> Outcome:
        """Marches until `self.time` is that. A time that has passed takes no step."""
        with self._lock:
            left = max(time - self._earlier_time, 0) if time >= 0 else time
            return self._run(until=lib.CLB_UNTIL_TIME, time=left)

    def step(self, steps: int = 1) -> Outcome:
        """Marches that many steps of `dt`."""
        if steps < 0:
            raise BadInputError(f"cannot take {steps} steps.")
        with self._lock:
            self._call(lib.clb_turn_to_marching)
            return self._run(until=lib.CLB_UNTIL_STEP, step=self.steps - self._earlier_steps + steps)

    def change(
        self,
        boundaries: Mapping[str, Boundary] | None = None,
        *,
        viscosity: float | None = None,
        keep_time: bool = False,
    ) -> None:
        """Goes on from the present flow, with some boundaries replaced or another viscosity.

        `time` and `steps` start again from 0, unless a march is told to `keep_time`. `dt` follows
        the viscosity and the highest speed, so it may change.
        """
        with self._lock:
            clock = (self.time, self.steps) if keep_time and self._has_time else (0.0, 0)
            old = lib.clb_solver_setup(self._handle)
            setup = create("setup", lambda out: call(lib.clb_setup_copy, old, out))
            if viscosity is not None:
                flow = lib.clb_setup_settings(setup)
                lib.clb_setup_flow(setup, flow.speed, flow.length, viscosity)
            set_boundaries(setup, boundaries or {}, self._functions, self.dimensions)
            if clock[1] and lib.clb_setup_varies_in_time(setup):
                raise BadInputError("a function's time starts again at a change. Drop keep_time.")
            if keep_time and self._has_time:  # auto may have come to marching by default
                call(lib.clb_setup_choose, setup, b"method", c_text(self.method))
            self._call(lib.clb_solver_change, setup)
            self._earlier_time, self._earlier_steps = clock

    @property
    def _has_time(self) -> bool:
        return bool(lib.clb_solver_method(self._handle).has_time)

    @property
    def steps(self) -> int:
        return self._earlier_steps + int(lib.clb_solver_info(self._handle).steps)

    @property
    def time(self) -> float:
        return self._earlier_time + float(lib.clb_solver_info(self._handle).time)

    @property
    def dt(self) -> float:
        return float(lib.clb_solver_info(self._handle).dt)

    @property
    def method(self) -> str:
        """ "multigrid" or "march"."""
        return text_of(lib.clb_solver_method(self._handle).name)

    def _shape(self, block: int) -> tuple[int, ...]:
        """The library refuses a block that does not exist."""
        return self._shapes[block - 1] if 1 <= block <= len(self._shapes) else (1,)

    def field(self, name: str, block: int = 1) -> Array:
        """A copy of a field such as "vorticity", indexed by cell and then by any component."""
        shape, count = self._shape(block), lib.clb_field_components(self._handle, c_text(name))
        values = np.empty((*shape, count) if count > 1 else shape)
        self._call(lib.clb_get_field, block, c_text(name), 0, shape[0], doubles(values))
        return values

    def set_field(self, name: str, values: ArrayLike, block: int = 1) -> None:
        """Restarts at time 0, with this "velocity" or "pressure" in one block."""
        shape, count = self._shape(block), lib.clb_field_components(self._handle, c_text(name))
        whole = np.empty((*shape, count) if count > 1 else shape)
        try:
            whole[...] = values
        except ValueError:
            raise BadInputError(f"the {name} of block {block} has the shape {whole.shape}.") from None
        with self._lock:
            self._call(lib.clb_set_field, block, c_text(name), 0, shape[0], doubles(whole))
            self._earlier_time, self._earlier_steps = 0.0, 0

    def fields(self, block: int = 1) -> Fields | Fields3D:
        """A copy. Blocks count from 1."""
        columns = np.moveaxis(self.field("cell", block), -1, 0)
        return Fields3D(*columns) if self.dimensions == 3 else Fields(*columns)

    def set_fields(self, *blocks: Sequence[ArrayLike]) -> None:
        """Restarts at time 0 from u, v, in 3D w, and p of each block: numbers, or arrays by cell."""
        if len(blocks) != len(self._shapes):
            raise BadInputError(f"the mesh has {len(self._shapes)} blocks, not {len(blocks)}.")
        if any(len(flow) != self.dimensions + 1 for flow in blocks):
            raise BadInputError(f"each block needs {', '.join('uvw'[: self.dimensions])} and p.")
        cells = [
            np.stack([np.broadcast_to(each, shape) for each in (*[0] * len(shape), *flow)], axis=-1)
            for shape, flow in zip(self._shapes, blocks, strict=True)
        ]
        with self._lock:
            self._earlier_time, self._earlier_steps = 0.0, 0
            if self.dimensions == 2:
                listed = np.concatenate([each.ravel() for each in cells], dtype=np.float64)
                self._call(lib.clb_set_cells, ffi.from_buffer("clb_cell[]", listed))
                return
            for block, values in enumerate(cells, 1):
                self.set_field("cell", values, block)

    def probe(self, x: float, y: float, z: float | None = None) -> tuple[float, ...]:
        """u, v, in 3D w, and p at a point."""
        at = (*vector("a probe", (x, y) if z is None else (x, y, z), self.dimensions), 0)[:3]
        velocity, pressure = ffi.new("double[3]"), ffi.new("double *")
        with self._lock:
            site = create(
                "probe", lambda out: self._call(lib.clb_probe_create_at, at, out), self._handle
            )
            call(lib.clb_probe_read_values, site, velocity, pressure)
        return (*velocity[0 : self.dimensions], pressure[0])

    def force(self, boundary: str, about: Sequence[float] | None = None) -> Force | Force3D:
        """Moments are about the origin, or another point."""
        point = (0, 0, 0) if about is None else (*vector("about", about, self.dimensions), 0)[:3]
        load = ffi.new("clb_spatial_load *", {"size": ffi.sizeof("clb_spatial_load")})
        self._call(lib.clb_get_spatial_load, c_text(boundary), point, load)
        drag = load.cd_pressure, load.cd_friction
        if self.dimensions == 2:
            fx, fy, _ = load.force
            return Force(fx, fy, load.moment[2], load.cd, load.cl, load.cm, *drag)
        vectors = tuple(load.force), tuple(load.moment)
        return Force3D(*vectors, load.cd, load.cl, load.cs, load.cm, *drag)

    def flow(self, boundary: str) -> Flow:
        found = ffi.new("clb_boundary_flow *")
        self._call(lib.clb_get_boundary_flow, c_text(boundary), found)
        return Flow(found.flow_rate, found.mean_pressure)

    def face_field(self, boundary: str, name: str) -> Array:
        """A row for each face: its "centre", "normal", "area", "corners", "pressure" or "shear"."""
        with self._lock:
            faces = lib.clb_boundary_faces(self._handle, c_text(boundary))
            count = lib.clb_face_field_components(self._handle, c_text(name))
            values = np.empty((faces + 1, count) if count > 1 else faces + 1)
            self._call(lib.clb_get_face_field, c_text(boundary), c_text(name), doubles(values))
        return values[:faces]

    def faces(self, boundary: str) -> Faces | Faces3D:
        with self._lock:
            if self.dimensions == 3:
                return Faces3D(*(self.face_field(boundary, name) for name in Faces3D._fields))
            count = lib.clb_boundary_faces(self._handle, c_text(boundary))
            faces = np.empty((count + 1, len(Faces._fields)))
            self._call(
                lib.clb_get_boundary_faces, c_text(boundary), ffi.from_buffer("clb_face[]", faces)
            )
        return Faces(*faces[:count].T)

    def write_vtk(self, path: PathLike) -> None:
        """A .vts file for one block, and a .vtm file for several, or to have a 3D mesh's walls."""
        with self._lock:
            call(lib.clb_write_vtk, c_text(path), self._handle, b"")

    def write_cgns(self, path: PathLike) -> None:
        with self._lock:
            call(lib.clb_write_cgns, c_text(path), self._handle)

    def write_picture(
        self,
        path: PathLike,
        field: str = "speed",
        window: Sequence[float] | None = None,
        *,
        plane: str = "z",
        at: float | None = None,
    ) -> None:
        """A PNG of the "speed", "vorticity" or "streamlines".

        `window` is the least and the greatest x, and then those of y if you like. In 3D it
        shows the slice square to the axis `plane`, `at` a place on it, and the window is in the
        other two.
        """
        fields = {
            "speed": lib.CLB_SPEED,
            "vorticity": lib.CLB_VORTICITY,
            "streamlines": lib.CLB_STREAMLINES,
        }
        if field not in fields:
            raise BadInputError(f"a picture shows one of {', '.join(fields)}, not {field!r}.")
        ends = [] if window is None else list(window)
        if len(ends) not in (0, 2, 4) or not all(np.less(ends[::2], ends[1::2])):
            raise BadInputError(f"a window is one or two rising pairs of numbers, not {window!r}.")
        left, right, bottom, top = [*ends, 0, 0, 0, 0][:4]
        picture = {"field": fields[field], "low": (left, bottom), "high": (right, top)}
        if plane not in ("x", "y", "z"):
            raise BadInputError(f"a plane is x, y or z, not {plane!r}.")
        cut = [ffi.sizeof("clb_slice"), picture, "xyz".index(plane), np.nan if at is None else at]
        with self._lock:
            call(lib.clb_write_slice, c_text(path), self._handle, ffi.new("clb_slice *", cut))
