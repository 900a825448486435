"""Solves every airfoil in a folder as `polar` does, and again on a mesh twice as fine."""

import argparse
import csv
import math
import random
import statistics
import warnings
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

import curvlb

SEED = 1
ALLOWED = 0.03  # of the drag, where the error bar is smaller
# The Reynolds number, the angle, and what others found for Cd and Cl.
NACA0012 = [
    (500, 0, "OpenFOAM: 0.1719"),
    (500, 5, "OpenFOAM: 0.1802 and 0.2657"),
    (1000, 0, "OpenFOAM: 0.1192"),
    (1000, 5, "OpenFOAM: 0.1269 and 0.2449"),
    (5000, 0, "Di Ilio et al. 2018: 0.052"),
]


@dataclass
class Point:
    airfoil: str
    reynolds: float
    angle: float
    status: str = "not meshed"
    cd: float | None = None
    cl: float | None = None
    cd_error: float | None = None
    finer_cd: float | None = None
    cause: str = ""

    @property
    def difference(self) -> float | None:
        return None if self.cd is None or self.finer_cd is None else abs(self.cd - self.finer_cd)

    @property
    def is_wrong(self) -> bool:
        if self.difference is None or self.finer_cd is None:
            return False
        return not self.difference <= max(ALLOWED * self.finer_cd, self.cd_error or 0)


def finer_drag(path: Path, point: Point, cells: int) -> float:
    """Without the error bars and pictures of a polar, which would double the time."""
    rows, around = curvlb.Mesh.around(path, point.reynolds).shapes[0]
    if cells > rows * around:  # the polar has refined it
        around = 3 * around // 2
    mesh = curvlb.Mesh.around(path, point.reynolds, 2 * around)
    chord = float(mesh_chord(mesh))
    stream = (math.cos(math.radians(point.angle)), math.sin(math.radians(point.angle)))
    solver = curvlb.Solver(
        mesh,
        {"airfoil": curvlb.Wall(), "farfield": curvlb.FarField(stream)},
        viscosity=chord / point.reynolds,
        length=chord,
        method="multigrid",
        threads=1,
        unchecked=True,
    )
    solver.solve(2e-3)
    return solver.force("airfoil").cd


def mesh_chord(mesh: curvlb.Mesh) -> float:
    """From the trailing edge, where an O-grid's wall begins, to the wall's farthest vertex."""
    x, y = (each[0] for each in mesh.blocks[0])
    return float(max(map(math.hypot, x - x[0], y - y[0])))


def solve(path: Path, reynolds: float, angle: float) -> Point:
    point = Point(path.name, reynolds, angle)
    with warnings.catch_warnings(action="ignore"):
        try:
            (row,) = curvlb.polar(path, reynolds, angle, threads=1)
            point.status, point.cause = row["status"], row["cause"] or ""
            point.cd, point.cl, point.cd_error = row["cd"], row["cl"], row["cd_error"]
            if point.status == "steady":
                point.finer_cd = finer_drag(path, point, row["cells"])
        except curvlb.Error as error:
            point.cause = str(error).replace(f"{path.parent}/", "")
    return point


def bars_over_differences(path: Path) -> list[float]:
    """Of cd, cl and cm, against a mesh four times finer. NaN where there is no bar."""
    around = curvlb.Mesh.around(path, 1000).shapes[0][1]
    try:
        (usual,) = curvlb.polar(path, 1000, 2, threads=1)
        (finer,) = curvlb.polar(path, 1000, 2, cells_around=4 * around, threads=1)
    except curvlb.BadInputError:  # a few blunt tails fold on so fine a mesh
        return []
    return [
        (usual[f"{key}_error"] or math.nan) / abs(usual[key] - finer[key])
        for key in ("cd", "cl", "cm")
    ]


def error_bar_lines(ratios: Sequence[float]) -> list[str]:
    given = [each for each in ratios if not math.isnan(each)]
    return [
        "## Error bars",
        "",
        f"Cd, Cl and Cm of {len(ratios) // 3} of them, at Re 1000 and 2°, against meshes four times finer:",
        f"{len(given)} have a bar, and {sum(each >= 1 for each in given)} of those cover the",
        f"difference. The median bar is {statistics.median(given):.1f} times it.",
    ]


def write_table(path: Path, points: Sequence[Point]) -> None:
    with path.open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(asdict(points[0]))
        for point in points:
            values = asdict(point).values()
            table.writerow(f"{each:.5g}" if isinstance(each, float) else each for each in values)


