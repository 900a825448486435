"""Runs `curvlb bench` under likwid-perfctr, and sets measured memory traffic beside the model's."""

import argparse
import csv
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from programs import MeasurementError, json_rows, output_of, problem_of
from tables import Row, markdown

ADVICE = (
    "Virtual machines and containers seldom have them; elsewhere, likwid needs its access daemon\n"
    "and the msr module. `curvlb roofline` works without counters."
)


class NoCountersError(Exception):
    """Says why nothing can be counted."""


def memory_groups() -> list[str]:
    """Most CPUs have the group MEM. Some split it into MEM1 and MEM2, or MEMREAD and MEMWRITE."""
    if not shutil.which("likwid-perfctr"):
        raise NoCountersError("likwid-perfctr is not installed")
    listing = subprocess.run(["likwid-perfctr", "-a"], capture_output=True, text=True, check=False)
    groups = re.findall(r"^\s*(MEM(?:\d|READ|WRITE)?)\s", listing.stdout, re.MULTILINE)
    if not groups:
        raise NoCountersError("likwid has no memory group for this CPU")
    return ["MEM"] if "MEM" in groups else sorted(groups)


def bytes_by_region(report: str, group: str = "MEM") -> dict[str, float]:
    """Reads likwid's CSV. One thread on each socket holds that socket's traffic."""
    volumes: dict[str, float] = defaultdict(float)
    region = ""
    part = {"MEMREAD": "Memory read data volume", "MEMWRITE": "Memory write data volume"}
    volume = ("Memory data volume", part.get(group, "Memory data volume"))
    for name, *cells in filter(None, csv.reader(report.splitlines())):
        if name == "TABLE":
            region = cells[0].removeprefix("Region ")
        elif name.startswith(volume) and name.endswith("[GBytes]"):
            numbers = [cell for cell in cells if re.fullmatch(r"[\d.]+([eE][-+]?\d+)?", cell)]
            volumes[region] += 1e9 * sum(map(float, numbers))
    return volumes


def count(group: str, bench: list[str], threads: int) -> list[Row]:
    """The rows of bench, each with the bytes per update that the group saw."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.csv")
        wrapper = ["likwid-perfctr", "-C", f"N:0-{threads - 1}", "-g", group, "-m"]
        # likwid joins its words again for a shell, which would split a path with a space.
        Path(folder, "curvlb").symlink_to(bench[0])
        command = [*wrapper, "-O", "-o", "report.csv", "./curvlb", *bench[1:]]
        environment = os.environ | {"OMP_NUM_THREADS": str(threads)}
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, check=False
        )
        volumes = bytes_by_region(report.read_text() if report.exists() else "", group)
    rows = json_rows(done.stdout)
    if complaint := re.search(r"^curvlb bench: .*", done.stderr, re.MULTILINE):
        raise MeasurementError(complaint[0])
    if not rows or not any(volumes.values()):
        said = done.stderr.strip().splitlines() or ["no traffic"]
        raise NoCountersError(f"likwid-perfctr reports '{said[-1]}'")
    for row in rows:
        updates = row["steps"] * row["cells"]
        row["measured"] = volumes.get(row["region"], float("nan")) / updates
    return rows


def compare(curvlb: Path, options: list[str], threads: int) -> list[Row]:
    listed = json_rows(output_of([str(curvlb), "list", "--json"]))
    if not any(row.get("likwid") for row in listed):
        raise NoCountersError("this curvlb was built without likwid")
    bench = [str(curvlb), "bench", "--json", "--size=2048", f"--threads={threads}", *options]
    table = []
    for rows in zip(*(count(group, bench, threads) for group in memory_groups()), strict=True):
        measured, modelled = sum(row["measured"] for row in rows), rows[0]["bytes_per_update"]
        names = {"problem": problem_of(rows[0]), "variant": rows[0]["variant"]}
        costs = {"modelled_bytes": modelled, "measured_bytes": measured}
        table.append(names | {"depth": rows[0]["depth"]} | costs | {"ratio": measured / modelled})
    return table


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("options", nargs="*", help="for curvlb bench, after --")
    parser.add_argument("--curvlb", type=Path, default=Path("build/curvlb"))
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    arguments = parser.parse_args()
    try:
        table = compare(arguments.curvlb.resolve(), arguments.options, arguments.threads)
    except NoCountersError as reason:
        print(f"No hardware counters, so no bytes were measured: {reason}.\n{ADVICE}")
        return 0
    except MeasurementError as error:
        print(error, file=sys.stderr)
        return 1
    print("\n".join(map(json.dumps, table)) if arguments.json else markdown(table).rstrip())
    return 0


if __name__ == "__main__":
    sys.exit(main())
