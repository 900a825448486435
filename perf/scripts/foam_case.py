"""Sets up and runs OpenFOAM on a grid that curvlb has written, on one core."""

import math
import os
import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from programs import MeasurementError, output_of

Point = tuple[float, float]
Edge = tuple[int, int]
DEBIAN = {"WM_PROJECT_DIR": "/usr/share/openfoam", "FOAM_ETC": "/usr/share/openfoam/etc"}

# Each is the kind of patch, and its conditions on the velocity and the pressure.
Patch = tuple[str, str, str]
WALL: Patch = ("wall", "noSlip", "zeroGradient")
OUTLET: Patch = ("patch", "zeroGradient", "fixedValue; value uniform 0")


@dataclass(frozen=True)
class Flow:
    """The force is on the patch `body`. `velocity_at` serves patches of the kind `given`."""

    viscosity: float
    patches: dict[str, Patch]
    patch_at: Callable[[Point], str]
    degrees: float = 0
    start: Point = (0, 0)
    velocity_at: Callable[[Point], float] = lambda _: 1


def stream(reynolds: float, degrees: float = 0, kick: float = 0) -> Flow:
    """A body near the origin, in a far field."""
    u, v = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    velocity = f"uniform ({u} {v} 0)"
    far = (
        "patch",
        f"freestreamVelocity; freestreamValue {velocity}; value {velocity}",
        "freestreamPressure; freestreamValue uniform 0; value uniform 0",
    )

    def patch_at(at: Point) -> str:
        return "body" if math.hypot(*at) < 3 else "far"

    return Flow(1 / reynolds, {"body": WALL, "far": far}, patch_at, degrees, (u, v + kick))


def read_quadrilaterals(grid: Path) -> tuple[list[Point], list[list[int]]]:
    """Vertices that coincide become one. Each cell runs counter-clockwise."""
    words = iter(grid.read_text().split())
    sizes = [(int(next(words)), int(next(words))) for _ in range(int(next(words)))]
    numbers: dict[Point, int] = {}
    cells = []
    for ni, nj in sizes:
        xs, ys = ([round(float(next(words)), 10) for _ in range(ni * nj)] for _ in "xy")
        ids = [numbers.setdefault(point, len(numbers)) for point in zip(xs, ys, strict=True)]
        turn = (xs[1] - xs[0]) * (ys[ni] - ys[0]) - (ys[1] - ys[0]) * (xs[ni] - xs[0])
        corners = (0, 1, ni + 1, ni) if turn > 0 else (0, ni, ni + 1, 1)
        firsts = (i + ni * j for i in range(ni - 1) for j in range(nj - 1))
        cells += [[ids[first + corner] for corner in corners] for first in firsts]
    return list(numbers), cells


def write_entry(case: Path, name: str, kind: str, text: str) -> None:
    path = case / name
    path.parent.mkdir(parents=True, exist_ok=True)
    header = f"version 2.0; format ascii; class {kind}; object {path.name};"
    path.write_text(f"FoamFile {{ {header} }}\n{text}\n")


def as_list(items: Iterable[object]) -> str:
    lines = list(map(str, items))
    return "\n".join([str(len(lines)), "(", *lines, ")"])


def write_mesh(case: Path, grid: Path, flow: Flow) -> dict[str, list[Point]]:
    """One layer of hexahedra. Returns the middles of each patch's faces."""
    points, cells = read_quadrilaterals(grid)
    top = len(points)
    owner_of = {(c[k - 1], c[k]): n for n, c in enumerate(cells) for k in range(4)}
    inner = sorted(
        (cell, owner_of[b, a], (a, b))
        for (a, b), cell in owner_of.items()
        if owner_of.get((b, a), -1) > cell
    )
    outer: dict[str, list[Edge]] = defaultdict(list)
    middles: dict[str, list[Point]] = defaultdict(list)
    for a, b in owner_of:
        if (b, a) not in owner_of:
            middle = ((points[a][0] + points[b][0]) / 2, (points[a][1] + points[b][1]) / 2)
            outer[flow.patch_at(middle)].append((a, b))
            middles[flow.patch_at(middle)].append(middle)
    edges, patches = [edge for _, _, edge in inner], []
    for name, group in outer.items():
        kind = flow.patches[name][0]
        patches.append(f"{name} {{ type {kind}; nFaces {len(group)}; startFace {len(edges)}; }}")
        edges += group
    patches.append(f"planes {{ type empty; nFaces {2 * len(cells)}; startFace {len(edges)}; }}")
    faces = [[a, b, b + top, a + top] for a, b in edges]
    faces += [cell[::-1] for cell in cells] + [[k + top for k in cell] for cell in cells]
    lists: dict[str, tuple[str, Iterable[object]]] = {
        "points": ("vectorField", (f"({x} {y} {z})" for z in (0, 1) for x, y in points)),
        "faces": ("faceList", (f"4({' '.join(map(str, face))})" for face in faces)),
        "owner": ("labelList", [owner_of[edge] for edge in edges] + 2 * list(range(len(cells)))),
        "neighbour": ("labelList", (neighbour for _, neighbour, _ in inner)),
        "boundary": ("polyBoundaryMesh", patches),
    }
    for name, (kind, items) in lists.items():
        write_entry(case, f"constant/polyMesh/{name}", kind, as_list(items))
    return middles


