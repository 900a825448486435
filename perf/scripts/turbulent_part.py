"""Turbulent flow by Newton's method: beside simpleFoam, as a polar, and in memory."""

import json
import tempfile
from functools import partial
from pathlib import Path

from foam_case import Flow, drag_history, stream, write_entry
from foam_part import prepare, seconds_to_settle, timed
from programs import THREADS, MeasurementError, Suite
from run_part import peak_bytes
from tables import Figure, Row, save_csv

REYNOLDS = 6e6
WITHIN = 5e-3
TOLERANCES = [1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5]
RELAXATIONS = [0.9, 0.95]
ITERATIONS = 800
RACES = {
    "C-grid, 0°": (0, "kind=c-grid"),
    "C-grid, 10°": (10, "kind=c-grid"),
    "O-grid, 10°": (10, ""),
}


def naca0012(angle: float, mesh: str = "") -> str:
    flow = f"reynolds={REYNOLDS}\nangle={angle}\nturbulence=spalart-allmaras"
    return f"[mesh]\nairfoil=naca0012\n{mesh}\n[flow]\n{flow}\n[boundary.farfield]\nunbounded=false\n"


def add_model(flow: Flow, relaxation: float, case: Path) -> None:
    """Its drag alternates from step to step unless nuTilda is relaxed by a half."""
    for name, ratio, far in (("nuTilda", 3, "freestream; freestreamValue"), ("nut", 0.21, "calculated; value")):
        value = f"uniform {ratio * flow.viscosity}"
        sides = f"planes {{ type empty; }} body {{ type fixedValue; value uniform 0; }} far {{ type {far} {value}; }}"
        text = f"dimensions [0 2 -1 0 0 0 0];\ninternalField {value};\nboundaryField {{ {sides} }}"
        write_entry(case, f"0/{name}", "volScalarField", text)
    model = "simulationType RAS; RAS { RASModel SpalartAllmaras; turbulence on; }"
    write_entry(case, "constant/turbulenceProperties", "dictionary", model)
    with (case / "system/fvSchemes").open("a") as file:
        file.write("divSchemes { div(phi,nuTilda) bounded Gauss limitedLinear 1; }\n")
        file.write("wallDist { method exactDistance; }\n")
    solution = f"""
        solvers {{
            p {{ solver GAMG; smoother DICGaussSeidel; tolerance 1e-12; relTol 0.1; maxIter 50; }}
            "(U|nuTilda)" {{ solver PBiCGStab; preconditioner DILU; tolerance 1e-14; relTol 0.01;
                             maxIter 20; }} }}
        SIMPLE {{ consistent yes; }}
        relaxationFactors {{ equations {{ U {relaxation}; nuTilda 0.5; }} }}"""
    write_entry(case, "system/fvSolution", "dictionary", solution)


def simplefoam(grid: Path, angle: float) -> tuple[float, float]:
    """Its seconds and its drag, at the best relaxation that converges."""
    flow, found, causes = stream(REYNOLDS, angle), [], []
    for relaxation in RELAXATIONS:
        try:
            history = drag_history(grid, flow, ITERATIONS, adjust=partial(add_model, flow, relaxation))
            found.append((seconds_to_settle(history, WITHIN), history[-1][1]))
        except MeasurementError as error:
            causes.append(str(error))
    if not found:
        raise MeasurementError("\n".join(causes))
    return min(found)


def race(suite: Suite, folder: Path, name: str) -> Row:
    angle, mesh = RACES[name]
    case, grid = prepare(suite, folder, naca0012(angle, mesh))

    def solve(tolerance: float) -> tuple[float, float]:
        seconds, rows = timed(suite, "run", case, f"--set=run.tolerance={tolerance}")
        return seconds, rows[0]["forces"]["airfoil"]["cd"]

    default_seconds, converged = solve(1e-6)
    loosest = next(t for t in TOLERANCES if abs(solve(t)[1] / converged - 1) < WITHIN)
    their_seconds, their_drag = simplefoam(grid, angle)
    return {
        "case": name,
        "simplefoam_seconds": their_seconds,
        "simplefoam_cd": their_drag,
        "seconds": min(solve(loosest)[0] for _ in range(6)),
        "tolerance": loosest,
        "default_seconds": default_seconds,
        "cd": converged,
    }


def lead_of(row: Row) -> Figure:
    note = (
        f"simpleFoam {row['simplefoam_seconds']:.3g} s, to Cd {row['simplefoam_cd']:.5f}; curvlb "
        f"{row['seconds']:.3g} s, to {row['cd']:.5f}, and {row['default_seconds']:.3g} s at the default"
    )
    lead = row["simplefoam_seconds"] / row["seconds"]
    return Figure(f"sooner than simpleFoam: turbulent {row['case']}", lead, note=note)


def bytes_per_cell(suite: Suite, folder: Path) -> float:
    case, out = folder / "large.ini", folder / "large"
    case.write_text(naca0012(10, f"cells_around={96 if suite.quick else 576}"))
    peak = peak_bytes([str(suite.program), "run", str(case), f"--out={out}"])
    return float(peak / json.loads((out / "summary.json").read_text())["cells"])


def turbulent(suite: Suite) -> list[Figure]:
    """NACA 0012 at Re 6e6, with the Spalart-Allmaras model, on curvlb's own grids.

    In the races each solver has one core, and the finish is a drag within 0.5% of its own converged
    value. simpleFoam is timed by its own clock, at the better of two relaxations. curvlb is timed as
    a whole process, with its mesh and every output, at the loosest `tolerance` that gets there.
    """
    names = list(RACES)[:1] if suite.quick else list(RACES)
    with tempfile.TemporaryDirectory() as name:
        rows = [race(suite, Path(name), each) for each in names]
        memory = bytes_per_cell(suite, Path(name))
    save_csv(suite.folder / "races.csv", rows)
    words = ["polar", "naca0012", f"--reynolds={REYNOLDS}", f"--angles=-4:{-3 if suite.quick else 15}:1"]
    polar = min(timed(suite, *words, threads=THREADS)[0] for _ in range(3))
    return [
        *map(lead_of, rows),
        Figure("a turbulent polar of 20 angles", polar, " s", "with error bars and pictures"),
        Figure("bytes per cell at the peak, 110,592 cells", memory),
    ]
