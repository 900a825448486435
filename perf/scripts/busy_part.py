"""The default number of threads against one thread, beside other programs and without them."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from programs import THREADS, Suite, output_of
from tables import Figure

CYLINDER = str(Path(__file__).resolve().parents[2] / "examples" / "cylinder.ini")
SPINNER = [sys.executable, "-c", "print(flush=True)\nwhile True: pass"]


@contextmanager
def beside(count: int) -> Iterator[None]:
    """This process, its children and `count` busy programs share the same few CPUs."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:THREADS])
    programs = []
    try:
        for _ in range(count):
            programs.append(subprocess.Popen(SPINNER, stdout=subprocess.PIPE))
            if programs[-1].stdout:
                programs[-1].stdout.readline()
        yield
    finally:
        for program in programs:
            program.kill()
            program.communicate()
        os.sched_setaffinity(0, allowed)


def seconds_of(command: list[str]) -> float:
    plain = {key: value for key, value in os.environ.items() if "OMP_" not in key}
    with tempfile.TemporaryDirectory() as out:
        start = time.monotonic()
        output_of([*command, f"--out={out}"], plain)
        return time.monotonic() - start


def busy(suite: Suite) -> list[Figure]:
    """The time of a whole command with the default threads, over its time with `--threads 1`.

    Nothing is pinned. The command shares two CPUs with programs that only spin. Each time is the
    median of five, taken in turn with the other's.
    """
    run = ["run", CYLINDER, "--set=output.vtk_interval="]
    commands = {
        "a march of 71 x 96 cells": [*run, "--set=mesh.cells_j=96", "--set=run.until=10"],
        "multigrid round 256 cells": [*run, "--set=mesh.cells_j=256", "--set=run.until=steady"],
        "a polar of three angles": ["polar", "naca0012", "--reynolds=500", "--angles=0:4:2"],
    }
    figures = []
    for others in (3,) if suite.quick else (3, 1, 0):
        for name, words in commands.items():
            command = [*suite.command, *words]
            with beside(others):
                pairs = [
                    (seconds_of(command), seconds_of([*command, "--threads=1"]))
                    for _ in range(1 if suite.quick else 5)
                ]
            default, single = (statistics.median(times) for times in zip(*pairs, strict=True))
            what = f"default threads over one thread, {others} other programs busy: {name}"
            note = f"{default:.2f} s and {single:.2f} s"
            figures.append(Figure(what, default / single, unit="×", note=note))
    return figures
