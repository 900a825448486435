"""Runs curvlb and likwid-bench, and reads what they print."""

import json
import os
import re
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from tables import Row

THREADS = 2  # every part is measured on this many


class MeasurementError(Exception):
    """A program is missing, failed, or printed something unexpected."""


def pinned_environment() -> dict[str, str]:
    defaults = {"OMP_PROC_BIND": "close", "OMP_PLACES": "cores"}
    return defaults | dict(os.environ) | {"OMP_NUM_THREADS": str(THREADS)}


def output_of(command: list[str], environment: dict[str, str] | None = None) -> str:
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    except OSError as error:
        raise MeasurementError(f"cannot run {command[0]}: {error.strerror}.") from error
    if done.returncode != 0:
        raise MeasurementError(f"`{' '.join(command)}` failed:\n{done.stderr}")
    return done.stdout


def json_rows(text: str) -> list[Row]:
    return [json.loads(line) for line in text.splitlines() if line.startswith("{")]


@dataclass(frozen=True)
class Suite:
    """What one part of the results is measured with, and the folder it writes to."""

    program: Path
    peers: Path
    folder: Path
    quick: bool
    launcher: tuple[str, ...] = ()

    @property
    def command(self) -> list[str]:
        return [*self.launcher, str(self.program)]

    def cells(self, full: int) -> int:
        return max(16, full // 16) if self.quick else full

    def seconds(self, full: float) -> float:
        return full / 20 if self.quick else full

    def curvlb(self, command: str, **options: object) -> list[Row]:
        """An option `a_b=[1, 2]` is passed as `--a-b=1,2`."""
        words = [*self.command, command, "--json"]
        for name, value in options.items():
            text = ",".join(map(str, value)) if isinstance(value, list) else value
            words.append(f"--{name.replace('_', '-')}={text}")
        return json_rows(output_of(words, pinned_environment()))

    def bench(self, seconds: float = 0.1, **options: object) -> list[Row]:
        defaults: dict[str, object] = {"threads": THREADS, "seconds": self.seconds(seconds)}
        return self.curvlb("bench", **(defaults | options))

    def roofline(self, **options: object) -> list[Row]:
        small = {"working_set": 32} if self.quick else {}
        seconds = self.seconds(0.08)
        return self.curvlb("roofline", threads=THREADS, seconds=seconds, **small, **options)

    def listed(self, kind: str) -> list[Row]:
        return of_kind(self.curvlb("list"), kind)

    def variants(self, *sweeps: str) -> list[str]:
        return [row["variant"] for row in self.listed("variant") if row["sweep"] in sweeps]

    def isas(self) -> list[str]:
        """Those that this CPU has, the widest last."""
        return [row["isa"] for row in self.listed("isa") if row["available"]]


def of_kind(rows: list[Row], kind: str) -> list[Row]:
    return [row for row in rows if row["kind"] == kind]


def problem_of(row: Row) -> str:
    model = f"chen {row['lattice'].upper()}" if row["scheme"] == "chen" else row["scheme"]
    return f"{model}, {row['geometry']}, {row['precision']}"


def by_problem(rows: list[Row]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[problem_of(row)].append(row)
    return groups


def fastest(rows: list[Row]) -> Row:
    return max(rows, key=lambda row: row["best_mlups"])


def likwid_bench(test: str, size: float, iterations: int, figure: str = "MByte/s") -> float:
    """The figure, in billions a second, for a working set of `size` bytes in all."""
    domain = f"N:{round(size / 1000)}kB:{THREADS}"
    text = output_of(["likwid-bench", "-t", test, "-W", domain, "-i", str(iterations)])
    found = re.search(rf"^{figure}:\s+([\d.]+)", text, re.MULTILINE)
    if not found:
        raise MeasurementError(f"likwid-bench -t {test} printed no {figure}.")
    return float(found[1]) / 1000


def likwid_test(name: str, isa: str) -> str:
    return name + {"baseline": "_sse", "avx2": "_avx", "avx512": "_avx512"}[isa]
