"""lbmpy's Cartesian D2Q9 or D3Q19 kernel (f64, BGK, AA pattern, OpenMP), tuned and timed on request.

Prints one JSON line with every trial and the best choice. Then each line of standard input gives a
number of seconds to run for, and is answered with the MLUPS. It is a process of its own because
OpenMP pins the main thread, and curvlb would inherit that if it were started from here.
"""

import argparse
import json
import math
import mmap
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import lbmpy
import numpy as np
import pystencils as ps
from lbmpy.advanced_streaming import Timestep
from numpy.typing import NDArray
from pystencils.jit import CpuJit

Array: TypeAlias = NDArray[np.float64]

STENCILS = {2: lbmpy.LBStencil(lbmpy.Stencil.D2Q9), 3: lbmpy.LBStencil(lbmpy.Stencil.D3Q19)}
WEIGHTS = {2: (4 / 9, 1 / 9, 1 / 36), 3: (1 / 3, 1 / 18, 1 / 36)}  # by a direction's length squared
RELAXATION_RATE = 1 / 0.9
LINE = 8  # doubles in a cache line
PAGE = 512  # doubles in a small page
MOST_ERROR = 1e-13

# Each instruction set's target and the CPU flag it needs. `compiler` leaves vectorising to g++.
ISAS = {
    "avx512": (ps.Target.X86_AVX512, "avx512f"),
    "avx2": (ps.Target.X86_AVX, "avx2"),
    "neon": (ps.Target.ARM_NEON, "asimd"),
    "compiler": (ps.Target.GenericCPU, "processor"),
}


@dataclass(frozen=True)
class Code:
    isa: str
    compressible: bool = False
    cse: str = "none"
    aligned: bool = True
    equilibrium: str = "continuous"  # or "discrete", the textbook's; they differ only on D3Q19


@dataclass(frozen=True)
class Storage:
    huge_pages: bool = True
    padding: str = "planes"  # "none", "rows" to whole cache lines, or "planes" onto distinct sets


def available_isas() -> list[str]:
    flags = Path("/proc/cpuinfo").read_text().split()
    return [name for name, (_, flag) in ISAS.items() if flag in flags]


@cache
def compile_steps(code: Code, dimensions: int, cache_folder: Path) -> list[Callable[..., None]]:
    """The even and the odd step."""
    config = ps.CreateKernelConfig(target=ISAS[code.isa][0], default_dtype="float64")
    config.jit = CpuJit(objcache=cache_folder)
    config.cpu.openmp.enable = True
    config.cpu.vectorize.enable = code.isa != "compiler"
    config.cpu.vectorize.assume_aligned = code.aligned
    config.cpu.vectorize.assume_inner_stride_one = True
    optimisation = lbmpy.LBMOptimisation(
        cse_pdfs=code.cse == "pdfs", cse_global=code.cse == "global", field_layout="fzyx"
    )
    return [
        lbmpy.create_lb_function(
            lbm_config=lbmpy.LBMConfig(
                stencil=STENCILS[dimensions],
                method=lbmpy.Method.SRT,
                relaxation_rate=RELAXATION_RATE,
                compressible=code.compressible,
                zero_centered=True,
                continuous_equilibrium=dimensions == 2 or code.equilibrium == "continuous",
                streaming_pattern="aa",
                timestep=timestep,
            ),
            lbm_optimisation=optimisation,
            config=config,
        )
        for timestep in (Timestep.EVEN, Timestep.ODD)
    ]


