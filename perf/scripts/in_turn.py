"""Times the benchmark's cavity with two builds of libcurvlb, which take turns in one process.

A shared machine's speed changes within seconds, so two runs of `curvlb bench` can differ by more
than two builds do. Only functions that every release has are called.
"""

import argparse
import ctypes
import json
import math
import random
import statistics
import time
from array import array
from ctypes import byref, c_char_p, c_double, c_int, c_int64, c_void_p

from programs import MeasurementError
from tables import Row

LID_SPEED = 0.05
UPDATES_PER_TURN = 2e6


class Info(ctypes.Structure):
    """The start of clb_info."""

    _fields_ = (
        ("sizes", c_int * 2),
        ("threads", c_int),
        ("tile", c_int),
        ("depth", c_int),
        ("state_values", c_int),
        ("damped", c_int),
        ("steps", c_int64 * 2),
        ("numbers", c_double * 9),
        ("scheme", c_char_p),
        ("lattice", c_char_p),
        ("precision", c_char_p),
        ("variant", c_char_p),
        ("isa", c_char_p),
        ("geometry", c_char_p),
    )


def vertices(geometry: str, rows: int, columns: int) -> "tuple[array[float], array[float]]":
    """The mesh of perf/workload.c."""
    x, y = array("d"), array("d")
    waves = [math.sin(math.tau * j / columns) for j in range(columns + 1)]
    for i in range(rows + 1):
        xi = i / rows
        place = i - (geometry != "uniform") * rows * 0.1 * math.sin(math.tau * xi) / math.tau
        bulge = (geometry == "general") * 0.01 * min(rows, columns) * (4 * xi * (1 - xi)) ** 4
        x.extend([place + bulge * wave for wave in waves])
        y.extend([j + bulge * wave for j, wave in enumerate(waves)])
    return x, y


def address(numbers: "array[float]") -> c_void_p:
    return c_void_p(numbers.buffer_info()[0])


class Cavity:
    """A solver of one library, with that library's own choice of kernel."""

    def __init__(self, library: str, job: argparse.Namespace) -> None:
        self.library = ctypes.CDLL(library)
        self.library.clb_solver_info.restype = ctypes.POINTER(Info)
        mesh, setup, self.solver = c_void_p(), c_void_p(), c_void_p()
        x, y = vertices(job.geometry, job.rows, job.columns)
        self.call("mesh_create", job.rows + 1, job.columns + 1, address(x), address(y), byref(mesh))
        self.call("setup_create", byref(setup))
        self.library.clb_setup_flow(setup, c_double(LID_SPEED), c_double(job.rows), c_double(0.12))
        self.library.clb_setup_threads(setup, job.threads)
        for side in range(4):
            self.library.clb_setup_wall(setup, side, c_double(LID_SPEED if side == 0 else 0))
        self.call("setup_choose", setup, b"precision", job.precision.encode())
        self.call("solver_create", mesh, setup, byref(self.solver))
        self.info = self.library.clb_solver_info(self.solver).contents
        if self.info.geometry.decode() != job.geometry or self.info.damped:
            raise MeasurementError(f"{library} did not take the plain {job.geometry} path.")
        # Some CPUs work faster on the zeros of a state at rest.
        noise, count = random.Random(1), job.columns * self.info.state_values
        row = array("d", [noise.uniform(-1e-5, 1e-5) for _ in range(count)])
        for i in range(job.rows):
            self.call("set_state", self.solver, i, 1, address(row), c_int64(1))

    def call(self, name: str, *arguments: object) -> None:
        error = ctypes.create_string_buffer(4096)
        if getattr(self.library, f"clb_{name}")(*arguments, error) != 0:
            raise MeasurementError(error.value.decode())

    def seconds_for(self, steps: int) -> float:
        start = time.perf_counter()
        self.call("step", self.solver, c_int64(steps))
        return time.perf_counter() - start


def compare(job: argparse.Namespace) -> Row:
    """The gain is the median, over the turns, of the ratio between the two."""
    now, before = Cavity(job.now, job), Cavity(job.before, job)
    cells, passes = job.rows * job.columns, math.lcm(now.info.depth, before.info.depth)
    steps = passes * math.ceil(UPDATES_PER_TURN / (cells * passes))
    turns: list[tuple[float, float]] = []
    end = time.monotonic() + job.seconds
    while len(turns) < 3 or time.monotonic() < end:
        turns.append((now.seconds_for(steps), before.seconds_for(steps)))
    low, gain, high = statistics.quantiles([old / new for new, old in turns], n=4)
    row: Row = {key: getattr(job, key) for key in ("geometry", "precision", "rows", "columns")}
    row |= {"threads": now.info.threads, "turns": len(turns), "steps_per_turn": steps}
    row |= {"gain": gain, "lower_quartile": low, "upper_quartile": high}
    for side, (prefix, cavity) in enumerate((("", now), ("release_", before))):
        row[f"{prefix}best_mlups"] = 1e-6 * cells * steps / min(turn[side] for turn in turns)
        row[f"{prefix}variant"] = cavity.info.variant.decode()
        row |= {f"{prefix}tile": cavity.info.tile, f"{prefix}depth": cavity.info.depth}
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("now", "before", "geometry", "precision"):
        parser.add_argument(f"--{name}", required=True)
    for name in ("rows", "columns", "threads"):
        parser.add_argument(f"--{name}", type=int, required=True)
    parser.add_argument("--seconds", type=float, required=True)
    print(json.dumps(compare(parser.parse_args())))


if __name__ == "__main__":
    main()
