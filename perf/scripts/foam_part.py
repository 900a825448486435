"""The time to an answer, beside OpenFOAM's on the same grid."""

import os
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from foam_case import OUTLET, WALL, Flow, Point, drag_history, stream
from programs import MeasurementError, Suite, json_rows, output_of, pinned_environment
from tables import Figure, Row, save_csv

WITHIN = 1e-3
TOLERANCES = [0.3, 0.2, 0.1, 0.05, 0.03, 0.02, 0.01, 5e-3, 3e-3, 2e-3, 1e-3, 3e-4, 1e-4, 1e-5]
GIVEN = ("patch", "given", "zeroGradient")


def cylinder(cells_i: int, cells_j: int, reynolds: float = 40) -> str:
    mesh = f"kind=cylinder\nradius=0.5\nouter_radius=50\ncells_i={cells_i}\ncells_j={cells_j}"
    flow = f"speed=1\nlength=1\nreynolds={reynolds}"
    return f"[mesh]\n{mesh}\n[flow]\n{flow}\n[imin]\ntype=wall\n[imax]\ntype=farfield\n"


def airfoil(around: int, more: str = "") -> str:
    mesh = f"[mesh]\nairfoil=naca0012\ncells_around={around}\n{more}"
    return mesh + "[flow]\nreynolds=500\nangle=5\n[boundary.farfield]\nunbounded=false\n"


CAVITY = (
    "[mesh]\nkind=box\nwidth=1\nheight=1\ncells_i=128\ncells_j=128\nstretch_i=3\nstretch_j=3\n"
    "[flow]\nspeed=1\nlength=1\nreynolds=1000\n[imin]\ntype=wall\n[imax]\ntype=wall\n"
    "[jmin]\ntype=wall\n[jmax]\ntype=wall\nspeed=1\n"
)
CHANNEL = (
    "[mesh]\nkind=cylinder-in-channel\nlength=22\nheight=4.1\nradius=0.5\ncentre=2, 2\n"
    "cells_j=256\nstretch_j=3\n[flow]\nspeed=1\nlength=1\nreynolds=20\n"
    "[boundary.inlet]\ntype=inlet\nprofile=parabolic\n[boundary.outlet]\ntype=outlet\n"
    "[boundary.walls]\ntype=wall\n[boundary.cylinder]\ntype=wall\n"
)


def cavity_patch(at: Point) -> str:
    return "lid" if at[1] > 1 - 1e-9 else "body" if at[1] < 1e-9 else "sides"


def channel_patch(at: Point) -> str:
    if not 1e-9 < at[0] < 22 - 1e-9:
        return "inlet" if at[0] < 1 else "outlet"
    return "body" if 1 < at[1] < 3 else "walls"


CAVITY_FLOW = Flow(1e-3, {"lid": GIVEN, "body": WALL, "sides": WALL}, cavity_patch)
CHANNEL_FLOW = Flow(
    0.05,
    {"inlet": GIVEN, "outlet": OUTLET, "body": WALL, "walls": WALL},
    channel_patch,
    velocity_at=lambda at: 6 * at[1] * (4.1 - at[1]) / 4.1**2,
)


@dataclass(frozen=True)
class Race:
    name: str
    case: str
    wall: str
    flow: Flow
    iterations: int  # enough for simpleFoam's drag to converge


RACES = [
    Race("cylinder Re 40, 64 x 96", cylinder(64, 96), "imin", stream(40), 400),
    Race("cylinder Re 40, 144 x 192", cylinder(144, 192), "imin", stream(40), 700),
    Race("cylinder Re 40, 288 x 384", cylinder(288, 384), "imin", stream(40), 1200),
    Race("NACA 0012 O-grid, 104 x 128", airfoil(128), "airfoil", stream(500, 5), 400),
    Race("NACA 0012 O-grid, 160 x 192", airfoil(192), "airfoil", stream(500, 5), 500),
    Race("NACA 0012 C-grid", airfoil(160, "kind=c-grid\n"), "airfoil", stream(500, 5), 500),
    Race("cavity Re 1000, 128 x 128", CAVITY, "jmin", CAVITY_FLOW, 2000),
    Race("Schafer-Turek 2D-1", CHANNEL, "cylinder", CHANNEL_FLOW, 1000),
]


def seconds_to_settle(history: list[Point], within: float = WITHIN) -> float:
    """When the drag comes to stay near its last value."""
    final = history[-1][1]
    last_off = max(k for k, (_, drag) in enumerate(history) if not abs(drag / final - 1) < within)
    if last_off > 0.75 * len(history):
        raise MeasurementError("simpleFoam had not converged by its last iteration.")
    return history[last_off + 1][0]


