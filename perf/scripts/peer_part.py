"""curvlb's kernels beside lbmpy's."""

import json
import subprocess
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


def start_peer(suite: Suite, size: int) -> subprocess.Popen[str]:
    python = suite.peers / "venv/bin/python"
    if not python.exists():
        raise MeasurementError(f"{python} is missing. `make peers` installs it.")
    script = Path(__file__).with_name("lbmpy_peer.py")
    command = [str(python), "-B", str(script), "--size", str(size), str(size)]
    command += [f"--seconds={suite.seconds(0.05)}", f"--cache={suite.peers / 'kernels'}"]
    environment = pinned_environment() | {"PYSTENCILS_CACHE_DIR": str(suite.peers / "rules")}
    pipe = subprocess.PIPE
    return subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True)


def answer(peer: subprocess.Popen[str], request: str = "") -> str:
    assert peer.stdin and peer.stdout
    print(request, end="", file=peer.stdin, flush=True)
    line: str = peer.stdout.readline()
    if not line:
        raise MeasurementError("lbmpy stopped; its message is above.")
    return line


def time_in_turn(suite: Suite, peer: subprocess.Popen[str], **options: object) -> list[Row]:
    """Half of the peer's repeats come before ours, and half after."""
    seconds = 0.25

    def half() -> list[float]:
        return [float(answer(peer, f"{suite.seconds(seconds)}\n")) for _ in range(REPEATS // 2)]

    before = half()
    rows = suite.bench(seconds, variant="auto", repeats=REPEATS, **options)
    best = max(before + half())
    return [row | {"lbmpy_best_mlups": best} for row in rows]


def peers(suite: Suite) -> list[Figure]:
    """The solver's own choice, boundaries included, beside lbmpy's tuned kernel without any."""
    size = suite.cells(SIZE)
    rows = []
    with start_peer(suite, size) as peer:
        report = json.loads(answer(peer))
        for (scheme, geometry), kinds in [*PRECISIONS.items()] * (1 if suite.quick else ROUNDS):
            options = {"scheme": scheme, "geometry": geometry, "precision": kinds}
            rows += time_in_turn(suite, peer, size=size, **options)
    if peer.returncode != 0:
        raise MeasurementError("lbmpy failed its last check; its message is above.")
    save_csv(suite.folder / "lbmpy-trials.csv", report["trials"])
    save_csv(suite.folder / "bench.csv", rows)
    choices = ", ".join(f"{key}={value}" for key, value in report["best"].items())
    best = max(row["lbmpy_best_mlups"] for row in rows)
    figures = [
        Figure(f"lbmpy {report['version']}, {size}x{size}", best, unit=" MLUPS", note=choices)
    ]
    for problem, rounds in by_problem(rows).items():
        row = fastest(rounds)
        ours, theirs = row["best_mlups"], max(each["lbmpy_best_mlups"] for each in rounds)
        note = f"{row['variant']} {ours:.1f} MLUPS at depth {row['depth']}; lbmpy {theirs:.1f}"
        figures.append(Figure(f"over lbmpy: {problem}", ours / theirs, note=note))
    return figures
