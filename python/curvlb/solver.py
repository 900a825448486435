"""A flow on a mesh."""

import sys
import threading
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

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
    pair,
    text_of,
)
from .boundaries import Boundary, FarField
from .functions import Functions, Varying, varies
from .mesh import Array, Mesh


class Fields(NamedTuple):
    """At the centres of one block's cells, indexed [i, j]. p is the gauge pressure."""

    x: Array
    y: Array
    u: Array
    v: Array
    p: Array


class Faces(NamedTuple):
    """Along a wall. The friction is a stress, toward the growing index."""

    x: Array
    y: Array
    length: Array
    pressure: Array
    friction: Array


class Force(NamedTuple):
    """Per unit depth. The torque and cm are counter-clockwise."""

    fx: float
    fy: float
    torque: float
    cd: float
    cl: float
    cm: float
    cd_pressure: float
    cd_friction: float


class Flow(NamedTuple):
    """Through an inlet or an outlet. The rate is a volume per unit time and depth, outward."""

    flow_rate: float
    mean_pressure: float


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


def set_boundaries(setup: Any, boundaries: Mapping[str, Boundary], functions: Functions) -> None:
    speed = lib.clb_setup_settings(setup).speed
    for name, boundary in boundaries.items():
        if not isinstance(boundary, Boundary):
            raise BadInputError(f"{name}: expected a boundary such as Wall(), not {boundary!r}.")
        where, members = c_text_or_null(boundary.where), boundary.in_flow(speed).members()
        call(lib.clb_setup_boundary, setup, c_text(name), where, members)
        for key, value in boundary.varying().items():
            functions.give(setup, f"boundary.{name}.{key}", value)
        if isinstance(boundary, FarField) and boundary.unbounded is not None:
            call(lib.clb_setup_choose, setup, b"unbounded", b"on" if boundary.unbounded else b"off")


