"""Steady 3D flows: the time to an answer beside simpleFoam's, and how multigrid scales."""

import json
import math
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from foam_case import WALL, Flow, stream
from foam_part import WITHIN, prepare, seconds_to_settle, timed
from foam_space import Place, Probe, history_in_space
from programs import Suite
from run_part import peak_bytes
from tables import Figure, Row, save_csv

TOLERANCES = [0.03, 0.01, 5e-3, 2e-3, 1e-3, 3e-4, 1e-4, 1e-5]
LID = ("wall", "fixedValue; value uniform (1 0 0)", "zeroGradient")


def sphere(cells: int) -> str:
    return (
        f"[mesh]\nkind=sphere\nradius=0.5\nouter_radius=15\ncells_i={3 * cells}\ncells_j={cells}\n"
        "stretch_i=3\ncluster_i=min\n"
        f"[flow]\nspeed=1\nlength=1\nreynolds=100\narea={math.pi / 4}\n"
        "[boundary.sphere]\ntype=wall\n[boundary.farfield]\ntype=farfield\nvelocity=1, 0, 0\n"
    )


def cavity(cells: int, reynolds: float, probes: list[Probe]) -> str:
    mesh = "".join(f"cells_{m}={cells}\nstretch_{m}=3\n" for m in "ijk")
    walls = "".join(f"[{side}]\ntype=wall\n" for side in ("imin", "imax", "jmin", "kmin", "kmax"))
    places = "".join(f"p{n}={', '.join(map(str, p.at))}\n" for n, p in enumerate(probes))
    return (
        f"[mesh]\nkind=box\nwidth=1\nheight=1\nspan=1\n{mesh}"
        f"[flow]\nspeed=1\nlength=1\nreynolds={reynolds}\n"
        f"{walls}[jmax]\ntype=wall\nvelocity=1, 0, 0\n[probes]\n{places}"
    )


@dataclass(frozen=True)
class Race:
    name: str
    case: str
    flow: Flow
    patch_at: Callable[[Place], str]
    probes: list[Probe]  # without any, the result is the drag on the sphere
    iterations: int  # enough for simpleFoam's result to converge


def cavity_race(suite: Suite, reynolds: float, extrema: Place, iterations: int) -> Race:
    """`extrema` are where u is least on the upright centreline, and v least and greatest."""
    y, *xs = extrema
    probes = [Probe((0.5, y, 0.5), 0), *(Probe((x, 0.5, 0.5), 1) for x in xs)]
    cells = 24 if suite.quick else 64
    return Race(
        f"cubic cavity Re {reynolds:g}, {cells} cells each way",
        cavity(cells, reynolds, probes),
        Flow(1 / reynolds, {"lid": LID, "body": WALL}, str),
        lambda at: "lid" if at[1] > 1 - 1e-9 else "body",
        probes,
        iterations,
    )


def result_of(race: Race, summary: Row) -> list[float]:
    values = [summary["probes"][f"p{n}"]["uv"[p.component]] for n, p in enumerate(race.probes)]
    return values or [summary["forces"]["sphere"]["cd"]]


def run_race(suite: Suite, race: Race) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        case, grid = prepare(suite, Path(folder), race.case)

        def solve(tolerance: float) -> tuple[float, list[float]]:
            seconds, rows = timed(suite, "run", case, f"--set=run.tolerance={tolerance}")
            return seconds, result_of(race, rows[0])

        default_seconds, converged = solve(1e-6)
        for loosest in TOLERANCES:
            seconds, values = solve(loosest)
            if all(abs(a / b - 1) < WITHIN for a, b in zip(values, converged, strict=True)):
                break
        else:
            loosest, seconds = 1e-6, default_seconds
        history = history_in_space(grid, race.flow, race.patch_at, race.probes, race.iterations)
        default_seconds = min(default_seconds, solve(1e-6)[0])
        seconds = min(seconds, solve(loosest)[0])
    theirs = max(
        seconds_to_settle([(clock, values[n]) for clock, values in history])
        for n in range(len(converged))
    )
    their_values = [value if race.probes else value * 4 / math.pi for value in history[-1][1]]
    row = {"case": race.name, "simplefoam_seconds": theirs, "default_seconds": default_seconds}
    row |= {"seconds": seconds, "tolerance": loosest}
    for name, result in (("simplefoam_values", their_values), ("values", converged)):
        row[name] = " ".join(f"{value:.5g}" for value in result)
    save_csv(suite.folder / "race.csv", [row])
    what, note = f"sooner than simpleFoam: {race.name}", f"simpleFoam {theirs:.3g} s; curvlb"
    return [
        Figure(what, theirs / default_seconds, note=f"{note} {default_seconds:.3g} s"),
        Figure(
            f"{what}, at tolerance {loosest:g}", theirs / seconds, note=f"{note} {seconds:.3g} s"
        ),
    ]


def sphere_race(suite: Suite) -> list[Figure]:
    """curvlb and simpleFoam on the same 3D grid, with one core each: a sphere at Re 100.

    The finish is a drag within 0.1% of that solver's own converged value. For simpleFoam it is its
    own clock when the drag comes to stay there. For curvlb it is the whole process, with set-up and
    every output, at the default `tolerance` and at the loosest that gets there: the best of two.
    """
    cells = 8 if suite.quick else 16
    name = f"sphere Re 100, {18 * cells**3:,} cells"
    return run_race(
        suite,
        Race(
            name,
            sphere(cells),
            stream(100),
            lambda at: "body" if math.hypot(*at) < 3 else "far",
            [],
            120,
        ),
    )


def cavity_100_race(suite: Suite) -> list[Figure]:
    """The same for a cubic cavity at Re 100, by the velocity at its centrelines' three extrema."""
    return run_race(suite, cavity_race(suite, 100, (0.47, 0.81, 0.2), 400))


def cavity_1000_race(suite: Suite) -> list[Figure]:
    """The same at Re 1000."""
    return run_race(suite, cavity_race(suite, 1000, (0.124, 0.91, 0.109), 600))


def steady_3d(suite: Suite) -> list[Figure]:
    """The sphere and the cubic cavity at Re 100, to the default tolerance, on two sizes of mesh.

    Work counts all updates, in steps of the finest mesh. Memory is the whole process's, at its peak.
    """
    flows = {
        "sphere": [sphere(12), sphere(16 if suite.quick else 48)],
        "cavity": [cavity(32, 100, []), cavity(40 if suite.quick else 128, 100, [])],
    }
    figures = []
    for name, texts in flows.items():
        with tempfile.TemporaryDirectory() as folder:
            case, summaries = Path(folder, "case.ini"), []
            for size, text in enumerate(texts):
                case.write_text(text)
                out = Path(folder, str(size))
                peak = peak_bytes([str(suite.program), "run", str(case), f"--out={out}"])
                summaries.append(json.loads((out / "summary.json").read_text()))
        small, large = summaries
        sizes = f"{large['cells']:,} cells over {small['cells']:,}"
        works = f"{small['work']:.0f} and {large['work']:.0f} steps"
        figures += [
            Figure(f"{name}: work, {sizes}", large["work"] / small["work"], note=works),
            Figure(f"{name}: bytes per cell, {large['cells']:,} cells", peak / large["cells"]),
        ]
    return figures
