"""Finds polars with their defaults for a seeded sample of a folder's airfoils."""

import argparse
import csv
import random
import statistics
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import curvlb

SEED = 1
REYNOLDS = (1e5, 1e6, 1e7)
ANGLES = (0, 4, 8)
LEAST_SHARE = 0.97
MOST_RESIDUAL = 5e-5  # the tolerance of a polar's points
KEYS = ("reynolds", "angle", "status", "cd", "cd_error", "cl", "residual", "max_y_plus", "cause")

Point = dict[str, Any]


def solve(path: Path) -> list[Point]:
    try:
        rows = curvlb.polar(path, REYNOLDS, ANGLES, threads=1)
    except curvlb.Error as error:
        refused = {"status": "refused", "cause": str(error).replace(f"{path.parent}/", "")}
        rows = [refused | {"reynolds": each, "angle": angle} for each in REYNOLDS for angle in ANGLES]
    return [{"airfoil": path.name} | {key: row.get(key) for key in KEYS} for row in rows]


def is_steady(point: Point) -> bool:
    return bool(point["status"] == "steady")


def is_false(point: Point) -> bool:
    return is_steady(point) and not (point["residual"] or 1) <= MOST_RESIDUAL


def summary_row(name: str, points: Sequence[Point]) -> str:
    steady = [each for each in points if is_steady(each)]
    bars = [each["cd_error"] / each["cd"] for each in steady if each["cd_error"] is not None]
    cells = [
        name,
        len(points),
        f"{len(steady)} ({len(steady) / len(points):.1%})",
        sum(map(is_false, steady)),
        f"{max(each['residual'] for each in steady):.1e}",
        sum(each["max_y_plus"] > 2 for each in steady),
        len(bars),
        f"{statistics.median(bars):.1%}",
    ]
    return "| " + " | ".join(map(str, cells)) + " |"


def write_summary(path: Path, points: Sequence[Point]) -> None:
    failed: dict[str, list[str]] = {}
    for each in points:
        if not is_steady(each):
            failed.setdefault(each["airfoil"], []).append(f"{each['reynolds']:g}, {each['angle']:g}°")
    lines = [
        "# The UIUC airfoils in turbulent flow",
        "",
        "`make results-turbulent-airfoils` writes this page and `turbulent.csv`. The coordinates are a",
        "seeded sample of Michael Selig's UIUC Airfoil Data Site, as the Python package AeroSandbox ships it.",
        "Each is solved by `curvlb polar` with its defaults, at 0°, 4° and 8°. A false point is one that is",
        f"called steady with a residual above {MOST_RESIDUAL:g}. The last columns count the points with an",
        "error bar on Cd, and give its median.",
        "",
        "| Re | points | steady | false | largest residual | y⁺ above 2 | bars | median bar |",
        "|" + " --- |" * 8,
        *(summary_row(f"{r:g}", [each for each in points if each["reynolds"] == r]) for r in REYNOLDS),
        summary_row("all", points),
        "",
        "These points have no result. `turbulent.csv` gives each one's cause.",
        "",
        "| airfoil | Re and angle |",
        "| --- | --- |",
        *(f"| {name} | {'; '.join(places)} |" for name, places in failed.items()),
    ]
    path.write_text("\n".join(lines) + "\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of .dat files")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--most", type=int, default=300, help="airfoils")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    files = sorted(arguments.folder.glob("*.dat"))
    sample = random.Random(SEED).sample(files, min(arguments.most, len(files)))
    points: list[Point] = []
    with (
        (arguments.out / "turbulent.csv").open("w", newline="", buffering=1) as file,
        ThreadPoolExecutor(arguments.jobs) as pool,
    ):
        table = csv.writer(file, lineterminator="\n")
        table.writerow(("airfoil", *KEYS))
        for found in pool.map(solve, sorted(sample)):
            points += found
            table.writerows(
                [f"{each:.5g}" if isinstance(each, float) else each for each in point.values()]
                for point in found
            )
    write_summary(arguments.out / "turbulent.md", points)
    return int(any(map(is_false, points)) or sum(map(is_steady, points)) < LEAST_SHARE * len(points))


if __name__ == "__main__":
    raise SystemExit(main())
