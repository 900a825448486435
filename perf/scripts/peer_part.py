"""curvlb's kernels beside lbmpy's."""

import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from programs import MeasurementError, Suite, by_problem, fastest, pinned_environment
from tables import Figure, Row, save_csv

PRECISIONS = {
    ("corrected", "uniform"): ["f64", "f32"],
    ("corrected", "rows"): ["f64", "f32"],
    ("corrected", "general"): ["f64", "f32"],
    ("chen", "rows"): ["f64"],
}
SIZE = 3072
REPEATS = 6
ROUNDS = 4  # a busy neighbour can last as long as one kernel's repeats


@dataclass(frozen=True)
class Peer:
    process: subprocess.Popen[str]

    def answer(self, request: str = "") -> str:
        assert self.process.stdin and self.process.stdout
        print(request, end="", file=self.process.stdin, flush=True)
        line: str = self.process.stdout.readline()
        if not line:
            raise MeasurementError("lbmpy stopped; its message is above.")
        return line


@contextmanager
def start_peer(suite: Suite, cells: list[int]) -> Iterator[Peer]:
    python = suite.peers / "venv/bin/python"
    if not python.exists():
        raise MeasurementError(f"{python} is missing. `make peers` installs it.")
    script = Path(__file__).with_name("lbmpy_peer.py")
    command = [str(python), "-B", str(script), "--size", *map(str, cells)]
    command += [f"--seconds={suite.seconds(0.05)}", f"--cache={suite.peers / 'kernels'}"]
    environment = pinned_environment() | {"PYSTENCILS_CACHE_DIR": str(suite.peers / "rules")}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True) as process:
        yield Peer(process)
    if process.returncode != 0:
        raise MeasurementError("lbmpy failed its last check; its message is above.")


def time_in_turn(
    suite: Suite, peer: Peer, seconds: float, repeats: int, **options: object
) -> list[Row]:
    """Half of the peer's repeats come before ours, and half after."""

    def half() -> list[float]:
        return [float(peer.answer(f"{suite.seconds(0.25)}\n")) for _ in range(repeats // 2)]

    before = half()
    rows = suite.bench(seconds, variant="auto", repeats=repeats, **options)
    best = max(before + half())
    return [row | {"lbmpy_best_mlups": best} for row in rows]


def trial_figure(suite: Suite, report: Row, cells: list[int], mlups: float) -> Figure:
    """The winner of the peer's trials, all of which go into a table."""
    save_csv(suite.folder / "lbmpy-trials.csv", report["trials"])
    choices = ", ".join(f"{key}={value}" for key, value in report["best"].items())
    what = f"lbmpy {report['version']}, {'x'.join(map(str, cells))}"
    return Figure(what, mlups, unit=" MLUPS", note=choices)


def peers(suite: Suite) -> list[Figure]:
    """The solver's own choice, boundaries included, beside lbmpy's tuned kernel without any."""
    size = suite.cells(SIZE)
    rows = []
    with start_peer(suite, [size, size]) as peer:
        report = json.loads(peer.answer())
        for (scheme, geometry), kinds in [*PRECISIONS.items()] * (1 if suite.quick else ROUNDS):
            options = {"scheme": scheme, "geometry": geometry, "precision": kinds}
            rows += time_in_turn(suite, peer, 0.25, REPEATS, size=size, **options)
    save_csv(suite.folder / "bench.csv", rows)
    best = max(row["lbmpy_best_mlups"] for row in rows)
    figures = [trial_figure(suite, report, [size, size], best)]
    for problem, rounds in by_problem(rows).items():
        row = fastest(rounds)
        ours, theirs = row["best_mlups"], max(each["lbmpy_best_mlups"] for each in rounds)
        note = f"{row['variant']} {ours:.1f} MLUPS with {row['isa']} at depth {row['depth']}; lbmpy {theirs:.1f}"
        figures.append(Figure(f"over lbmpy: {problem}", ours / theirs, note=note))
    return figures
