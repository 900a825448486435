"""Tables of results, and the targets that they are held against."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Row = dict[str, Any]


@dataclass(frozen=True)
class Target:
    """A measured value, and the limit on it if there is one."""

    what: str
    value: float
    least: float | None = None
    most: float | None = None
    unit: str = ""
    note: str = ""

    def row(self) -> Row:
        goal, met = "", ""
        if self.least is not None:
            goal, met = f"at least {self.least:g}{self.unit}", verdict(self.value >= self.least)
        if self.most is not None:
            goal, met = f"at most {self.most:g}{self.unit}", verdict(self.value <= self.most)
        measured = show(self.value) + self.unit
        if met == "NO" and goal.endswith(" " + measured):
            measured = f"{self.value:.5g}{self.unit}"  # it would look as if it met the goal
        return {"what": self.what, "goal": goal, "measured": measured, "met": met, "how": self.note}


def verdict(met: bool) -> str:
    return "yes" if met else "NO"


def show(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return str(value)


def markdown(rows: list[Row]) -> str:
    """Padded, so that it also reads well in a terminal."""
    keys = list(rows[0])
    cells = [keys, *([show(row[key]) for key in keys] for row in rows)]
    widths = [max(3, *(len(line[k]) for line in cells)) for k in range(len(keys))]
    cells.insert(1, ["-" * width for width in widths])
    padded = (map(str.ljust, line, widths) for line in cells)
    return "".join(f"| {' | '.join(line)} |\n" for line in padded)


def save_csv(path: Path, rows: list[Row]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
