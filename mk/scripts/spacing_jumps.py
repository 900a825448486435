"""Measures what an abrupt change of spacing costs, on circular Couette flow at Re 20.

The cells' size jumps by a ratio, either across the flow, on a ring, or along it, on two rays.
"""

import argparse
import csv
import json
import math
import subprocess
import tempfile
from pathlib import Path

CASE = """[mesh]
file = ring.su2
[flow]
speed = 1
length = 1
reynolds = 20
[boundary.inner]
type = wall
speed = 1
[boundary.outer]
type = wall
"""


def spaced(cells: int, ratio: float) -> list[float]:
    """From 0 to 1. The second half of the cells are `ratio` times as long as the first."""
    half = cells // 2
    return [(min(k, half) + ratio * max(k - half, 0)) / half / (1 + ratio) for k in range(cells + 1)]


def ring(cells: int, across: float, along: float) -> str:
    """Between the radii 1 and 2, with eight times as many cells round as across."""
    radii, turns = spaced(cells, across), spaced(8 * cells, along)[:-1]

    def point(i: int, j: int) -> int:
        return i * len(turns) + j % len(turns)

    lines = ["NDIME= 2", f"NPOIN= {len(radii) * len(turns)}"]
    for r in radii:
        lines += [
            f"{(1 + r) * math.cos(math.tau * t)} {(1 + r) * math.sin(math.tau * t)}" for t in turns
        ]
    lines.append(f"NELEM= {cells * len(turns)}")
    lines += [
        f"9 {point(i, j)} {point(i + 1, j)} {point(i + 1, j + 1)} {point(i, j + 1)}"
        for i in range(cells)
        for j in range(len(turns))
    ]
    lines.append("NMARK= 2")
    for name, i in (("inner", 0), ("outer", cells)):
        lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(turns)}"]
        lines += [f"3 {point(i, j)} {point(i, j + 1)}" for j in range(len(turns))]
    return "\n".join(lines) + "\n"


def errors(command: list[str], mesh: str) -> str:
    """In the velocity, at its worst, and in the torque."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "ring.su2").write_text(mesh)
        (folder / "ring.ini").write_text(CASE)
        words = [*command, str(folder / "ring.ini"), f"--out={folder / 'out'}"]
        done = subprocess.run(words, capture_output=True, check=False)
        if done.returncode != 0:
            return f"status {done.returncode}"
        summary = json.loads((folder / "out/summary.json").read_text())
        rows = list(csv.DictReader((folder / "out/final.csv").read_text().splitlines()))
    misses = []
    for row in rows:
        x, y, u, v = (float(row[key]) for key in "xyuv")
        spin = (4 / (x * x + y * y) - 1) / 3
        misses.append(math.hypot(u + spin * y, v - spin * x))
    torque = summary["forces"]["inner"]["torque"] / (-16 * math.pi / 3 / 20) - 1
    return f"{100 * max(misses):.2f}%, {100 * abs(torque):.2f}% ({summary.get('cycles')})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curvlb", default="build/curvlb")
    parser.add_argument("--cells", type=int, nargs="+", default=[8, 16, 32])
    parser.add_argument("--ratios", type=float, nargs="+", default=[2, 4, 8])
    arguments, options = parser.parse_known_args()
    command = [arguments.curvlb, "run", "--threads=1", *options]
    meshes = {"none": (1.0, 1.0)}
    meshes |= {f"{ratio:g} across the flow": (ratio, 1) for ratio in arguments.ratios}
    meshes |= {f"{ratio:g} along the flow": (1, ratio) for ratio in arguments.ratios}
    print("| jump |", " | ".join(f"{cells} cells across" for cells in arguments.cells), "|")
    print("| --- " * (1 + len(arguments.cells)) + "|")
    for name, ratios in meshes.items():
        row = (errors(command, ring(cells, *ratios)) for cells in arguments.cells)
        print(f"| {name} |", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
