"""The parts of the results that need only `curvlb bench`, `curvlb roofline` and likwid-bench."""

from programs import (
    THREADS,
    Suite,
    by_problem,
    fastest,
    likwid_bench,
    likwid_test,
    of_kind,
    problem_of,
)
from tables import Figure, Row, save_csv

EXTREMES = ["uniform", "general"]
EVERY_PROBLEM: Row = {
    "scheme": ["corrected", "chen"],
    "lattice": ["d2q9", "d2q21"],
    "geometry": ["uniform", "rows", "general"],
    "precision": ["f64", "f32"],
}
PAPER: Row = {"scheme": "chen", "lattice": "d2q21", "geometry": "rows"}


def speed(row: Row) -> str:
    return f"{row['variant']} {row['best_mlups']:.1f} MLUPS with {row['isa']}"


def variants(suite: Suite) -> list[Figure]:
    """Every variant of chen D2Q21, beside the reference."""
    rows = suite.bench(size=suite.cells(768), repeats=3, out=suite.folder, **PAPER)
    best = fastest(rows)
    reference = next(row for row in rows if row["variant"] == "reference")
    ratio = best["best_mlups"] / reference["best_mlups"]
    note = f"{speed(best)}; {speed(reference)}"
    return [Figure("best D2Q21 variant over the reference", ratio, note=note)]


def copy(suite: Suite) -> list[Figure]:
    """chen D2Q21 on over 1 GB of state, beside likwid-bench's copy.

    The rate that a copy allows is its bandwidth, as likwid-bench counts it, over the 336 bytes of
    reading and writing 21 populations once.
    """
    test, size = likwid_test("copy", suite.isas()[-1]), suite.cells(2560)
    state = 21 * 8 * size**2
    before = likwid_bench(test, state, 10)
    names = [suite.variants("inplace")[-1], *suite.variants("blocked")]
    rows = suite.bench(size=size, variant=names, repeats=3, **PAPER)
    bandwidth = max(before, likwid_bench(test, state, 10))
    save_csv(suite.folder / "bench.csv", rows)
    allowed = 1000 * bandwidth / (2 * 21 * 8)
    note = f"{test} {bandwidth:.1f} GB/s allows {allowed:.1f} MLUPS"

    def share(what: str, row: Row) -> Figure:
        percent = 100 * row["best_mlups"] / allowed
        return Figure(what, percent, unit="%", note=f"{speed(row)}; {note}")

    return [
        share("best D2Q21 variant, of the copy rate", fastest(rows)),
        share("the same without blocking", rows[0]),
        Figure("populations held in that run", state / 1e9, unit=" GB"),
    ]


def roofline(suite: Suite) -> list[Figure]:
    """The in-place and blocked variants of every model, geometry and precision."""
    names = suite.variants("inplace", "blocked")
    size = suite.cells(1536)
    rows = suite.roofline(size=size, variant=names, repeats=6, out=suite.folder, **EVERY_PROBLEM)
    blocked = suite.variants("blocked")
    figures = []
    for problem, group in by_problem(of_kind(rows, "variant")).items():
        best = fastest([row for row in group if row["variant"] not in blocked])
        note = f"{speed(best)}; {best['bound']} allows {best['roof_mlups']:.1f}"
        what = f"best unblocked, of its roofline: {problem}"
        figures.append(Figure(what, best["roof_percent"], unit="%", note=note))
    return figures


def all_variants(suite: Suite) -> list[Figure]:
    """Every variant of the default model under its roof."""
    rows = suite.roofline(size=suite.cells(1024), repeats=3, out=suite.folder)
    best = fastest(of_kind(rows, "variant"))
    what = f"best variant, of its roofline: {problem_of(best)}"
    note = f"{speed(best)}; {best['bound']} allows {best['roof_mlups']:.1f}"
    return [Figure(what, best["roof_percent"], unit="%", note=note)]


def ceilings(suite: Suite) -> list[Figure]:
    """The roofline's ceilings beside likwid-bench's, on the same working sets.

    likwid-bench leaves out the line that a copy loads before it writes it. Beyond L1, its copy is
    multiplied by 1.5 to count that. It is the best of three runs, which come after ours, so a
    machine's drift shows in the ratios.
    """
    isa = suite.isas()[-1]
    rows = suite.roofline(size=16, variant="auto")
    runs = range(1 if suite.quick else 3)
    pairs = []
    for row in of_kind(rows, "bandwidth"):
        if (row["read_streams"], row["write_streams"]) != (1, 1):
            continue
        for level in ("l1", "l2", "l3", "memory"):
            size, ours = row[f"{level}_working_set"], row[f"{level}_gbytes_per_second"]
            iterations = max(3, round(suite.seconds(0.1) * 1e9 * ours / size))
            test = likwid_test(row["pattern"], isa)
            theirs = max(likwid_bench(test, size, iterations) for _ in runs)
            theirs *= 1.5 if row["pattern"] == "copy" and level != "l1" else 1
            pairs.append((f"{level.capitalize()} {row['pattern']}", ours, theirs, "GB/s"))
    for row in of_kind(rows, "peak"):
        if row["isa"] == isa:
            name = "peakflops" if row["precision"] == "f64" else "peakflops_sp"
            test = likwid_test(name, isa) + ("" if isa == "baseline" else "_fma")
            iterations = round(suite.seconds(0.2) * 5e5)
            theirs = max(likwid_bench(test, 16000 * THREADS, iterations, "MFlops/s") for _ in runs)
            pairs.append((f"{isa} {row['precision']} peak", row["gflops"], theirs, "GFLOP/s"))
    return [
        Figure(f"ceiling over likwid-bench's: {what}", a / b, note=f"{a:.1f} and {b:.1f} {unit}")
        for what, a, b, unit in pairs
    ]


