"""Runs blockMesh on every blockMeshDict of OpenFOAM's incompressible tutorials, and curvlb on each mesh.

The tutorials' own flows are mostly turbulent, so each mesh gets a slow laminar flow instead.
"""

import argparse
import gzip
import json
import os
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

TUTORIALS = Path("/usr/share/doc/openfoam-examples/examples/incompressible")
DEBIAN = {"WM_PROJECT_DIR": "/usr/share/openfoam", "FOAM_ETC": "/usr/share/openfoam/etc"}
CONTROL = """FoamFile { version 2.0; format ascii; class dictionary; object controlDict; }
deltaT 1; writeControl timeStep; writeInterval 1; writeFormat binary;
"""
PAGE = """# OpenFOAM's tutorial meshes

`make results-blockmesh` writes this page. It runs blockMesh, from Debian's OpenFOAM v1912, on every
`blockMeshDict` of the incompressible tutorials, and leaves out their later steps, such as snappyHexMesh.

Each mesh that curvlb reads gets the case of `curvlb mesh --case`, at a Reynolds number of 20. A
boundary of unknown type becomes a wall, but `left` is an inlet and `right` an outlet. If no inlet feeds an outlet, they become walls too, and the
flow is driven by a body force or by a wall that slides. A mesh has *run* if that flow became
steady within 12 s, at the default options; this does not check the answer. Meshes of over {most:,} cells are only read.

"""


def run(words: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    environment = DEBIAN | dict(os.environ)
    return subprocess.run(
        words, cwd=folder, env=environment, capture_output=True, text=True, check=False
    )


def make_mesh(source: Path, case: Path) -> str:
    """Returns why blockMesh made none, or "". An earlier mesh is kept."""
    if (case / "constant/polyMesh/boundary").exists():
        return ""
    shutil.copytree(source.parent, case / "system", dirs_exist_ok=True)
    for packed in case.rglob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    (case / "system/controlDict").write_text(CONTROL)
    plain = case / "system" / source.name.removesuffix(".gz")
    text = run(["m4", str(plain)], case).stdout if plain.suffix == ".m4" else plain.read_text()
    (case / "system/blockMeshDict").write_text(text)
    done = run(["blockMesh"], case)
    if done.returncode == 0:
        return ""
    if re.search(r"#calc|#codeStream", text):
        return "its #calc or #codeStream needs OpenFOAM's compiler scripts"
    return " ".join(done.stderr.partition("ERROR:")[2].split()).partition(" file: ")[0]


def slow_flow(case: str, dimensions: int) -> str:
    for name, kind in (("left", "inlet"), ("right", "outlet")):
        case = case.replace(f".{name}]\ntype = ?", f".{name}]\ntype = {kind}")
    case = re.sub(r"type = (\?|farfield)", "type = wall", case)
    if "type = inlet" in case and "type = outlet" in case:
        return case
    case = re.sub(r"type = (inlet|outlet)", "type = wall", case)
    along_x = ", ".join(["1", "0", "0"][:dimensions])
    if "type = periodic" in case:
        return case.replace("[flow]\n", f"[flow]\nacceleration = {along_x}\n")
    slide = "speed = 1" if dimensions == 2 else f"velocity = {along_x}"
    lid = re.search(r"\[boundary\.(lid|moving|rotor|top)", case)
    start = lid.start() if lid else 0
    return case[:start] + case[start:].replace("type = wall", f"{slide}\ntype = wall", 1)


def cause_in(message: str) -> str:
    """Its first sentence, without the paths before it."""
    line = next((line for line in message.splitlines() if line.startswith("curvlb")), message)
    line = re.sub(r"^((curvlb[^:]*|\.|start\.ini[:\d]*|mesh): )+", "", line.strip())
    return re.split(r"(?<=\w)\.(\s|$)", line)[0]


def examine(curvlb: str, case: Path, most_cells: int) -> tuple[str, str, str]:
    """The mesh's size, the outcome, and its cause."""
    done = run([curvlb, "mesh", ".", "--json"], case)
    if done.returncode not in (0, 2):
        raise SystemExit(f"curvlb failed on {case}, with status {done.returncode}.")
    if done.returncode == 2:
        return "", "refused on reading", cause_in(done.stderr)
    report = json.loads(done.stdout)
    dimensions = report.get("dimensions", 2)
    size = f"{dimensions}D, {report['cells']:,} in {report['blocks']}"
    if not report["runnable"] and "between periodic sides" not in report["reason"]:
        return size, "read, but refused for its quality", cause_in(report["reason"])
    if report["cells"] > most_cells:
        return size, "read, and not run", ""
    start = run([curvlb, "mesh", ".", "--case"], case).stdout
    (case / "start.ini").write_text(slow_flow(start, dimensions))
    done = run(["timeout", "12", curvlb, "run", "start.ini", "--overwrite", "--out=out"], case)
    if done.returncode == 124:
        return size, "read, but the flow did not settle", "it was stopped after 12 s"
    if done.returncode == 2:
        return size, "read, but the flow is refused", cause_in(done.stderr)
    if done.returncode != 0:
        return size, "read, but the flow did not settle", cause_in(done.stderr)
    warning = json.loads((case / "out/summary.json").read_text())["warning"]
    return size, "run, with a warning" if warning else "run", cause_in(warning)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curvlb", type=Path, default=Path("build/curvlb"))
    parser.add_argument("--work", type=Path, default=Path("build/blockmesh"), help="keeps meshes")
    parser.add_argument("--out", type=Path, default=Path("results/blockmesh"))
    parser.add_argument("--most-cells", type=int, default=100_000, help="of a mesh that is run")
    arguments = parser.parse_args()
    sources = sorted(TUTORIALS.rglob("blockMeshDict*"))
    if not sources:
        raise SystemExit(f"{TUTORIALS} is missing. Install Debian's openfoam-examples.")
    rows = []
    for source in sources:
        name = str(source.relative_to(TUTORIALS)).removesuffix(".gz")
        name = name.replace("/system/blockMeshDict", "")
        case = arguments.work.resolve() / name.replace("/", "-")
        if failure := make_mesh(source, case):
            rows.append((name, "", "blockMesh made no mesh", failure))
        else:
            rows.append((name, *examine(str(arguments.curvlb.resolve()), case, arguments.most_cells)))
        print(*rows[-1], sep=" | ", flush=True)
    counts = Counter(row[2] for row in rows).most_common()
    lines = ["| outcome | files |", "| --- | --- |", *(f"| {what} | {n} |" for what, n in counts)]
    lines += ["", "| tutorial | cells and blocks | outcome | cause |", "| --- " * 4 + "|"]
    lines += [f"| {' | '.join(row)} |" for row in rows]
    arguments.out.mkdir(parents=True, exist_ok=True)
    page = PAGE.format(most=arguments.most_cells) + "\n".join(lines) + "\n"
    (arguments.out / "README.md").write_text(page)


if __name__ == "__main__":
    main()
