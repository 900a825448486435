"""Tables of results."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Row = dict[str, Any]


@dataclass(frozen=True)
class Figure:
    """A measured value, and a note on how it came about."""

    what: str
    value: float
    unit: str = ""
    note: str = ""

    def row(self) -> Row:
        return {"what": self.what, "measured": show(self.value) + self.unit, "how": self.note}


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
