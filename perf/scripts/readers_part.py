"""How long it takes to read a list of cells and find its blocks, and with how much memory."""

import json
import os
import random
import shutil
import subprocess
import tempfile
import time
from multiprocessing import Process
from pathlib import Path

from foam_case import DEBIAN
from programs import MeasurementError, Suite, output_of
from tables import Figure

BEND = Path(__file__).resolve().parents[2] / "examples" / "bend"


def write_junction(path: Path, cells: int) -> None:
    """Gmsh's text format, for a T of square ducts. Cells, their corners and nodes are shuffled."""
    n = round((cells / 8) ** (1 / 3))
    ni, nj, nk = 6 * n + 1, 3 * n + 1, n + 1
    draws = random.Random(1)

    def places(spare: int) -> list[int]:
        """Of the vertices, or of the cells' lowest vertices, in the box round the T."""
        found = [
            (i * nj + j) * nk + k
            for i in range(6 * n + spare)
            for j in range((3 if 2 * n <= i < 3 * n + spare else 1) * n + spare)
            for k in range(n + spare)
        ]
        draws.shuffle(found)
        return found

    nodes, firsts = places(1), places(0)
    tags = [""] * (ni * nj * nk)
    for tag, place in enumerate(nodes, 1):
        tags[place] = str(tag)
    a, b, c = nj * nk, nk, 1
    turns = [
        (0, u, u + v, v, w, u + w, u + v + w, v + w) for u, v, w in ((a, b, c), (b, c, a), (c, a, b))
    ]
    with path.open("w") as file:
        file.write("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n")
        file.write(f"$Nodes\n1 {len(nodes)} 1 {len(nodes)}\n3 1 0 {len(nodes)}\n")
        file.writelines(f"{tags[place]}\n" for place in nodes)
        file.writelines(f"{p // a / n} {p // b % nj / n} {p % nk / n}\n" for p in nodes)
        file.write(f"$EndNodes\n$Elements\n1 {len(firsts)} 1 {len(firsts)}\n3 1 5 {len(firsts)}\n")
        for tag, first in enumerate(firsts, 1):
            file.write(f"{tag} {' '.join([tags[first + step] for step in turns[tag % 3]])}\n")
        file.write("$EndElements\n")


def write_bend(path: Path, cells: int) -> None:
    """The tutorial's mesh with more cells, from blockMesh."""
    shutil.copytree(BEND, path)
    across = round((cells / 3) ** (1 / 3))
    source = path / "system/blockMeshDict"
    text = source.read_text().replace("across 16", f"across {across}")
    source.write_text(text.replace("along 24", f"along {round(cells / 3 / across**2)}"))
    output_of(["blockMesh", "-case", str(path)], DEBIAN | dict(os.environ))


def cost_of_reading(suite: Suite, path: Path) -> tuple[float, float, int, int]:
    """Seconds, megabytes, cells and blocks."""
    start = time.monotonic()
    words = [*suite.command, "mesh", str(path), "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as child:
        text = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise MeasurementError(f"`{' '.join(words)}` failed.")
    report = json.loads(text)
    return time.monotonic() - start, usage.ru_maxrss * 1024 / 1e6, report["cells"], report["blocks"]


def readers(suite: Suite) -> list[Figure]:
    """The whole of `curvlb mesh`: reading hexahedra, finding blocks and joins, and the report.

    The files are text. The Gmsh file lists a T of square ducts in a random order. The OpenFOAM
    mesh is the tutorial's bend, from blockMesh if that is installed. Each time is the best of two.
    """
    writers = {"Gmsh, shuffled": write_junction}
    if shutil.which("blockMesh") and not suite.quick:
        writers["OpenFOAM"] = write_bend
    figures = []
    for name, write in writers.items():
        costs = []
        for cells in (200, 2000) if suite.quick else (200_000, 2_000_000):
            with tempfile.TemporaryDirectory() as folder:
                # In a process of its own, since a child's peak memory starts from its parent's.
                writer = Process(target=write, args=(Path(folder) / "mesh", cells))
                writer.start()
                writer.join()
                costs.append(min(cost_of_reading(suite, Path(folder) / "mesh") for _ in range(2)))
        small, (seconds, megabytes, cells, blocks) = costs
        note = f"{cells:,} cells in {blocks} blocks"
        figures += [
            Figure(f"time to read: {name}", seconds, " s", note),
            Figure(f"memory to read: {name}", megabytes, " MB", note),
            Figure(f"time over that for {small[2]:,} cells: {name}", seconds / small[0], "×"),
        ]
    return figures
