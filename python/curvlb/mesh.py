"""Blocks of quadrilaterals or hexahedra. A mesh never changes once it is made."""

import os
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import (
    BadInputError,
    PathLike,
    c_text,
    c_text_or_null,
    call,
    create,
    ffi,
    lib,
    text_of,
)

Array = NDArray[np.float64]
# A name, a kind, and a block and a side with the first and the last vertex along each index.
Corner = tuple[int, ...]
Part = tuple[str, str, tuple[int, int, Corner, Corner] | tuple[int, int, int, int]]


def outline_of(airfoil: PathLike | ArrayLike) -> Any:
    if isinstance(airfoil, str | os.PathLike):
        return create("outline", lambda out: call(lib.clb_outline_read, c_text(airfoil), out))
    points = np.ascontiguousarray(airfoil, dtype=np.float64)
    if points.ndim != 2 or points.shape[1] != 2:
        raise BadInputError(f"an outline has the shape (points, 2), not {points.shape}.")
    arguments = (b"outline", ffi.from_buffer("clb_point[]", points), len(points))
    return create("outline", lambda out: call(lib.clb_outline_create, *arguments, out))


def cells_of(handle: Any, block: int) -> tuple[int, ...]:
    size = lib.clb_mesh_size(handle, block)
    return (size.i, size.j, size.k)[: lib.clb_mesh_dimensions(handle)]


def vertex_array(handle: Any, block: int) -> Array:
    """A view of the library's memory."""
    cells = cells_of(handle, block)
    shape = (*(count + 1 for count in cells), len(cells))
    bytes_in_all = int(np.prod(shape)) * ffi.sizeof("double")
    memory = ffi.buffer(lib.clb_mesh_coordinates(handle, block), bytes_in_all)
    return np.frombuffer(memory).reshape(shape)


def where_of(stretch: Any) -> str:
    text = lib.clb_range_text(stretch)
    return text_of(text.text)


def patch_text(patch: Any) -> str:
    text = lib.clb_patch_text(patch)
    return text_of(text.text)


def name_part(handle: Any, part: Part) -> None:
    name, kind, (block, side, first, last) = part
    corners = [(end, end, 1) if isinstance(end, int) else end for end in (first, last)]
    texts = [c_text(each) for each in (name, kind)]
    members = (ffi.sizeof("clb_patch"), block, side, *corners, (0, 0, 0), *texts)
    call(lib.clb_mesh_name_patch, handle, ffi.new("clb_patch *", members))


