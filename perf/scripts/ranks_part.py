"""Two MPI ranks beside two threads, and a model of many more."""

import math
from dataclasses import replace

from programs import THREADS, Suite, fastest
from run_part import peak_bytes, run_case
from tables import Figure, Row, save_csv

MPIRUN = (
    *("mpirun", "--allow-run-as-root", "--bind-to", "core", "-n", str(THREADS)),
    *("-x", "OMP_NUM_THREADS=1", "--mca", "pml", "ob1", "--mca", "btl", "self,vader"),
)
LATENCY = 2e-6  # seconds
BANDWIDTH = 12.5e9 / 64  # bytes a second for each rank
COLUMNS, STRONG_ROWS, WEAK_ROWS = 3072, 32000, 320
COUNTS = (20, 100, 250, 1000)


def projected(sample: Row, count: int) -> float:
    """MLUPS of `count` ranks, if each is like one of the sample's but has two neighbours."""
    updates = sample["cells_i"] / sample["ranks"] * sample["cells_j"] * sample["depth"]
    computing = updates / (1e6 * sample["best_mlups"] / sample["ranks"])
    halos = 2 * (sample["messages_per_pass"] * LATENCY + sample["bytes_sent_per_pass"] / BANDWIDTH)
    agreeing = 2 * LATENCY * math.ceil(math.log2(count))
    return float(count * updates / (computing + halos + agreeing) / 1e6)


def scaling(shared: Suite) -> list[Figure]:
    def sample(rows: int) -> Row:
        size = f"{THREADS * shared.cells(rows)}x{shared.cells(COLUMNS)}"
        return shared.bench(variant="auto", size=size, threads=1)[0]

    weak = sample(WEAK_ROWS)
    figures, table = [], []
    for kind, samples in (
        ("strong", [sample(STRONG_ROWS // count) for count in COUNTS]),
        ("weak", [weak] * len(COUNTS)),
    ):
        ideal = samples[0]["best_mlups"] / THREADS
        for count, each in zip(COUNTS, samples, strict=True):
            mlups, rows = projected(each, count), each["cells_i"] // THREADS
            message = each["bytes_sent_per_pass"] / each["messages_per_pass"]
            what = f"a model, not measured: {kind} scaling, efficiency on {count} ranks"
            note = f"{mlups:.0f} MLUPS; {rows} rows a rank, messages of {message / 1e3:.0f} kB"
            figures.append(Figure(what, 100 * mlups / count / ideal, unit="%", note=note))
            table.append({"scaling": kind, "model_ranks": count, "model_mlups": mlups} | each)
    save_csv(shared.folder / "model.csv", table)
    return figures


def ranks(suite: Suite) -> list[Figure]:
    """Two ranks of one thread and one rank of two, in turn, on a general mesh of 3072 x 3072 cells.

    Memory is the peak resident set of the larger rank. The run has 4.2 million cells, and writes
    every default output.

    The scaling figures are a model. Strong scaling shares 32,000 x 3072 cells, and weak scaling
    gives each rank 320 x 3072. A rank has one core. Its speed and its messages are measured on two
    ranks with as many rows each. The model adds two neighbours and one reduction a pass, with no
    credit for overlap, on a network with a latency of 2 microseconds and 100 Gbit/s for every 64
    ranks. It leaves out uneven cores, 64 ranks competing for memory, start-up and output.
    """
    shared = replace(suite, launcher=MPIRUN)
    size = suite.cells(3072)
    sides = ((shared, 1), (suite, THREADS))
    turns = [
        [each.bench(variant="auto", size=size, threads=threads)[0] for each, threads in sides]
        for _ in range(3)
    ]
    apart, together = (fastest([turn[k] for turn in turns])["best_mlups"] for k in (0, 1))
    words = ["bench", "--variant=auto", f"--size={size}", "--repeats=1"]
    benches = [peak_bytes([*each.command, *words]) for each, _ in sides]
    runs = [run_case(each, "memory", 724, 100)["peak_bytes"] for each, _ in sides]
    note = f"{apart:.1f} and {together:.1f} MLUPS"
    figures = [Figure("two ranks over two threads", apart / together, note=note)]
    for what, (part, whole) in (("bench", benches), ("a whole run", runs)):
        note = f"{part / 1e6:.0f} and {whole / 1e6:.0f} MB"
        figures.append(Figure(f"a rank's share of memory: {what}", part / whole, note=note))
    return figures + scaling(shared)