def timed(suite: Suite, *words: str, threads: int = 1) -> tuple[float, list[Row]]:
    """The whole process, into a new folder."""
    with tempfile.TemporaryDirectory() as out:
        command = [str(suite.program), *words, "--json", f"--threads={threads}", f"--out={out}"]
        start = time.perf_counter()
        text = output_of(command, pinned_environment())
        return time.perf_counter() - start, json_rows(text)


def prepare(suite: Suite, folder: Path, case_text: str) -> tuple[str, Path]:
    case, grid = folder / "case.ini", folder / "grid.xyz"
    case.write_text(case_text)
    output_of([str(suite.program), "mesh", str(case), f"--write={grid}"])
    return str(case), grid


def run_race(suite: Suite, folder: Path, race: Race) -> Row:
    case, grid = prepare(suite, folder, race.case)

    def solve(tolerance: float) -> tuple[float, float]:
        seconds, rows = timed(suite, "run", case, f"--set=run.tolerance={tolerance}")
        return seconds, rows[0]["forces"][race.wall]["cd"]

    default_seconds, converged = solve(1e-6)
    loosest = next(t for t in TOLERANCES if abs(solve(t)[1] / converged - 1) < WITHIN)
    before = min(solve(loosest)[0] for _ in range(3))
    history = drag_history(grid, race.flow, race.iterations)
    return {
        "case": race.name,
        "simplefoam_seconds": seconds_to_settle(history),
        "simplefoam_cd": history[-1][1],
        "seconds": min(before, *(solve(loosest)[0] for _ in range(3))),
        "tolerance": loosest,
        "default_seconds": default_seconds,
        "cd": converged,
    }


def lead_of(race: Race, row: Row) -> Figure:
    note = (
        f"simpleFoam {row['simplefoam_seconds']:.3g} s; curvlb {row['seconds']:.3g} s at "
        f"tolerance {row['tolerance']:g}, and {row['default_seconds']:.3g} s at the default"
    )
    lead = row["simplefoam_seconds"] / row["seconds"]
    return Figure(f"sooner than simpleFoam: {race.name}", lead, note=note)


def polar_lead(suite: Suite, folder: Path) -> Figure:
    foil = os.environ.get("AIRFOIL", "naca4412")
    _, grid = prepare(suite, folder, f"[mesh]\nairfoil={foil}\n[flow]\nreynolds=1000\n")
    theirs = sum(seconds_to_settle(drag_history(grid, stream(1000, a), 400)) for a in range(7))
    words = ["polar", foil, "--reynolds=1000", "--angles=0:6:1"]
    ours = min(timed(suite, *words)[0] for _ in range(3))
    note = f"simpleFoam {theirs:.3g} s; curvlb {ours:.3g} s, with error bars and pictures"
    return Figure(f"sooner than simpleFoam: polar of {Path(foil).name}", theirs / ours, note=note)


def shedding_lead(suite: Suite, folder: Path) -> Figure:
    duration, dt = 100, 0.02
    text = cylinder(71, 96, 100) + f"[run]\nuntil={duration}\ninitial=1, 0.2\n"
    case, grid = prepare(suite, folder, text)
    theirs = drag_history(grid, stream(100, kick=0.2), round(duration / dt), dt)[-1][0]
    ours = timed(suite, "run", case)[0]
    note = f"pisoFoam {theirs:.3g} s, with steps of {dt}; curvlb {ours:.3g} s"
    return Figure("sooner than pisoFoam: cylinder Re 100, to time 100", theirs / ours, note=note)


def openfoam(suite: Suite) -> list[Figure]:
    """curvlb and OpenFOAM on the same grid, with one core each.

    The finish is a drag within 0.1% of that solver's own converged value. For simpleFoam it is its
    own clock when the drag comes to stay there. For curvlb it is the whole process, with set-up
    and every output, at the loosest `tolerance` that gets there: the best of six. In the polar,
    simpleFoam starts each angle afresh. The cavity's drag is its floor's.
    """
    races = RACES[:1] if suite.quick else RACES
    with tempfile.TemporaryDirectory() as name:
        rows = [run_race(suite, Path(name), race) for race in races]
        others = [] if suite.quick else [polar_lead, shedding_lead]
        more = [lead(suite, Path(name)) for lead in others]
    save_csv(suite.folder / "races.csv", rows)
    return [*map(lead_of, races, rows), *more]
