"""Runs simpleFoam on a 3D grid that curvlb has written, on one core."""

import itertools
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from foam_case import Flow, as_list, read_drags, solve, write_entry, write_fields, write_settings

Place = tuple[float, ...]
Face = tuple[int, ...]

# The sides of a right-handed hexahedron whose corner (i, j, k) is number i + 2 j + 4 k. Each runs
# counter-clockwise as seen from outside.
SIDES = ((0, 4, 6, 2), (1, 3, 7, 5), (0, 1, 5, 4), (2, 6, 7, 3), (0, 2, 3, 1), (4, 5, 7, 6))


@dataclass(frozen=True)
class Probe:
    at: Place
    component: int  # of the velocity


def is_right_handed(origin: Place, *ends: Place) -> bool:
    a, b, c = ([end[m] - origin[m] for m in range(3)] for end in ends)
    return sum(a[m] * (b[m - 2] * c[m - 1] - b[m - 1] * c[m - 2]) for m in range(3)) > 0


def read_hexahedra(grid: Path) -> tuple[list[Place], list[list[int]]]:
    """Vertices that coincide become one."""
    words = iter(grid.read_text().split())
    sizes = [[int(next(words)) for _ in "ijk"] for _ in range(int(next(words)))]
    numbers: dict[Place, int] = {}
    cells = []
    for ni, nj, nk in sizes:
        axes = ([round(float(next(words)), 9) for _ in range(ni * nj * nk)] for _ in "xyz")
        points = list(zip(*axes, strict=True))
        ids = [numbers.setdefault(point, len(numbers)) for point in points]
        along_i = (0, 1) if is_right_handed(*(points[n] for n in (0, 1, ni, ni * nj))) else (1, 0)
        corners = [i + ni * (j + nj * k) for k in (0, 1) for j in (0, 1) for i in along_i]
        for k, j, i in itertools.product(range(nk - 1), range(nj - 1), range(ni - 1)):
            cells.append([ids[i + ni * (j + nj * k) + corner] for corner in corners])
    return list(numbers), cells


def write_mesh(case: Path, grid: Path, flow: Flow, patch_at: Callable[[Place], str]) -> None:
    points, cells = read_hexahedra(grid)
    unpaired: dict[frozenset[int], tuple[int, Face]] = {}
    inner = []
    for number, cell in enumerate(cells):
        for side in SIDES:
            face = tuple(cell[corner] for corner in side)
            if first := unpaired.pop(frozenset(face), None):
                inner.append((first[0], number, first[1]))
            else:
                unpaired[frozenset(face)] = (number, face)
    inner.sort()
    outer = defaultdict(list)
    for number, face in unpaired.values():
        middle = tuple(sum(points[n][m] for n in face) / 4 for m in range(3))
        outer[patch_at(middle)].append((number, face))
    owned, patches = [(owner, face) for owner, _, face in inner], []
    for name, group in outer.items():
        kind = flow.patches[name][0]
        patches.append(f"{name} {{ type {kind}; nFaces {len(group)}; startFace {len(owned)}; }}")
        owned += group
    lists: dict[str, tuple[str, Iterable[object]]] = {
        "points": ("vectorField", (f"({x} {y} {z})" for x, y, z in points)),
        "faces": ("faceList", (f"4({' '.join(map(str, face))})" for _, face in owned)),
        "owner": ("labelList", (owner for owner, _ in owned)),
        "neighbour": ("labelList", (neighbour for _, neighbour, _ in inner)),
        "boundary": ("polyBoundaryMesh", patches),
    }
    for name, (kind, items) in lists.items():
        write_entry(case, f"constant/polyMesh/{name}", kind, as_list(items))


def add_probes(case: Path, probes: list[Probe]) -> None:
    places = " ".join(f"({' '.join(map(str, probe.at))})" for probe in probes)
    entry = f"probes {{ type probes; libs (sampling); fields (U); probeLocations ({places}); }}"
    path = case / "system/controlDict"
    path.write_text(path.read_text().replace("functions {", f"functions {{ {entry}"))


def read_probes(case: Path, probes: list[Probe]) -> list[list[float]]:
    text = (case / "postProcessing/probes/0/U").read_text().replace("(", " ").replace(")", " ")
    rows = (line.split() for line in text.splitlines() if not line.startswith("#"))
    return [[float(row[1 + 3 * n + p.component]) for n, p in enumerate(probes)] for row in rows]


def history_in_space(
    grid: Path, flow: Flow, patch_at: Callable[[Place], str], probes: list[Probe], steps: int
) -> list[tuple[float, list[float]]]:
    """simpleFoam's own clock after each step, and the probes' values, or else the drag coefficient."""
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder)
        write_mesh(case, grid, flow, patch_at)
        write_fields(case, flow, {})
        write_settings(case, flow, steps, None)
        if probes:
            add_probes(case, probes)
        clock = solve("simpleFoam", case)
        values = read_probes(case, probes) if probes else [[drag] for drag in read_drags(case)]
    return list(zip(clock, values, strict=False))