def write_fields(case: Path, flow: Flow, middles: dict[str, list[Point]]) -> None:
    velocity = pressure = "planes { type empty; }"
    for name, (_, on_velocity, on_pressure) in flow.patches.items():
        if on_velocity == "given":
            values = as_list(f"({flow.velocity_at(at)} 0 0)" for at in middles[name])
            on_velocity = f"fixedValue; value nonuniform List<vector> {values}"
        velocity += f"\n{name} {{ type {on_velocity}; }}"
        pressure += f"\n{name} {{ type {on_pressure}; }}"
    fields = {
        "U": ("volVectorField", "0 1 -1", f"({flow.start[0]} {flow.start[1]} 0)", velocity),
        "p": ("volScalarField", "0 2 -2", "0", pressure),
    }
    for name, (kind, units, inside, sides) in fields.items():
        text = f"dimensions [{units} 0 0 0 0];\ninternalField uniform {inside};"
        write_entry(case, f"0/{name}", kind, f"{text}\nboundaryField {{ {sides} }}")


def write_settings(case: Path, flow: Flow, steps: int, dt: float | None) -> None:
    """SIMPLEC, or PISO if there is a time step."""
    c, s = math.cos(math.radians(flow.degrees)), math.sin(math.radians(flow.degrees))
    convection = "Gauss linear" if dt else "bounded Gauss linearUpwind grad(U)"
    settings = {
        "constant/transportProperties": f"transportModel Newtonian; nu {flow.viscosity};",
        "constant/turbulenceProperties": "simulationType laminar;",
        "system/controlDict": f"""
            startFrom startTime; startTime 0; stopAt endTime; endTime {steps * (dt or 1)};
            deltaT {dt or 1}; writeControl timeStep; writeInterval {10 * steps};
            functions {{ body {{
                type forceCoeffs; libs (forces); log false; patches (body); rho rhoInf; rhoInf 1;
                magUInf 1; lRef 1; Aref 1; CofR (0 0 0); pitchAxis (0 0 1);
                dragDir ({c} {s} 0); liftDir ({-s} {c} 0); }} }}""",
        "system/fvSchemes": f"""
            ddtSchemes {{ default {"backward" if dt else "steadyState"}; }}
            gradSchemes {{ default Gauss linear; }}
            divSchemes {{ default Gauss linear; div(phi,U) {convection}; }}
            laplacianSchemes {{ default Gauss linear corrected; }}
            interpolationSchemes {{ default linear; }}
            snGradSchemes {{ default corrected; }}""",
        "system/fvSolution": f"""
            solvers {{
                p {{ solver GAMG; smoother GaussSeidel; tolerance 1e-9; relTol 0.1; }}
                pFinal {{ $p; tolerance 1e-6; relTol 0; }}
                "U.*" {{ solver smoothSolver; smoother symGaussSeidel;
                         tolerance {"1e-6; relTol 0" if dt else "1e-10; relTol 0.1"}; }} }}
            SIMPLE {{ consistent yes; pRefCell 0; pRefValue 0; }}
            PISO {{ nCorrectors 2; }}
            relaxationFactors {{ equations {{ {"" if dt else "U 0.95;"} }} }}""",
    }
    for name, text in settings.items():
        write_entry(case, name, "dictionary", text)


def solve(solver: str, case: Path) -> list[float]:
    """The solver's own clock after each step."""
    if not shutil.which(solver):
        raise MeasurementError(f"{solver} is missing. `make openfoam` installs it.")
    log = output_of([solver, "-case", str(case)], DEBIAN | dict(os.environ))
    return list(map(float, re.findall(r"^ExecutionTime = (\S+)", log, re.MULTILINE)))


def read_drags(case: Path) -> list[float]:
    table = next(case.glob("postProcessing/body/0/coefficient*.dat")).read_text().splitlines()
    column = [line for line in table if line.startswith("#")][-1].split()[1:].index("Cd")
    return [float(line.split()[column]) for line in table if not line.startswith("#")]


def drag_history(
    grid: Path,
    flow: Flow,
    steps: int,
    dt: float | None = None,
    adjust: Callable[[Path], None] = lambda _: None,
    solver: str = "",
) -> list[Point]:
    """The solver's own clock, and the drag coefficient, after each step. `adjust` edits the case."""
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder)
        write_fields(case, flow, write_mesh(case, grid, flow))
        write_settings(case, flow, steps, dt)
        adjust(case)
        clock = solve(solver or ("pisoFoam" if dt else "simpleFoam"), case)
        return list(zip(clock, read_drags(case), strict=False))
