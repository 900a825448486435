"""Compares polars that have free transition with XFOIL's."""

import argparse
import csv
import re
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import curvlb

AIRFOILS = ("naca0012", "naca4412", "clarky", "e387", "sd7003", "sd7037", "rg15", "mh32", "fx63137", "s3021")
REYNOLDS = (2e5, 1e6)
ANGLES = (0, 2, 4, 6, 8)
LEAST_SHARE, MOST_DIFFERENCE = 0.9, 0.1
PATTERNS = {
    "cd": r"CD =\s*(\S+)",
    "cl": r"CL =\s*(\S+)",
    "transition": r"Side 1.*x/c =\s*(\S+)",
    "transition_lower": r"Side 2.*x/c =\s*(\S+)",
}

Point = dict[str, Any]


def xfoil(folder: Path, reynolds: float, angle: float) -> dict[str, float]:
    """Empty unless it converges. Without a screen, Debian's build stops at its first plot, after it
    has printed the result. So each point has a run of its own, whose status means nothing."""
    words = f"plop\ng f\n\nload wall.dat\npane\noper\nvisc {reynolds}\niter 100\nalfa {angle}\n\nquit\n"
    text = subprocess.run(
        ["xfoil"], input=words, cwd=folder, capture_output=True, text=True, check=False, timeout=600
    ).stdout
    misses = re.findall(r"rms: (\S+)", text)
    if not (misses and float(misses[-1]) < 1e-4):
        return {}
    return {key: float(re.findall(pattern, text)[-1]) for key, pattern in PATTERNS.items()}


def compare(path: Path) -> list[Point]:
    """XFOIL is given the wall of curvlb's mesh, so that both have the same trailing edge."""
    x, y = (each[0] for each in curvlb.Mesh.around(path, REYNOLDS[0], resolved=True).blocks[0])
    points = []
    with tempfile.TemporaryDirectory() as name:
        lines = (f"{a:.8f} {b:.8f}\n" for a, b in zip(x, y, strict=True))
        Path(name, "wall.dat").write_text("wall\n" + "".join(lines))
        for row in curvlb.polar(path, REYNOLDS, ANGLES, transition="free"):
            theirs = xfoil(Path(name), row["reynolds"], row["angle"])
            point = {"airfoil": path.stem} | {key: row[key] for key in ("reynolds", "angle", "status")}
            for key in PATTERNS:
                point |= {key: row[key], f"xfoil_{key}": theirs.get(key)}
            points.append(point)
    return points


def drag_differences(points: Sequence[Point]) -> list[float]:
    return [each["cd"] / each["xfoil_cd"] - 1 for each in points if each["cd"] and each["xfoil_cd"]]


def summary_row(name: str, points: Sequence[Point]) -> str:
    both = [each for each in points if each["cd"] and each["xfoil_cd"]]
    drags = drag_differences(points)
    cells = [
        name,
        len(points),
        sum(each["status"] == "steady" for each in points),
        len(both),
        f"{statistics.median(map(abs, drags)):.1%}",
        f"{min(drags):+.0%} to {max(drags):+.0%}",
        *(
            f"{statistics.median(each[key] - each[f'xfoil_{key}'] for each in both):+.3f}"
            for key in ("cl", "transition")
        ),
    ]
    return "| " + " | ".join(map(str, cells)) + " |"


def write_summary(path: Path, points: Sequence[Point]) -> None:
    lines = [
        "# Free transition, against XFOIL",
        "",
        "`make results-transition` writes this page and `transition.csv`. Each airfoil is solved by",
        "`curvlb polar --transition free` at 0°, 2°, 4°, 6° and 8°, and by Debian's XFOIL with N = 9.",
        f"The airfoils are from Michael Selig's UIUC Airfoil Data Site: {', '.join(AIRFOILS)}.",
        "Differences are curvlb's less XFOIL's, where both converged. Those in Cl and in the upper",
        "transition are medians with their sign.",
        "",
        "| Re | points | steady | compared | median difference in Cd | range | Cl | transition, in chords |",
        "|" + " --- |" * 8,
        *(summary_row(f"{r:g}", [each for each in points if each["reynolds"] == r]) for r in REYNOLDS),
        summary_row("all", points),
    ]
    path.write_text("\n".join(lines) + "\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of .dat files")
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    points = [point for name in AIRFOILS for point in compare(arguments.folder / f"{name}.dat")]
    with (arguments.out / "transition.csv").open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(points[0])
        for point in points:
            table.writerow(f"{v:.5g}" if isinstance(v, float) else v for v in point.values())
    write_summary(arguments.out / "transition.md", points)
    share = sum(each["status"] == "steady" for each in points) / len(points)
    difference = statistics.median(map(abs, drag_differences(points)))
    return int(not (share >= LEAST_SHARE and difference < MOST_DIFFERENCE))


if __name__ == "__main__":
    raise SystemExit(main())
