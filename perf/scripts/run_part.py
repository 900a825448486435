"""The memory of a whole `curvlb run`, and the time that it spends on choosing a kernel."""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

from programs import MeasurementError, Suite, pinned_environment
from tables import Figure, Row


def case_text(cells_i: int, steps: int) -> str:
    """Eccentric cylinders, with square cells at the narrow gap and tau near 0.8."""
    cells_j = 8 * cells_i
    dx = 2 * math.pi / cells_j
    dt = dx * 0.1 / math.sqrt(3)
    return f"""\
[mesh]
kind = eccentric-annulus
inner_radius = 1
outer_radius = 2
offset = 0.2
cells_i = {cells_i}
cells_j = {cells_j}

[flow]
speed = 1
length = 1
viscosity = {0.1 * dx * dx / dt:.4g}

[imin]
type = wall
speed = 1

[imax]
type = wall

[run]
until = {steps * dt:.4g}
"""


def peak_bytes(command: list[str]) -> int:
    """Runs the command, and returns the most memory that it held at once."""
    # A child's peak starts from its parent's, so a small process comes between.
    script = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *command],
        env=pinned_environment(),
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode != 0:
        raise MeasurementError(f"`{' '.join(command)}` failed:\n{done.stderr}")
    return 1024 * int(done.stdout)


def run_case(suite: Suite, name: str, cells_i: int, steps: int) -> Row:
    """The run's summary, with its `peak_bytes`."""
    case = suite.folder / f"{name}.ini"
    case.write_text(case_text(suite.cells(cells_i), steps // 10 if suite.quick else steps))
    with tempfile.TemporaryDirectory() as out:
        command = [*suite.command, "run", str(case), f"--out={out}"]
        peak = peak_bytes(command)
        summary: Row = json.loads(Path(out, "summary.json").read_text())
    if (summary["geometry"], summary["precision"]) != ("general", "f64"):
        raise MeasurementError("the run did not take the general path in f64.")
    return summary | {"peak_bytes": peak, "cells": summary["cells_i"] * summary["cells_j"]}


def peak_memory(suite: Suite, name: str, cells_i: int) -> Figure:
    summary = run_case(suite, name, cells_i, 100)
    peak, cells = summary["peak_bytes"], summary["cells"]
    what = f"bytes per cell at the peak of a run: {cells / 1e6:.1f} million cells"
    plan = f"{summary['variant']}, tile {summary['tile']}, depth {summary['depth']}"
    return Figure(what, peak / cells, note=f"{peak / 1e6:.0f} MB; {plan}")


def run(suite: Suite) -> list[Figure]:
    """Whole runs of `curvlb run` in f64 on a general mesh, with every default output.

    Three give the memory: the process's peak resident set, with the program and its libraries.
    The long one has enough steps for the solver to try other kernels.
    """
    sizes = {"medium": 360, "large": 512, "largest": 724}
    figures = [peak_memory(suite, name, cells_i) for name, cells_i in sizes.items()]
    long = run_case(suite, "long", 48, 30000)
    trials, seconds = long["trial_seconds"], long["seconds"]
    time = f"{trials:.3f} s of {seconds:.1f} s, {long['steps']} steps on {long['cells']} cells"
    share = 100 * trials / seconds
    return [*figures, Figure("kernel trials, of a run", share, unit="%", note=time)]
