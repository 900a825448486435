"""The marching kernels beside those of release 0.1.0."""

from dataclasses import replace
from pathlib import Path

from programs import THREADS, Suite, fastest, output_of, problem_of
from tables import Row, Target, save_csv

RELEASE = "4624f22"
# The size, the geometries, the threads, and the gain that is wanted.
GOALS: list[tuple[str, list[str], list[int], float | None]] = [
    ("104x128", ["general"], [1, THREADS], 1.5),
    ("288x384", ["general"], [1, THREADS], None),
    ("3072", ["general"], [THREADS], 1.3),
    ("3072", ["uniform", "rows"], [THREADS], 1.15),
]


def build_release(folder: Path) -> Path:
    archive = folder / "source.tar"
    folder.mkdir(parents=True, exist_ok=True)
    if not archive.exists():
        output_of(["git", "archive", f"--output={archive}", RELEASE])
        output_of(["tar", "-xf", str(archive), "-C", str(folder)])
    output_of(["make", "-C", str(folder), "BUILD=build", "build/curvlb"])
    return folder / "build/curvlb"


def release(suite: Suite) -> list[Target]:
    """The solver's own choice now and in release 0.1.0, in turn: the best of four rounds each.

    Repeats are many and short, since a shared core is seldom free for long.
    """
    earlier = replace(suite, program=build_release(suite.program.parent / RELEASE))
    targets, table = [], []
    for size, geometries, threads, least in GOALS[: 1 if suite.quick else None]:
        options: Row = {"size": size, "geometry": geometries, "threads": threads, "repeats": 10}
        options |= {"variant": "auto", "precision": ["f64", "f32"]}
        rounds = [[each.bench(0.04, **options) for each in (suite, earlier)] for _ in range(4)]
        for k in range(len(rounds[0][0])):
            now, before = (fastest([each[side][k] for each in rounds]) for side in (0, 1))
            what = f"over release 0.1.0: {problem_of(now)}, {size}, {now['threads']} of {THREADS} threads"
            note = f"{now['best_mlups']:.1f} and {before['best_mlups']:.1f} MLUPS"
            targets.append(Target(what, now["best_mlups"] / before["best_mlups"], least, note=note))
            table.append(now | {"release_best_mlups": before["best_mlups"]})
    save_csv(suite.folder / "bench.csv", table)
    return targets