class Mesh:
    """Each block is the arrays of its vertices: x[i, j] and y[i, j], or x[i, j, k], y and z. Joins
    between blocks, an O-grid's seam and a C-grid's cut are found from the coordinates."""

    _prefers_unbounded = False

    def __init__(self, *blocks: Sequence[ArrayLike], _parts: Iterable[Part] = ()) -> None:
        arrays = [[np.asarray(each, dtype=np.float64) for each in block] for block in blocks]
        count = 3 if arrays and len(arrays[0]) == 3 else 2
        for number, block in enumerate(arrays, 1):
            if len(block) != count or any(
                each.ndim != count or each.shape != block[0].shape for each in block
            ):
                names = "x and y" if count == 2 else "x, y and z"
                raise BadInputError(
                    f"block {number} needs {names}, as {count}D arrays of one shape."
                )
        sizes = [tuple(vertices - 1 for vertices in block[0].shape) for block in arrays]
        arguments = (ffi.NULL, count, len(sizes), sizes)
        self._handle = create("mesh", lambda out: call(lib.clb_mesh_begin_nd, *arguments, out))
        for number, block in enumerate(arrays, 1):
            vertex_array(self._handle, number)[:] = np.stack(block, axis=-1)
        for part in _parts:
            name_part(self._handle, part)
        call(lib.clb_mesh_finish, self._handle)

    @classmethod
    def _made_by(cls, function: Any, before: tuple[Any, ...], *after: Any) -> "Mesh":
        mesh = cls.__new__(cls)
        mesh._handle = create("mesh", lambda out: call(function, *before, out, *after))
        return mesh

    @classmethod
    def read(
        cls, path: PathLike, map_file: PathLike | None = None, *, dimensions: int = 0
    ) -> "Mesh":
        """A grid file, with the names in it or in a neutral map file. Copies of one plane are read
        as 2D unless `dimensions` is 3."""
        arguments = (ffi.NULL, dimensions, c_text(path), c_text_or_null(map_file))
        return cls._made_by(lib.clb_read_grid_nd, arguments, ffi.NULL)

    @classmethod
    def generate(cls, kind: str, **keys: float | str | Sequence[float]) -> "Mesh":
        """A built-in mesh, from the keys of a case file's [mesh]:
        `Mesh.generate("pipe", radius=0.5, length=4, cells_j=16, cells_k=32)`."""
        texts = {key: ", ".join(map(str, np.ravel(value))) for key, value in keys.items()}
        overrides = [c_text(f"mesh.{k}={text}") for k, text in texts.items()]
        with tempfile.NamedTemporaryFile("w", suffix=".ini") as file:
            print(f"[mesh]\nkind = {kind}", file=file, flush=True)
            arguments = (c_text(file.name), overrides, len(overrides))
            try:
                case = create("case", lambda out: call(lib.clb_case_read_mesh, *arguments, out))
            except BadInputError as error:
                place = rf"^{re.escape(file.name)}(:\d+|, --set \S+)?: "
                raise BadInputError(re.sub(place, "", str(error))) from None
        mesh = cls.__new__(cls)
        mesh._handle = ffi.gc(ffi.cast("clb_mesh *", lib.clb_case_mesh(case)), lambda _: case)
        return mesh

    def extruded(self, span: float, cells: int, stretch: float = 1) -> "Mesh":
        """The 3D mesh with z from 0 to `span` on k. `stretch` is the largest step over the
        smallest, which lies at both ends."""
        return self._made_by(lib.clb_mesh_extrude, (self._handle, span, cells, (stretch,)))

    @classmethod
    def around(
        cls, airfoil: PathLike | ArrayLike, reynolds: float, cells: int = 0, *, resolved: bool = False
    ) -> "Mesh":
        """An O-grid with the parts "airfoil" and "farfield", round a file, a name or points.

        A `resolved` one has the thin cells at the wall that turbulent flow needs.
        """
        topology = lib.CLB_RESOLVED_O_GRID if resolved else lib.CLB_O_GRID
        arguments = (outline_of(airfoil), topology, reynolds, cells)
        mesh = cls._made_by(lib.clb_outline_mesh, arguments)
        mesh._prefers_unbounded = True
        return mesh

    def _listed(self, kind: str, function: Any) -> list[Any]:
        first = ffi.new(f"{kind} **")
        return [first[0][k] for k in range(function(self._handle, first))]

    def _patches(self, which: int) -> list[Any]:
        count = lib.clb_mesh_patch_count(self._handle, which)
        patches = [ffi.new("clb_patch *", (ffi.sizeof("clb_patch"),)) for _ in range(count)]
        for index, patch in enumerate(patches):
            call(lib.clb_mesh_get_patch, self._handle, which, index, patch)
        return patches

    @property
    def dimensions(self) -> int:
        return int(lib.clb_mesh_dimensions(self._handle))

    @property
    def shapes(self) -> list[tuple[int, ...]]:
        """Each block's cells along each index."""
        return [cells_of(self._handle, n + 1) for n in range(lib.clb_mesh_blocks(self._handle))]

    @property
    def blocks(self) -> list[tuple[Array, ...]]:
        """Copies of each block's x and y, and in 3D z."""
        views = (vertex_array(self._handle, n + 1) for n in range(len(self.shapes)))
        return [tuple(view[..., c].copy() for c in range(self.dimensions)) for view in views]

    @property
    def joins(self) -> list[tuple[str, str]]:
        """The two ranges that meet in each, as `where` texts."""
        halves = list(map(patch_text, self._patches(lib.CLB_JOIN_PATCHES)))
        return list(zip(halves[::2], halves[1::2], strict=True))

    @property
    def free_ranges(self) -> list[str]:
        """Those that need a boundary."""
        return list(map(patch_text, self._patches(lib.CLB_FREE_PATCHES)))

    @property
    def notes(self) -> list[str]:
        """What to know of how the mesh was read and joined."""
        return list(map(text_of, self._listed("char *", lib.clb_mesh_notes)))

    @property
    def block_names(self) -> list[str]:
        """Each block's zone in a CGNS file, which is empty for any other mesh."""
        numbers = range(1, len(self.shapes) + 1)
        return [text_of(lib.clb_mesh_block_name(self._handle, n)) for n in numbers]

    def write(self, path: PathLike) -> None:
        """As Plot3D."""
        call(lib.clb_write_plot3d, c_text(path), self._handle)

    def _parts_within(self, which: int) -> list[Part]:
        by_side = defaultdict(list)
        for each in self._patches(which):
            by_side[each.block, each.side].append(np.sort([[*each.first], [*each.last]], axis=0))
        pieces: list[Part] = []
        for part in self._patches(lib.CLB_PART_PATCHES):
            for low, high in by_side[part.block, part.side]:
                first, last = np.maximum(low, [*part.first]), np.minimum(high, [*part.last])
                if np.sum(first < last) == self.dimensions - 1:
                    faces = (part.block, part.side, tuple(first.tolist()), tuple(last.tolist()))
                    pieces.append((text_of(part.name), text_of(part.kind), faces))
        return pieces

    def __reduce__(self) -> tuple[Any, ...]:
        free, on_joins = map(self._parts_within, (lib.CLB_FREE_PATCHES, lib.CLB_JOIN_PATCHES))
        more = (self.block_names, self.notes, self._prefers_unbounded)
        return rebuilt, (self.blocks, free, on_joins, *more)


def rebuilt(
    blocks: list[tuple[Array, ...]],
    parts: list[Part],
    on_joins: Iterable[Part] = (),
    block_names: Iterable[str] = (),
    notes: Iterable[str] = (),
    prefers_unbounded: bool = False,
) -> Mesh:
    """A part that lies on a join is named last, since two parts that coincide prevent one."""
    mesh = Mesh(*blocks, _parts=parts)
    if prefers_unbounded:
        mesh._prefers_unbounded = True
        lib.clb_mesh_prefer_unbounded(mesh._handle)
    for part in on_joins:
        name_part(mesh._handle, part)
    for number, name in enumerate(block_names, 1):
        call(lib.clb_mesh_name_block, mesh._handle, number, c_text(name))
    for note in notes:
        if note not in mesh.notes:
            call(lib.clb_mesh_add_note, mesh._handle, c_text(note))
    return mesh