def allocate(storage: Storage, size: list[int]) -> Array:
    """Populations as [x, y, direction] or [x, y, z, direction], with one ghost layer.

    x is contiguous, and is the last of `size`, as curvlb's last index is.
    """
    shape = [cells + 2 for cells in reversed(size)]
    row = shape[0] if storage.padding == "none" else -(-shape[0] // LINE) * LINE
    strides = [1, *(row * math.prod(shape[1:axis]) for axis in range(1, len(size) + 1))]
    if storage.padding == "planes":
        strides[-1] = -(-strides[-1] // PAGE) * PAGE + 7 * LINE
    first = LINE - 1  # so that the first real cell starts a cache line
    directions = len(STENCILS[len(size)])
    memory = mmap.mmap(-1, 8 * (first + directions * strides[-1]), flags=mmap.MAP_PRIVATE)
    if Path("/sys/kernel/mm/transparent_hugepage").exists():
        memory.madvise(mmap.MADV_HUGEPAGE if storage.huge_pages else mmap.MADV_NOHUGEPAGE)
    return np.ndarray((*shape, directions), np.float64, memory, 8 * first, [8 * n for n in strides])


def plain_step(f: Array, code: Code) -> Array:
    """Textbook BGK on departures from the weights: collide, then stream periodically."""
    axes = tuple(range(f.ndim - 1))
    stencil = STENCILS[len(axes)]
    velocities = np.array(list(stencil), dtype=float)
    lengths = (velocities**2).sum(axis=1).astype(int)
    excess = f.sum(axis=-1, keepdims=True)
    density = 1 + excess if code.compressible else 1
    u = f @ velocities / density
    cu = u @ velocities.T
    uu = (u * u).sum(axis=-1, keepdims=True)
    terms = 3 * cu + 4.5 * cu * cu - 1.5 * uu
    if len(axes) == 3 and code.equilibrium == "continuous":
        # It also has the Maxwellian's fourth moments, to second order in u.
        across = (u * u) @ (1 - velocities**2).T
        terms += np.array([0.5, -1.5, 1.5])[lengths] * across
    equilibrium = np.array(WEIGHTS[len(axes)])[lengths] * (excess + density * terms)
    after = f + RELAXATION_RATE * (equilibrium - f)
    return np.stack([np.roll(after[..., k], c, axes) for k, c in enumerate(stencil)], axis=-1)


class Peer:
    def __init__(self, code: Code, storage: Storage, size: list[int], cache_folder: Path) -> None:
        self.code = code
        self.steps = compile_steps(code, len(size), cache_folder)
        self.cells = math.prod(size)
        self.f = allocate(storage, size)
        self.run_pair()  # each thread touches its own rows first
        layers = self.f.T.swapaxes(0, 1)  # along the slowest index
        noise = np.random.default_rng(1).uniform(-1e-3, 1e-3, (7, *layers.shape[1:]))
        for number, layer in enumerate(layers):
            layer[...] = noise[number % len(noise)]

    def run_pair(self) -> None:
        for step in self.steps:
            step(src=self.f)

    def error(self) -> float:
        """Two steps against `plain_step`, in a window across the middle, where threads meet."""
        reach = 32 if self.f.ndim == 3 else 12
        middle = tuple(
            slice(max(1, n // 2 - reach), min(n - 1, n // 2 + reach)) for n in self.f.shape[:-1]
        )
        expected = np.random.default_rng(2).uniform(-1e-3, 1e-3, self.f[middle].shape)
        self.f[middle] = expected
        for _ in self.steps:
            expected = plain_step(expected, self.code)
        self.run_pair()
        return float(np.abs(self.f[middle] - expected)[(slice(2, -2),) * len(middle)].max())

    def mlups(self, seconds: float) -> float:
        start, pairs = time.perf_counter(), 0
        while pairs == 0 or time.perf_counter() - start < seconds:
            self.run_pair()
            pairs += 1
        return 2e-6 * pairs * self.cells / (time.perf_counter() - start)


def tune(size: list[int], seconds: float, cache_folder: Path) -> tuple[Peer, dict[str, Any]]:
    """Changes one option at a time, and keeps it if it wins when timed in turn with the best."""
    isas = available_isas()
    code, storage = Code(isas[0]), Storage()
    best = checked(Peer(code, storage, size, cache_folder))
    changes: list[tuple[dict[str, Any], dict[str, Any]]] = [
        ({"cse": "global"}, {}),
        ({"cse": "pdfs"}, {}),
        ({"compressible": True}, {}),
        *([({"equilibrium": "discrete"}, {})] if len(size) == 3 else []),
        *(({"isa": isa}, {}) for isa in isas[1:]),
        ({}, {"padding": "rows"}),
        ({}, {"huge_pages": False}),
        ({"aligned": False}, {"padding": "none"}),
    ]
    trials = []
    for code_change, storage_change in changes:
        choice = replace(code, **code_change), replace(storage, **storage_change)
        rival = checked(Peer(*choice, size, cache_folder))
        rates = np.array([(best.mlups(seconds), rival.mlups(seconds)) for _ in range(5)])
        gain = float(np.median(rates[:, 1] / rates[:, 0]))
        trial = asdict(choice[0]) | asdict(choice[1])
        trials.append(trial | {"mlups": rates[:, 1].max(), "gain": gain, "kept": gain > 1})
        print(f"lbmpy with {code_change | storage_change}: {gain:.2f} times", file=sys.stderr)
        if gain > 1:
            best, (code, storage) = rival, choice
        del rival
    choices = asdict(code) | asdict(storage)
    return best, {"version": lbmpy.__version__, "best": choices, "trials": trials}


def checked(peer: Peer) -> Peer:
    error = peer.error()
    if not error <= MOST_ERROR:
        sys.exit(f"lbmpy with {peer.code} differs from plain BGK by {error:.1e}.")
    return peer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, nargs="+", required=True, help="NI NJ, or NI NJ NK")
    parser.add_argument("--seconds", type=float, default=0.1, help="per sample while tuning")
    parser.add_argument("--cache", type=Path, required=True, help="folder for compiled kernels")
    arguments = parser.parse_args()
    peer, report = tune(arguments.size, arguments.seconds, arguments.cache)
    print(json.dumps(report | {"error": peer.error()}), flush=True)
    for line in sys.stdin:
        print(peer.mlups(float(line)), flush=True)
    checked(peer)


if __name__ == "__main__":
    main()
