"""The figures that lead the results, and the race with OpenFOAM in the project's README."""

import csv
import re
from pathlib import Path

from tables import Row

SIMPLEFOAM = "sooner than simpleFoam: "
# The part, the start of its figure's name, and what a user would call it.
HEADLINES = [
    ("openfoam", SIMPLEFOAM + "cylinder Re 40, 144", "steady cylinder: lead on OpenFOAM"),
    ("openfoam", SIMPLEFOAM + "NACA 0012 O-grid, 104", "steady airfoil, O-grid: lead on OpenFOAM"),
    ("openfoam", SIMPLEFOAM + "NACA 0012 C-grid", "steady airfoil, C-grid: lead on OpenFOAM"),
    ("openfoam", SIMPLEFOAM + "polar", "a polar of seven angles: lead on OpenFOAM"),
    ("openfoam", "sooner than pisoFoam", "shedding cylinder: lead on OpenFOAM"),
    ("peers", "over lbmpy: corrected, uniform, f64", "march on square cells: speed over lbmpy's"),
    ("peers", "over lbmpy: corrected, general, f64", "march on any mesh: speed over lbmpy's"),
    ("steady", "two threads over one", "steady solve: speed on two threads over one"),
    ("steady", "bytes per cell", "steady solve of a million cells: bytes a cell"),
    ("run", "bytes per cell at the peak of a run: 4.2", "march of 4.2 million cells: bytes a cell"),
]
README_RACES = {
    "cylinder Re 40, 64 x 96": "cylinder at Re 40, 64 × 96 cells",
    "cylinder Re 40, 144 x 192": "the same, 144 × 192",
    "cylinder Re 40, 288 x 384": "the same, 288 × 384",
    "NACA 0012 O-grid, 104 x 128": "NACA 0012 at Re 500 and 5°, O-grid of 104 × 128",
    "NACA 0012 O-grid, 160 x 192": "the same, 160 × 192",
    "NACA 0012 C-grid": "the same, C-grid",
}


def cpu_of(record: Row) -> str:
    """Its name and widest instruction set, from the line that results.py's hardware() wrote."""
    return re.sub(r" \(\w+, (\w+)[,)].*", r", \1", record["hardware"])


def headlines(records: dict[str, Row]) -> list[Row]:
    return [
        figure | {"what": f"[{words}](#{part})", "CPU": cpu_of(records[part])}
        for part, start, words in HEADLINES
        for figure in records.get(part, {}).get("figures", [])
        if figure["what"].startswith(start)
    ]


def rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 9.95 else f"{value:#.2g}"


def race_table(path: Path, record: Row) -> str:
    lines = [
        f"| steady flow, on {cpu_of(record)} | simpleFoam | curvlb, loosest | curvlb, default |",
        "| --- | --- | --- | --- |",
    ]
    with path.open() as file:
        races = {row["case"]: row for row in csv.DictReader(file)}
    for case, words in README_RACES.items():
        theirs = float(races[case]["simplefoam_seconds"])
        ours = (float(races[case][key]) for key in ("seconds", "default_seconds"))
        leads = " | ".join(f"{rounded(time)} s ({rounded(theirs / time)}×)" for time in ours)
        lines.append(f"| {words} | {rounded(theirs)} s | {leads} |")
    return "\n".join(lines) + "\n"


def refresh_race(readme: Path, table: str) -> None:
    text, count = re.subn(r"(?m)^\| steady flow.*\n(\|.*\n)+", table, readme.read_text())
    if count != 1:
        raise ValueError(f"{readme} needs one table whose heading starts with 'steady flow'.")
    readme.write_text(text)
