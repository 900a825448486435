"""The marching kernels beside those of release 0.1.0."""

import sys
from itertools import product
from pathlib import Path

from programs import THREADS, Suite, json_rows, output_of, pinned_environment
from tables import Row, Target, save_csv

RELEASE, RELEASE_LIBRARY = "4624f22", "build/libcurvlb.so.0.1.0"
# The rows and columns, the geometries, the threads, the seconds, and the gain that is wanted.
GOALS: list[tuple[tuple[int, int], list[str], list[int], float, float | None]] = [
    ((104, 128), ["general"], [1, THREADS], 5, 1.5),
    ((288, 384), ["general"], [1, THREADS], 5, None),
    ((3072, 3072), ["general"], [THREADS], 30, 1.3),
    ((3072, 3072), ["uniform", "rows"], [THREADS], 20, 1.15),
]


def build_release(folder: Path) -> Path:
    archive = folder / "source.tar"
    folder.mkdir(parents=True, exist_ok=True)
    if not archive.exists():
        output_of(["git", "archive", f"--output={archive}", RELEASE])
        output_of(["tar", "-xf", str(archive), "-C", str(folder)])
    output_of(["make", "-C", str(folder), "BUILD=build", RELEASE_LIBRARY])
    return folder / RELEASE_LIBRARY


def in_turn(options: Row) -> Row:
    """OpenMP reads its pinning as it is loaded, so each comparison has a process of its own."""
    script = Path(__file__).with_name("in_turn.py")
    words = [f"--{name}={value}" for name, value in options.items()]
    printed = output_of([sys.executable, "-B", str(script), *words], pinned_environment())
    return json_rows(printed)[0]


def release(suite: Suite) -> list[Target]:
    """The solver's own choice now and in release 0.1.0, on the flow of `bench`.

    Both libraries are loaded into one process, and take turns of a few passes. The gain is the
    median of their ratios, turn by turn. The speeds are each side's best turn.
    """
    build = suite.program.resolve().parent
    libraries: Row = {"now": build / "libcurvlb.so", "before": build_release(build / RELEASE)}
    targets, table = [], []
    for (rows, columns), geometries, threads, seconds, least in GOALS[: 1 if suite.quick else None]:
        for geometry, precision, count in product(geometries, ("f64", "f32"), threads):
            job: Row = {"geometry": geometry, "precision": precision, "threads": count}
            job |= {"rows": rows, "columns": columns, "seconds": suite.seconds(seconds)}
            row = in_turn(libraries | job)
            what = f"{geometry}, {precision}, {rows}x{columns}, {count} of {THREADS} threads"
            note = (
                f"quartiles {row['lower_quartile']:.2f} and {row['upper_quartile']:.2f}; "
                f"{row['best_mlups']:.1f} and {row['release_best_mlups']:.1f} MLUPS"
            )
            targets.append(Target(f"over release 0.1.0: {what}", row["gain"], least, note=note))
            table.append(row)
    save_csv(suite.folder / "bench.csv", table)
    return targets
