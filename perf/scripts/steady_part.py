"""How multigrid scales: its work, threads, memory and output."""

import json
import tempfile
from pathlib import Path

from foam_part import cylinder, timed
from programs import THREADS, Suite
from run_part import peak_bytes
from tables import Figure, Row


def solving_seconds(summary: Row) -> float:
    return float(summary["work"] * summary["cells"] / summary["mlups"] / 1e6)


def steady(suite: Suite) -> list[Figure]:
    """The cylinder at Re 40, to the default tolerance, on 10,000 to a million cells.

    Work counts all updates, in steps of the finest mesh. Threads are compared on the solve alone.
    Writing lasts from the last cycle to the summary, and includes the checkpoint and the pictures.
    """
    with tempfile.TemporaryDirectory() as folder:
        cases = [Path(folder, f"{k}.ini") for k in range(3)]
        for case, (rows, columns) in zip(cases, [(88, 120), (288, 384), (864, 1152)], strict=True):
            case.write_text(cylinder(suite.cells(rows), max(suite.cells(columns), 32)))
        small = timed(suite, "run", str(cases[0]))[1][0]
        turns = [
            [timed(suite, "run", str(cases[1]), threads=n) for n in (1, THREADS)] for _ in "abc"
        ]
        one, two = (min(solving_seconds(turn[k][1][0]) for turn in turns) for k in (0, 1))
        out = Path(folder, "large")
        peak = peak_bytes([str(suite.program), "run", str(cases[2]), f"--out={out}"])
        large = json.loads((out / "summary.json").read_text())
        last_cycle = (out / "residuals.csv").stat().st_mtime
        writing = (out / "summary.json").stat().st_mtime - last_cycle
    works = f"{small['work']:.0f} and {large['work']:.0f} steps"
    return [
        Figure("work, a million cells over 10,000", large["work"] / small["work"], note=works),
        Figure("two threads over one, 110,592 cells", one / two, note=f"{one:.3g} s on one"),
        Figure("bytes per cell at the peak, a million cells", peak / large["cells"]),
        Figure("writing a million cells' results", writing, unit=" s"),
    ]
