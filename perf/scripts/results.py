"""Measures curvlb's speed and memory, and writes the figures into OUT/README.md.

Each part writes a folder of its own. The page gathers every part that OUT holds, with its machine
and date.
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

import d3q19_parts
import kernel_parts
import space_part
from busy_part import busy
from foam_part import openfoam
from headlines import headlines, race_table, refresh_race
from peer_part import peers
from programs import THREADS, MeasurementError, Suite, output_of
from ranks_part import ranks
from readers_part import readers
from run_part import run
from steady_part import steady
from tables import Figure, Row, markdown
from turbulent_part import turbulent
from unsteady_part import pimple, unsteady, unsteady_polar

PARTS: dict[str, Callable[[Suite], list[Figure]]] = {
    "peers": peers,
    "peers-3d": d3q19_parts.peers_3d,
    "baselines": d3q19_parts.baselines,
    "variants-3d": d3q19_parts.variants_3d,
    "openfoam": openfoam,
    "turbulent": turbulent,
    "steady": steady,
    "unsteady": unsteady,
    "pimple": pimple,
    "unsteady-polar": unsteady_polar,
    "sphere-race": space_part.sphere_race,
    "cavity-100-race": space_part.cavity_100_race,
    "cavity-1000-race": space_part.cavity_1000_race,
    "steady-3d": space_part.steady_3d,
    "blocks": kernel_parts.blocks,
    "ranks": ranks,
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
    "readers": readers,
    "isas": kernel_parts.isas,
}
RECORD = "figures.json"


def first_match(path: str, pattern: str) -> str:
    text = Path(path).read_text() if Path(path).exists() else ""
    found = re.search(pattern, text)
    return found[1] if found else "unknown"


def hardware(suite: Suite) -> str:
    cpu = first_match("/proc/cpuinfo", r"model name\s*: (.*)")
    family = first_match("/proc/cpuinfo", r"cpu family\s*: (.*)")
    if family != "unknown":  # a virtual machine's name may fit several generations
        cpu += f", family {family}"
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
        figures = [figure.row() for figure in PARTS[name](suite)]
        date = time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime())
        record = {"date": date, "hardware": hardware(suite), "quick": suite.quick}
        record |= {"commit": commit(), "figures": figures}
        (suite.folder / RECORD).write_text(json.dumps(record, indent=1) + "\n")
        (arguments.out / name).mkdir(parents=True, exist_ok=True)
        for path in suite.folder.iterdir():
            shutil.copyfile(path, arguments.out / name / path.name)
    print(f"  took {time.monotonic() - start:.0f} s", file=sys.stderr)
    return figures


def part_section(name: str, record: Row, folder: Path) -> str:
    tables = ", ".join(f"[{p.name}]({name}/{p.name})" for p in sorted(folder.glob("*.csv")))
    pictures = [f"![{name}]({name}/{path.name})" for path in sorted(folder.glob("*.png"))]
    measured = f"Measured {record['date']}, at commit {record['commit']}, on {record['hardware']}."
    method, figures = inspect.getdoc(PARTS[name]) or "", markdown(record["figures"]).rstrip()
    return "\n\n".join([f"## {name}", method, figures, f"{measured} {tables}".strip(), *pictures])


def write_page(out: Path, readme: Path | None) -> None:
    paths = {name: out / name / RECORD for name in PARTS}
    records = {name: json.loads(path.read_text()) for name, path in paths.items() if path.exists()}
    method = (
        "`make results-performance` writes this page, and [benchmarking](../../docs/benchmarking.md)"
        f"\ngives the method. Speeds are the best of their repeats, on {THREADS} pinned threads unless"
        "\na part says otherwise. MLUPS are millions of cell updates a second."
    )
    page = ["# Performance"]
    if any(record["quick"] for record in records.values()):
        page.append("**Measured with --quick, at small sizes. These figures mean nothing.**")
    if leading := headlines(records):
        page.append(markdown(leading).rstrip())
    page.append(method)
    if missing := [name for name in PARTS if name not in records]:
        page.append(f"Not measured: {', '.join(missing)}.")
    page += [part_section(name, record, out / name) for name, record in records.items()]
    (out / "README.md").write_text("\n\n".join(page) + "\n")
    if readme and "openfoam" in records and not records["openfoam"]["quick"]:
        refresh_race(readme, race_table(out / "openfoam/races.csv", records["openfoam"]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--curvlb", type=Path, default=Path("build/curvlb"))
    parser.add_argument("--peers", type=Path, default=Path("build/peers"), help="of `make peers`")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--quick", action="store_true", help="small sizes, to try the scripts")
    parser.add_argument("--stored", action="store_true", help="write the page without measuring")
    parser.add_argument("--readme", type=Path, help="a page whose race with OpenFOAM to refresh")
    arguments = parser.parse_args()
    for name in set(arguments.parts) - set(PARTS):
        parser.error(f"unknown part '{name}'. Choose from: {', '.join(PARTS)}.")
    figures, failed = [], []
    for name in [] if arguments.stored else arguments.parts or PARTS:
        try:
            figures += measure(name, arguments)
        except MeasurementError as error:
            print(f"{name}: {error}", file=sys.stderr)
            failed.append(name)
    if figures:
        print(markdown(figures), end="")
    if figures or arguments.stored:
        write_page(arguments.out, arguments.readme)
        print(f"Wrote {arguments.out / 'README.md'}.", file=sys.stderr)
    if failed:
        print(f"Could not measure: {', '.join(failed)}.", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