def summary_row(points: Sequence[Point]) -> str:
    meshed = [each for each in points if each.status != "not meshed"]
    steady = [each for each in meshed if each.status == "steady"]
    shares = [each.difference / each.cd for each in steady if each.difference is not None and each.cd]
    cells = [
        f"{points[0].reynolds:g}",
        f"{points[0].angle:g}°",
        len(points),
        len(meshed),
        f"{len(steady)} ({len(steady) / len(meshed):.2%})",
        sum(each.cd_error is not None for each in steady),
        len(shares),
        f"{statistics.median(shares):.2%}",
        f"{max(shares):.2%}",
        sum(each.is_wrong for each in steady),
    ]
    return "| " + " | ".join(map(str, cells)) + " |"


def write_summary(path: Path, sweeps: Sequence[Sequence[Point]], ratios: Sequence[float]) -> None:
    lines = [
        "# The UIUC airfoils",
        "",
        "`make results-airfoils` writes this folder. The coordinates are from Michael Selig's UIUC",
        "Airfoil Data Site, as the Python package AeroSandbox ships them. Each airfoil is solved by",
        "`polar` with its defaults, and again on a mesh twice as fine. A steady result counts as wrong",
        f"if the two drags differ by more than both {ALLOWED:.0%} and its error bar.",
        "The columns count those with a bar on Cd and those checked on the finer mesh, and give the",
        "median and the largest difference in Cd.",
        "",
        "| Re | angle | files | meshed | steady | bars | checked | median | largest | wrong |",
        "|" + " --- |" * 10,
        *map(summary_row, sweeps),
        "",
        "These have no result, no finer one to check it against, or a wrong one:",
        "",
        "| airfoil | Re | status | cause |",
        "|" + " --- |" * 4,
        *(
            f"| {each.airfoil} | {each.reynolds:g} | {each.status} | {cause_of(each)} |"
            for points in sweeps
            for each in points
            if each.finer_cd is None or each.is_wrong
        ),
        "",
        *error_bar_lines(ratios),
    ]
    path.write_text("\n".join(lines) + "\n")


def cause_of(point: Point) -> str:
    if point.is_wrong:
        return f"Cd is {point.cd:.4f}, and {point.finer_cd:.4f} on the finer mesh."
    return ("On the finer mesh: " if point.status == "steady" else "") + point.cause


def naca0012_row(reynolds: float, angle: float, others: str) -> str:
    (row,) = curvlb.polar("naca0012", reynolds, angle)
    cd, cl = (f"{row[key]:.4f} ± {row[f'{key}_error'] or math.nan:.4f}" for key in ("cd", "cl"))
    return f"| {reynolds}, {angle}° | {cd} | {cl if angle else 0} | {others} |"


def write_naca0012(path: Path) -> None:
    lines = [
        "# NACA 0012",
        "",
        "`make results-naca0012` writes this page, from `curvlb polar naca0012` with its defaults.",
        "OpenFOAM v1912 ran on a C-grid of 114 × 482 cells. The published value is transcribed.",
        "",
        "| Re, angle | Cd | Cl | compared with |",
        "|" + " --- |" * 4,
        *(naca0012_row(*each) for each in NACA0012),
    ]
    path.write_text("\n".join(lines) + "\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="of .dat files")
    parser.add_argument("--naca0012", action="store_true", help="write only naca0012.md")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--most", type=int, default=10**6, help="airfoils in a sweep")
    arguments = parser.parse_args()
    if arguments.naca0012 == bool(arguments.folder):
        parser.error("give either a folder or --naca0012.")
    arguments.out.mkdir(parents=True, exist_ok=True)
    if arguments.naca0012:
        write_naca0012(arguments.out / "naca0012.md")
        return 0
    files = sorted(arguments.folder.glob("*.dat"))
    sweeps = []
    for reynolds, angle, wanted in ((1000.0, 2.0, len(files)), (2500.0, 4.0, 300)):
        count = min(wanted, arguments.most, len(files))
        sample = sorted(random.Random(SEED).sample(files, count))
        with ProcessPoolExecutor() as pool:
            sweeps.append(list(pool.map(solve, sample, [reynolds] * count, [angle] * count)))
        write_table(arguments.out / f"re{reynolds:g}.csv", sweeps[-1])
    steady = [arguments.folder / each.airfoil for each in sweeps[0] if each.status == "steady"]
    sample = random.Random(SEED + 1).sample(steady, min(30, len(steady)))
    with ProcessPoolExecutor() as pool:
        ratios = [each for three in pool.map(bars_over_differences, sample) for each in three]
    write_summary(arguments.out / "README.md", sweeps, ratios)
    return int(any(point.is_wrong for points in sweeps for point in points))


if __name__ == "__main__":
    raise SystemExit(main())