class Solver:
    """The flow starts at rest, or as the free stream if there is one.

    `boundaries` maps a side ("imin" and so on) or any other name to a Boundary. `speed` and `length`
    are the flow's scales. Pressures and forces are those of a fluid of `density`. `choices` are the
    keys of a case file's [solver], such as precision="f32". Threads may share a solver, and then
    take turns. docs/formulas.md tells of values that vary, and of `plunge_velocity`.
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
        acceleration: tuple[float, float] | Varying = (0, 0),
        plunge_velocity: Varying | None = None,
        mach: float = 0.1,
        method: str = "auto",
        threads: int = 0,
        unchecked: bool = False,
        **choices: str,
    ) -> None:
        setup = create("setup", lambda out: call(lib.clb_setup_create, out))
        lib.clb_setup_flow(setup, speed, length, viscosity)
        self._functions = Functions()
        if varies(acceleration):
            self._functions.give(setup, "flow.acceleration", acceleration)
        else:
            lib.clb_setup_acceleration(setup, *pair("acceleration", cast(Any, acceleration)))
        if plunge_velocity is not None:
            self._functions.give(setup, "flow.plunge_velocity", plunge_velocity)
        lib.clb_setup_density(setup, density)
        lib.clb_setup_mach(setup, mach)
        lib.clb_setup_threads(setup, threads)
        lib.clb_setup_unchecked(setup, unchecked)
        for key, value in ({"method": method} | choices).items():
            call(lib.clb_setup_choose, setup, c_text(key), c_text(value))
        set_boundaries(setup, boundaries, self._functions)
        grid = mesh._handle
        self._shapes = mesh.shapes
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
        misses = (method.residual, method.mass_imbalance) if method.multigrid else (None, None)
        return Outcome(status, bool(found.reached), found.unsteadiness, strouhal, *misses)

    def solve(
        self, tolerance: float = 1e-6, *, periodic: bool = False, max_time: float = 0
    ) -> Outcome:
        """Runs until the flow is steady, or marches until it is `periodic`."""
        until = lib.CLB_UNTIL_PERIODIC if periodic else lib.CLB_UNTIL_STEADY
        with self._lock:
            if max_time > 0:  # the library reads 0 as no cap
                max_time = max(max_time - self._earlier_time, sys.float_info.min)
            outcome = self._run(until=until, tolerance=tolerance, max_time=max_time)
            kink = ffi.new("clb_kink *")
            self._call(lib.clb_find_kink, kink)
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
            clock = (self.time, self.steps) if keep_time and self.method == "march" else (0.0, 0)
            old = lib.clb_solver_setup(self._handle)
            setup = create("setup", lambda out: call(lib.clb_setup_copy, old, out))
            if viscosity is not None:
                flow = lib.clb_setup_settings(setup)
                lib.clb_setup_flow(setup, flow.speed, flow.length, viscosity)
            set_boundaries(setup, boundaries or {}, self._functions)
            if clock[1] and lib.clb_setup_varies_in_time(setup):
                raise BadInputError("a function's time starts again at a change. Drop keep_time.")
            if keep_time and self.method == "march":  # auto may have come to marching by default
                call(lib.clb_setup_choose, setup, b"method", b"march")
            self._call(lib.clb_solver_change, setup)
            self._earlier_time, self._earlier_steps = clock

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

    def fields(self, block: int = 1) -> Fields:
        """A copy. Blocks count from 1."""
        shape = self._shapes[block - 1] if 1 <= block <= len(self._shapes) else (1, 1)
        cells = np.empty((*shape, len(Fields._fields)))
        self._call(
            lib.clb_get_block_cells, block, 0, shape[0], ffi.from_buffer("clb_cell[]", cells)
        )
        return Fields(*np.moveaxis(cells, -1, 0))

    def set_fields(self, *blocks: tuple[ArrayLike, ArrayLike, ArrayLike]) -> None:
        """Restarts at time 0 from u, v and p of each block. Each is a number or an array [i, j]."""
        if len(blocks) != len(self._shapes):
            raise BadInputError(f"the mesh has {len(self._shapes)} blocks, not {len(blocks)}.")
        columns = [
            np.stack([np.broadcast_to(each, shape).ravel() for each in (0, 0, u, v, p)], axis=-1)
            for shape, (u, v, p) in zip(self._shapes, blocks, strict=True)
        ]
        cells = np.concatenate(columns, dtype=np.float64)
        with self._lock:
            self._earlier_time, self._earlier_steps = 0.0, 0
            self._call(lib.clb_set_cells, ffi.from_buffer("clb_cell[]", cells))

    def probe(self, x: float, y: float) -> tuple[float, float, float]:
        """u, v and p at a point."""
        cell = ffi.new("clb_cell *")
        with self._lock:
            site = create(
                "probe", lambda out: self._call(lib.clb_probe_create, (x, y), out), self._handle
            )
            call(lib.clb_probe_read, site, cell)
        return cell.u, cell.v, cell.p

    def force(self, boundary: str, about: tuple[float, float] = (0, 0)) -> Force:
        load = ffi.new("clb_load *")
        self._call(lib.clb_get_load, c_text(boundary), pair("about", about), load)
        return Force(*(getattr(load, name) for name in Force._fields))

    def flow(self, boundary: str) -> Flow:
        found = ffi.new("clb_boundary_flow *")
        self._call(lib.clb_get_boundary_flow, c_text(boundary), found)
        return Flow(found.flow_rate, found.mean_pressure)

    def faces(self, boundary: str) -> Faces:
        with self._lock:
            count = lib.clb_boundary_faces(self._handle, c_text(boundary))
            faces = np.empty((count + 1, len(Faces._fields)))
            self._call(
                lib.clb_get_boundary_faces, c_text(boundary), ffi.from_buffer("clb_face[]", faces)
            )
        return Faces(*faces[:count].T)

    def write_vtk(self, path: PathLike) -> None:
        """A .vts file for one block, and a .vtm file for several."""
        with self._lock:
            call(lib.clb_write_vtk, c_text(path), self._handle, b"")

    def write_picture(
        self, path: PathLike, field: str = "speed", window: Sequence[float] | None = None
    ) -> None:
        """A PNG of the "speed", "vorticity" or "streamlines".

        `window` is the least and the greatest x, and then those of y if you like.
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
        with self._lock:
            call(lib.clb_write_picture, c_text(path), self._handle, [picture])
