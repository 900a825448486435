"""Measures curvlb's speed and memory, and sets each figure beside its goal in OUT/README.md.

Each part writes a folder of its own. The page gathers every part that OUT holds, with its date.
"""

import argparse
import inspect
import json
import os
import platform
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import kernel_parts
from busy_part import busy
from foam_part import openfoam
from peer_part import peers
from programs import THREADS, MeasurementError, Suite, output_of
from ranks_part import ranks
from release_part import release
from run_part import run
from steady_part import steady
from tables import Row, Target, markdown

PARTS: dict[str, Callable[[Suite], list[Target]]] = {
    "peers": peers,
    "openfoam": openfoam,
    "steady": steady,
    "blocks": kernel_parts.blocks,
    "ranks": ranks,
    "release": release,
    "variants": kernel_parts.variants,
    "copy": kernel_parts.copy,
    "roofline": kernel_parts.roofline,
    "all-variants": kernel_parts.all_variants,
    "ceilings": kernel_parts.ceilings,
    "threads": kernel_parts.threads,
    "busy": busy,
    "small": kernel_parts.small,
    "sizes": kernel_parts.sizes,
    "run": run,
    "isas": kernel_parts.isas,
}
RECORD = "goals.json"


def first_match(path: str, pattern: str) -> str:
    text = Path(path).read_text() if Path(path).exists() else ""
    found = re.search(pattern, text)
    return found[1] if found else "unknown"


def hardware(suite: Suite) -> str:
    cpu = first_match("/proc/cpuinfo", r"model name\s*: (.*)")
    virtual = first_match("/proc/cpuinfo", r" (hypervisor)\b") == "hypervisor"
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    huge_pages = first_match("/sys/kernel/mm/transparent_hugepage/enabled", r"\[(\w+)\]")
    build = suite.listed("build")[0]
    return (
        f"{cpu} ({platform.machine()}, {suite.isas()[-1]}{', virtual' if virtual else ''}), "
        f"{len(os.sched_getaffinity(0))} CPUs, {memory:.0f} GiB, huge pages: {huge_pages}; "
        f"curvlb {build['version']} built with {build['compiler']}"
    )


def commit() -> str:
    try:
        return output_of(["git", "rev-parse", "--short", "HEAD"]).strip()
    except MeasurementError:
        return "unknown"


def measure(name: str, arguments: argparse.Namespace) -> list[Row]:
    """Replaces the part's files only once it has succeeded."""
    start = time.monotonic()
    print(f"Measuring {name}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        suite = Suite(arguments.curvlb.resolve(), arguments.peers, Path(folder), arguments.quick)
        goals = [target.row() for target in PARTS[name](suite)]
        date = time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime())
        record = {"date": date, "hardware": hardware(suite), "quick": suite.quick, "goals": goals}
        record["commit"] = commit()
        (suite.folder / RECORD).write_text(json.dumps(record, indent=1) + "\n")
        (arguments.out / name).mkdir(parents=True, exist_ok=True)
        for path in suite.folder.iterdir():
            shutil.copyfile(path, arguments.out / name / path.name)
    print(f"  took {time.monotonic() - start:.0f} s", file=sys.stderr)
    return goals


def part_section(name: str, record: Row, folder: Path) -> str:
    tables = ", ".join(f"[{p.name}]({name}/{p.name})" for p in sorted(folder.glob("*.csv")))
    figures = [f"![{name}]({name}/{path.name})" for path in sorted(folder.glob("*.png"))]
    measured = f"Measured {record['date']}, at commit {record['commit']}. {tables}".strip()
    return "\n\n".join([f"## {name}", inspect.getdoc(PARTS[name]) or "", measured, *figures])


def write_page(out: Path) -> None:
    paths = {name: out / name / RECORD for name in PARTS}
    records = {name: json.loads(path.read_text()) for name, path in paths.items() if path.exists()}
    method = (
        "Written by `make results-performance`; docs/benchmarking.md gives the method. Speeds are "
        f"the best of their repeats, on {THREADS} pinned threads."
    )
    page = ["# Performance", method]
    page += [f"Hardware: {text}." for text in sorted({r["hardware"] for r in records.values()})]
    if any(record["quick"] for record in records.values()):
        page.append("**Measured with --quick, at small sizes. These figures mean nothing.**")
    if missing := [name for name in PARTS if name not in records]:
        page.append(f"Not measured: {', '.join(missing)}.")
    goals = [{"part": name} | goal for name, record in records.items() for goal in record["goals"]]
    page.append(markdown(goals).rstrip())
    page += [part_section(name, record, out / name) for name, record in records.items()]
    (out / "README.md").write_text("\n\n".join(page) + "\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--curvlb", type=Path, default=Path("build/curvlb"))
    parser.add_argument("--peers", type=Path, default=Path("build/peers"), help="of `make peers`")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--quick", action="store_true", help="small sizes, to try the scripts")
    arguments = parser.parse_args()
    for name in set(arguments.parts) - set(PARTS):
        parser.error(f"unknown part '{name}'. Choose from: {', '.join(PARTS)}.")
    goals, failed = [], []
    for name in arguments.parts or PARTS:
        try:
            goals += measure(name, arguments)
        except MeasurementError as error:
            print(f"{name}: {error}", file=sys.stderr)
            failed.append(name)
    if goals:
        write_page(arguments.out)
        print(markdown(goals), end="")
        print(f"The method is in {arguments.out / 'README.md'}.", file=sys.stderr)
    if any(goal["met"] for goal in goals):
        print(f"Goals missed: {sum(goal['met'] == 'NO' for goal in goals)}.", file=sys.stderr)
    if failed:
        print(f"Could not measure: {', '.join(failed)}.", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
