"""Implicit time steps: beside marching, beside pimpleFoam, and as a polar."""

import tempfile
from itertools import pairwise
from pathlib import Path

from foam_case import drag_history, stream, write_entry
from foam_part import prepare, timed
from programs import THREADS, MeasurementError, Suite
from tables import Figure, Row, save_csv

REYNOLDS, ANGLE, CHORDS = 1000, 10, 30
PUBLISHED_DRAG, WITHIN = 0.165, 0.03
# Each is a time step and the outer correctors in it, the cheapest first.
PIMPLE_SETTINGS = [(0.05, 2), (0.025, 1), (0.025, 2), (0.0125, 1), (0.0125, 2), (0.005, 1)]


def shedding_case(suite: Suite) -> str:
    mesh = f"airfoil=naca0012\ncells_around={64 if suite.quick else 128}"
    run = f"until={1 if suite.quick else CHORDS}\nabsorb=true"
    flow = f"reynolds={REYNOLDS}\nangle={ANGLE}"
    return f"[mesh]\n{mesh}\n[flow]\n{flow}\n[run]\n{run}\n[output]\nvtk_interval=1000\n"


def solve(suite: Suite, case: str, method: str, repeats: int) -> Row:
    runs = [timed(suite, "run", case, f"--set=run.method={method}") for _ in range(repeats)]
    summary = runs[0][1][0]
    forces = summary["forces"]["airfoil"]
    means = {key: forces.get(key, float("nan")) for key in ("cd_mean", "cl_mean", "strouhal")}
    seconds = min(seconds for seconds, _ in runs)
    return {"method": summary["method"], "seconds": seconds, "steps": summary["steps"], **means}


def described(row: Row) -> str:
    return (
        f"{row['method']} {row['seconds']:.3g} s in {row['steps']} steps, to Cd {row['cd_mean']:.4f} "
        f"and Strouhal {row['strouhal']:.3f}"
    )


def unsteady(suite: Suite) -> list[Figure]:
    """NACA 0012 at Re 1000 and 10 degrees, for 30 chords from a sudden start, on one core.

    Each time is that of the whole process, without error bars. `auto` chooses the implicit steps.
    """
    with tempfile.TemporaryDirectory() as name:
        case, _ = prepare(suite, Path(name), shedding_case(suite))
        ours, march = solve(suite, case, "auto", 3), solve(suite, case, "march", 1)
    save_csv(suite.folder / "methods.csv", [ours, march])
    note = f"{described(march)}; {described(ours)}"
    return [Figure("sooner than marching: shedding airfoil", march["seconds"] / ours["seconds"], note=note)]


def shedding_of(drags: list[float], dt: float) -> tuple[float, float]:
    """The mean and the frequency over the whole periods in the last quarter."""
    late = drags[-len(drags) // 4 :]
    level = sum(late) / len(late)
    rises = [k + (level - a) / (b - a) for k, (a, b) in enumerate(pairwise(late)) if a < level <= b]
    if len(rises) < 3:
        return level, 0
    whole = late[round(rises[0]) : round(rises[-1])]
    return sum(whole) / len(whole), (len(rises) - 1) / (rises[-1] - rises[0]) / dt


def pimplefoam(grid: Path, chords: float, dt: float, correctors: int) -> Row:
    solution = f"""
        solvers {{
            p {{ solver GAMG; smoother DICGaussSeidel; tolerance 1e-7; relTol 0.1; }}
            pFinal {{ $p; relTol 0.01; }}
            "U.*" {{ solver PBiCGStab; preconditioner DILU; tolerance 1e-8; relTol 0.01; }} }}
        PIMPLE {{ nOuterCorrectors {correctors}; nCorrectors 2; }}"""
    steps = round(chords / dt)
    row: Row = {"method": f"pimpleFoam, dt {dt}, {correctors} outer", "steps": steps}
    try:
        history = drag_history(
            grid,
            stream(REYNOLDS, ANGLE),
            steps,
            dt,
            lambda case: write_entry(case, "system/fvSolution", "dictionary", solution),
            solver="pimpleFoam",
        )
    except MeasurementError as error:
        if "sigFpe" not in str(error):  # which is how it diverges
            raise
        return row | dict.fromkeys(("seconds", "cd_mean", "strouhal"), float("nan"))
    drag, strouhal = shedding_of([drag for _, drag in history], dt)
    return row | {"seconds": history[-1][0], "cd_mean": drag, "strouhal": strouhal}


def is_right(row: Row, strouhal: float) -> bool:
    errors = (row["cd_mean"] / PUBLISHED_DRAG - 1, row["strouhal"] / strouhal - 1)
    return all(abs(error) <= WITHIN for error in errors)


def pimple(suite: Suite) -> list[Figure]:
    """The flow of `unsteady`, beside pimpleFoam on the same grid, with one core each.

    pimpleFoam has second-order backward steps, and is timed by its own clock. It gets the cheapest
    step and count of outer correctors whose mean drag is within 3% of 0.165, and whose Strouhal
    number is within 3% of curvlb's. curvlb is timed as a whole process, at its defaults.
    """
    tried = []
    with tempfile.TemporaryDirectory() as name:
        case, grid = prepare(suite, Path(name), shedding_case(suite))
        ours = solve(suite, case, "implicit", 3)
        for dt, correctors in PIMPLE_SETTINGS:
            tried.append(pimplefoam(grid, 1 if suite.quick else CHORDS, dt, correctors))
            if suite.quick or is_right(tried[-1], ours["strouhal"]):
                break
        else:
            raise MeasurementError("pimpleFoam missed at every step:\n" + "\n".join(map(described, tried)))
    save_csv(suite.folder / "pimplefoam.csv", tried)
    note = f"{described(tried[-1])}; {described(ours)}"
    lead = tried[-1]["seconds"] / ours["seconds"]
    return [Figure("sooner than pimpleFoam: shedding airfoil", lead, note=note)]


def unsteady_polar(suite: Suite) -> list[Figure]:
    """`curvlb polar naca0012 --reynolds 1000 --angles 0:24:2 --unsteady`, on two cores."""
    size = ["--angles=0", "--cells-around=64"] if suite.quick else ["--angles=0:24:2"]
    words = ["polar", "naca0012", f"--reynolds={REYNOLDS}", "--unsteady", *size]
    seconds, rows = timed(suite, *words, threads=THREADS)
    save_csv(suite.folder / "polar.csv", rows)
    return [Figure("an unsteady polar of 13 angles", seconds, " s", "with error bars and pictures")]
