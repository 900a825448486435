"""Blocks of quadrilaterals. A mesh never changes once it is made."""

import os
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
Part = tuple[str, str, tuple[int, int, int, int]]


def outline_of(airfoil: PathLike | ArrayLike) -> Any:
    if isinstance(airfoil, str | os.PathLike):
        return create("outline", lambda out: call(lib.clb_outline_read, c_text(airfoil), out))
    points = np.ascontiguousarray(airfoil, dtype=np.float64)
    if points.ndim != 2 or points.shape[1] != 2:
        raise BadInputError(f"an outline has the shape (points, 2), not {points.shape}.")
    arguments = (b"outline", ffi.from_buffer("clb_point[]", points), len(points))
    return create("outline", lambda out: call(lib.clb_outline_create, *arguments, out))


def vertex_array(handle: Any, block: int, pointer: Any) -> Array:
    """A view of the library's memory."""
    size = lib.clb_mesh_size(handle, block)
    memory = ffi.buffer(pointer, (size.i + 1) * (size.j + 1) * ffi.sizeof("clb_point"))
    return np.frombuffer(memory).reshape(size.i + 1, size.j + 1, 2)


def where_of(stretch: Any) -> str:
    text = lib.clb_range_text(stretch)
    return text_of(text.text)


class Mesh:
    """Each block is a pair of arrays, x[i, j] and y[i, j], of its vertices. Joins between blocks,
    an O-grid's seam and a C-grid's cut are found from the coordinates."""

    _prefers_unbounded = False

    def __init__(self, *blocks: Sequence[ArrayLike], _parts: Iterable[Part] = ()) -> None:
        pairs = [[np.asarray(each, dtype=np.float64) for each in block] for block in blocks]
        for number, pair in enumerate(pairs, 1):
            if len(pair) != 2 or pair[0].ndim != 2 or pair[0].shape != pair[1].shape:
                raise BadInputError(f"block {number} needs x and y, as 2D arrays of one shape.")
        sizes = [(x.shape[0] - 1, x.shape[1] - 1, 1) for x, _ in pairs]
        self._handle = create("mesh", lambda out: call(lib.clb_mesh_begin, len(sizes), sizes, out))
        for number, pair in enumerate(pairs, 1):
            room = lib.clb_mesh_vertices_to_fill(self._handle, number)
            vertex_array(self._handle, number, room)[:] = np.stack(pair, axis=-1)
        for name, kind, stretch in _parts:
            call(lib.clb_mesh_name_part, self._handle, c_text(name), c_text(kind), stretch)
        call(lib.clb_mesh_finish, self._handle)

    @classmethod
    def _made_by(cls, function: Any, before: tuple[Any, ...], *after: Any) -> "Mesh":
        mesh = cls.__new__(cls)
        mesh._handle = create("mesh", lambda out: call(function, *before, out, *after))
        return mesh

    @classmethod
    def read(cls, path: PathLike, map_file: PathLike | None = None) -> "Mesh":
        """A Plot3D, CGNS, Gmsh, SU2 or OpenFOAM grid, with its names or a neutral map file's."""
        paths = (c_text(path), c_text_or_null(map_file))
        return cls._made_by(lib.clb_read_grid, paths, ffi.NULL)

    @classmethod
    def around(cls, airfoil: PathLike | ArrayLike, reynolds: float, cells: int = 0) -> "Mesh":
        """An O-grid with the parts "airfoil" and "farfield", round a file, a name or points."""
        arguments = (outline_of(airfoil), lib.CLB_O_GRID, reynolds, cells)
        mesh = cls._made_by(lib.clb_outline_mesh, arguments)
        mesh._prefers_unbounded = True
        return mesh

    def _listed(self, kind: str, function: Any) -> list[Any]:
        first = ffi.new(f"{kind} **")
        return [first[0][k] for k in range(function(self._handle, first))]

    @property
    def shapes(self) -> list[tuple[int, int]]:
        """Each block's cells along i and j."""
        numbers = range(1, lib.clb_mesh_blocks(self._handle) + 1)
        return [(size.i, size.j) for size in (lib.clb_mesh_size(self._handle, n) for n in numbers)]

    @property
    def blocks(self) -> list[tuple[Array, Array]]:
        """Copies of each block's x and y."""
        numbers = range(1, len(self.shapes) + 1)
        views = (
            vertex_array(self._handle, n, lib.clb_mesh_vertices(self._handle, n)) for n in numbers
        )
        return [(view[..., 0].copy(), view[..., 1].copy()) for view in views]

    @property
    def joins(self) -> list[tuple[str, str]]:
        """The two ranges that meet in each, as `where` texts."""
        return [
            (where_of(j.a), where_of(j.b)) for j in self._listed("clb_join", lib.clb_mesh_joins)
        ]

    @property
    def free_ranges(self) -> list[str]:
        """Those that need a boundary."""
        return list(map(where_of, self._listed("clb_range", lib.clb_mesh_free_ranges)))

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

    def _parts_within(self, stretches: list[Any]) -> list[Part]:
        by_side = defaultdict(list)
        for each in stretches:
            by_side[each.block, each.side].append(sorted((each.first, each.last)))
        pieces = []
        for part in self._listed("clb_part", lib.clb_mesh_parts):
            whole = part.range
            for low, high in by_side[whole.block, whole.side]:
                first, last = max(low, whole.first), min(high, whole.last)
                if first < last:
                    stretch = (whole.block, whole.side, first, last)
                    pieces.append((text_of(part.name), text_of(part.kind), stretch))
        return pieces

    def __reduce__(self) -> tuple[Any, ...]:
        free = self._parts_within(self._listed("clb_range", lib.clb_mesh_free_ranges))
        joins = self._listed("clb_join", lib.clb_mesh_joins)
        on_joins = self._parts_within([end for join in joins for end in (join.a, join.b)])
        more = (self.block_names, self.notes, self._prefers_unbounded)
        return rebuilt, (self.blocks, free, on_joins, *more)


def rebuilt(
    blocks: list[tuple[Array, Array]],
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
    for name, kind, stretch in on_joins:
        call(lib.clb_mesh_name_part, mesh._handle, c_text(name), c_text(kind), stretch)
    for number, name in enumerate(block_names, 1):
        call(lib.clb_mesh_name_block, mesh._handle, number, c_text(name))
    for note in notes:
        if note not in mesh.notes:
            call(lib.clb_mesh_add_note, mesh._handle, c_text(note))
    return mesh