def gains_of_two_threads(rows: list[Row]) -> list[Figure]:
    figures = []
    for problem, group in by_problem(rows).items():
        one, two = (fastest([row for row in group if row["threads"] == n]) for n in (1, THREADS))
        what = f"two threads over one: {problem}, {two['cells_i']}x{two['cells_j']}"
        note = f"{speed(two)}; {one['best_mlups']:.1f} on one"
        figures.append(Figure(what, two["best_mlups"] / one["best_mlups"], note=note))
    return figures


def threads(suite: Suite) -> list[Figure]:
    """The blocked kernels on one thread and on two: all at 1024 x 1024, `corrected` at 3072 x 3072.

    Repeats are many and short, since two shared cores are seldom both free for long.
    """
    options: Row = {"variant": suite.variants("blocked"), "threads": [1, THREADS], "repeats": 60}
    rows = suite.bench(0.02, size=suite.cells(1024), out=suite.folder, **options, **EVERY_PROBLEM)
    options |= {"size": suite.cells(3072), "precision": ["f64", "f32"], "repeats": 20}
    large = [suite.bench(0.02, geometry=kind, **options) for kind in ("uniform", "rows", "general")]
    return [figure for each in (rows, *large) for figure in gains_of_two_threads(each)]


def small(suite: Suite) -> list[Figure]:
    """Small meshes with the default number of threads and with one.

    Where the default is one thread, the two are the same run, so their ratio shows only the noise.
    """
    sizes = ["8x8", "16x16", "32x32", "64x8", "64x64", "128x128", "256x256"]
    options: Row = {"variant": "auto", "threads": ["auto", 1], "repeats": 9}
    rows = suite.bench(0.01, size=sizes, geometry=EXTREMES, **options)
    save_csv(suite.folder / "bench.csv", rows)
    figures = []
    for default, one in zip(rows[::2], rows[1::2], strict=True):
        size = f"{one['cells_i']}x{one['cells_j']}"
        what = f"default over one thread: {one['geometry']}, {size}"
        ratio = default["best_mlups"] / one["best_mlups"]
        note = f"{speed(default)} on {default['threads']} of {THREADS} threads"
        figures.append(Figure(what, ratio, note=note))
    return figures


def sizes(suite: Suite) -> list[Figure]:
    """The solver's own choice on 1, 3 and 10 million cells."""
    sides = [suite.cells(side) for side in (1000, 1778, 3163)]
    rows = suite.bench(0.2, size=sides, geometry=EXTREMES, variant="auto", out=suite.folder)
    figures = []
    for problem, group in by_problem(rows).items():
        times = [1000 / row["best_mlups"] for row in group]
        what = f"time per cell, slowest size over fastest: {problem}"
        note = ", ".join(f"{time:.2f}" for time in times) + " ns"
        figures.append(Figure(what, max(times) / min(times), note=note))
    return figures


def isas(suite: Suite) -> list[Figure]:
    """The solver's own choice with each of the two widest instruction sets."""
    names = suite.isas()[-2:]
    options: Row = {"variant": "auto", "isa": names, "repeats": 3}
    rows = suite.bench(size=suite.cells(768), **options, **EVERY_PROBLEM)
    save_csv(suite.folder / "bench.csv", rows)
    figures = []
    for problem, group in by_problem(rows).items():
        ratio = group[0]["best_mlups"] / group[-1]["best_mlups"]
        note = f"{speed(group[0])}; {group[-1]['best_mlups']:.1f} with {names[-1]}"
        figures.append(Figure(f"{names[0]} over {names[-1]}: {problem}", ratio, note=note))
    return figures


def blocks(suite: Suite) -> list[Figure]:
    """A general mesh of 1024 x 1024 cells, whole and cut into 16 turned blocks, in turn."""
    options: Row = {"variant": "auto", "size": suite.cells(1024)}
    turns = [[suite.bench(blocks=n, **options)[0] for n in (1, 4)] for _ in range(3)]
    whole, cut = (fastest([turn[k] for turn in turns]) for k in (0, 1))
    ratio = cut["best_mlups"] / whole["best_mlups"]
    return [Figure("16 turned blocks over one", ratio, note=f"{speed(cut)}; {speed(whole)}")]
