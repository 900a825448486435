"""The parts of the results that time the D3Q19 kernels."""

import json
import sys

from kernel_parts import EXTREMES, speed
from peer_part import start_peer, time_in_turn, trial_figure
from programs import THREADS, MeasurementError, Suite, by_problem, fastest, of_kind
from run_part import peak_bytes
from tables import Figure, Row, save_csv

SIDE = 200
MESHES = {
    "uniform": "cubes",
    "rows": "one axis stretched",
    "extruded": "extruded",
    "general": "general",
}
BASELINE_SWEEPS = ("pull", "aa")


def cube(suite: Suite, side: int) -> list[int]:
    return 3 * [suite.cells(side)]


def size_of(cells: list[int]) -> str:
    return "x".join(map(str, cells))


def damping_of(geometry: str) -> str:
    return "off" if geometry == "uniform" else "on"


def mesh_of(row: Row) -> str:
    form = "damped" if row["damped"] else "plain"
    return f"{MESHES[row['geometry']]}, {form}, {row['precision']}"


def peak_memory(suite: Suite, row: Row) -> Figure:
    size = size_of([row[f"cells_{index}"] for index in "ijk"])
    options = f"--geometry={row['geometry']} --damping={damping_of(row['geometry'])} --size={size}"
    options += " --variant=auto --repeats=1 --seconds=0.001"
    peak = peak_bytes([*suite.command, "bench", *options.split()])
    note = f"{peak / 1e6:.0f} MB; the kernel holds {row['bytes_per_cell']:.0f}"
    return Figure(f"bytes per cell at the peak: {mesh_of(row)}", peak / row["cells"], note=note)


def peers_3d(suite: Suite) -> list[Figure]:
    """The solver's own choice on 200 x 200 x 200 cells, beside lbmpy's tuned D3Q19 kernel in f64.

    curvlb runs a cavity with a sliding lid, and lbmpy has no boundaries. Every ratio is to lbmpy's
    best repeat of the whole run. The memory is the peak resident set of a process that makes the
    mesh and the solver, and marches.
    """
    cells = cube(suite, SIDE)
    rows = []
    with start_peer(suite, cells) as peer:
        report = json.loads(peer.answer())
        for geometry in MESHES:
            print(f"  {geometry}", file=sys.stderr)
            mesh = {"geometry": geometry, "damping": damping_of(geometry), "size": size_of(cells)}
            counts = [1, THREADS] if geometry in EXTREMES else [THREADS]
            for precision, threads in (("f64", counts), ("f32", [THREADS])):
                rows += time_in_turn(
                    suite, peer, 0.5, 4, precision=precision, threads=threads, **mesh
                )
    save_csv(suite.folder / "bench.csv", rows)
    theirs = max(row["lbmpy_best_mlups"] for row in rows)
    paired = [row for row in rows if row["threads"] == THREADS]
    if len(paired) != 2 * len(MESHES):
        raise MeasurementError(f"OpenMP did not start {THREADS} threads.")
    figures = [trial_figure(suite, report, cells, theirs)]
    for row in paired:
        note = f"{speed(row)}; lbmpy {theirs:.1f} with {report['best']['isa']}"
        figures.append(Figure(f"over lbmpy: {mesh_of(row)}", row["best_mlups"] / theirs, note=note))
    doubles = [row for row in paired if row["precision"] == "f64" and row["geometry"] in EXTREMES]
    for one, two in zip([row for row in rows if row["threads"] == 1], doubles, strict=True):
        ratio = two["best_mlups"] / one["best_mlups"]
        note = f"{speed(two)}; {one['best_mlups']:.1f} on one"
        figures.append(Figure(f"two threads over one: {mesh_of(two)}", ratio, note=note))
    return figures + [peak_memory(suite, row) for row in doubles]


def baselines(suite: Suite) -> list[Figure]:
    """The population kernels under their roofs on 200 x 200 x 200 cubes, beside the solver's own.

    A roof is measured with the kernel's own 19 streams. The last figure takes the highest bandwidth
    that any pattern reached, which is the harder test.
    """
    listed = of_kind(suite.curvlb("list", lattice="d3q19", geometry="uniform"), "variant")
    names = [row["variant"] for row in listed if row["sweep"] in BASELINE_SWEEPS]
    size = size_of(cube(suite, SIDE))
    rows = suite.roofline(
        size=size, geometry="uniform", variant=[*names, "auto"], repeats=10, out=suite.folder
    )
    variants = of_kind(rows, "variant")
    figures = [
        Figure(
            f"{row['variant']}, of its roof",
            row["roof_percent"],
            unit="%",
            note=f"{speed(row)}; {row['bound']} allows {row['roof_mlups']:.1f}",
        )
        for row in variants
    ]
    best = fastest([row for row in variants if row["variant"] in names])
    top = max(row["memory_gbytes_per_second"] for row in of_kind(rows, "bandwidth"))
    moved = best["best_mlups"] * best["bytes_per_update"] / 1000
    note = f"{best['variant']} moves {moved:.1f} GB/s of {top:.1f}"
    what = "best baseline, of the highest bandwidth"
    return [*figures, Figure(what, 100 * moved / top, unit="%", note=note)]


def variants_3d(suite: Suite) -> list[Figure]:
    """Every tuned D3Q19 variant under its roof on 128 x 128 x 128 cells, in the plain form and f64.

    Then the solver's own choice with each of the two widest instruction sets.
    """
    listed = of_kind(suite.curvlb("list", lattice="d3q19"), "variant")
    names = [row["variant"] for row in listed if row["variant"] != "reference"]
    mesh: Row = {"size": size_of(cube(suite, 128)), "geometry": EXTREMES}
    rows = suite.roofline(variant=names, repeats=3, out=suite.folder, **mesh)
    figures = []
    for group in by_problem(of_kind(rows, "variant")).values():
        best = fastest(group)
        what = f"best variant, of its roofline: {mesh_of(best)}"
        note = f"{speed(best)}; {best['bound']} allows {best['roof_mlups']:.1f}"
        figures.append(Figure(what, best["roof_percent"], unit="%", note=note))
    isas = suite.isas()[-2:]
    for group in by_problem(suite.bench(0.2, variant="auto", isa=isas, **mesh)).values():
        what = f"{isas[0]} over {isas[-1]}: {mesh_of(group[0])}"
        note = f"{speed(group[0])}; {group[-1]['best_mlups']:.1f} with {isas[-1]}"
        figures.append(Figure(what, group[0]["best_mlups"] / group[-1]["best_mlups"], note=note))
    return figures
