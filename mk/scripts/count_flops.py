#!/usr/bin/env python3
"""Counts the instructions in each row kernel's loop, from x86-64 or AArch64 object files.

    mk/scripts/count_flops.py build/kernels/tuned/avx2-64.o        prints a table
    mk/scripts/count_flops.py --source build/kernels/tuned/*.o     prints the C of perf/operations.h

An update is either a loop for each half, or one loop over two vectors. Of its several compilations
this reports the cheapest, which has no body force and no damping.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

FUNCTION = re.compile(r"^[0-9a-f]+ <(\w+)>:$")
INSTRUCTION = re.compile(r"^\s*([0-9a-f]+):\s+([\w.]+)\s*(.*)$")
FUSED = re.compile(r"vfn?m(add|sub)\d+p[sd]$|fml[as]$")
PRODUCT = re.compile(r"v?(mul|div)p[sd]$|f(mul|div)$")
SUM = re.compile(r"v?(add|sub)p[sd]$|f(add|sub)$")
DIVISION = re.compile(r"v?divp[sd]$|fdiv$")
JUMP = re.compile(r"j\w+$|b(\.\w+)?$|[ct]bn?z$")
MEMBERS = {
    "": "update[CELLS_ANY]",
    "_symmetric": "update[CELLS_SYMMETRIC]",
    "_square": "update[CELLS_SQUARE]",
    "_metric": "metric",
}


class Instruction(NamedTuple):
    address: int
    name: str
    operands: str


def disassemble(path: str) -> dict[str, list[Instruction]]:
    objdump = os.environ.get("OBJDUMP", "objdump")
    listing = subprocess.check_output([objdump, "-d", "--no-show-raw-insn", path], text=True)
    functions: dict[str, list[Instruction]] = {}
    body: list[Instruction] = []
    for line in listing.splitlines():
        if function := FUNCTION.match(line):
            body = functions.setdefault(function[1], [])
        elif found := INSTRUCTION.match(line):
            body.append(Instruction(int(found[1], 16), found[2], found[3]))
    return functions


def count(loop: list[Instruction], kind: re.Pattern[str]) -> int:
    return sum(bool(kind.match(i.name)) for i in loop)


def flops(loop: list[Instruction]) -> int:
    return 2 * count(loop, FUSED) + count(loop, PRODUCT) + count(loop, SUM)


def arithmetic_loops(body: list[Instruction]) -> list[list[Instruction]]:
    """Leaves out those too long to be innermost."""
    place = {i.address: k for k, i in enumerate(body)}
    loops = []
    for end, jump in enumerate(body):
        target = JUMP.match(jump.name) and re.search(r"([0-9a-f]+) <", jump.operands)
        if target and 0 < end - (start := place.get(int(target[1], 16), end)) < 1500:
            loops.append(body[start : end + 1])
    return sorted((x for x in loops if flops(x) > 18), key=lambda x: (flops(x), len(x)))


def cheapest(name: str, body: list[Instruction]) -> tuple[list[Instruction], int]:
    """The instructions of a whole update, or none, and how many vectors they take."""
    loops = arithmetic_loops(body)
    straight = [x for x in loops if count(x, JUMP) == 1]
    if name.endswith("_metric"):
        return (straight[-1] if straight else []), 1
    for loop in loops:
        if count(loop, DIVISION) == 2 and count(loop, JUMP) <= 4:
            return loop, 2
    first = next((x for x in straight if count(x, DIVISION)), None)
    second = next((x for x in straight if not count(x, DIVISION)), None)
    return (first + second if first and second else []), 1


def kernels_in(path: str) -> dict[tuple[str, str], tuple[list[Instruction], int]]:
    """By the model, and the end of the function's name."""
    functions = disassemble(path)
    models = [name.removesuffix("_metric") for name in functions if name.endswith("_metric")]
    pattern = re.compile(f"({'|'.join(models)})({'|'.join(MEMBERS)})")
    named = ((pattern.fullmatch(name), body) for name, body in sorted(functions.items()))
    return {(name[1], name[2]): cheapest(name[0], body) for name, body in named if name}


def print_source(paths: list[str]) -> None:
    print('#include "perf/operations.h"\n')
    print("const LoopCounts counted_loops[ISAS][PRECISIONS][MODELS] = {")
    for path in paths:
        isa, bits = Path(path).stem.upper().split("-")
        for (model, end), (loop, vectors) in kernels_in(path).items():
            counts = ", ".join(str(count(loop, kind) / vectors) for kind in (FUSED, PRODUCT, SUM))
            index = f"[ISA_{isa}][PRECISION_F{bits}][MODEL_{model.upper()}]"
            print(f"    {index}.{MEMBERS[end]} = {{{counts}}},")
    print("};")


def print_table(path: str) -> None:
    headings = ["flops", "fused", "mul", "add", "stack", "all"]
    print(f"{'kernel':24}" + "".join(f"{heading:>7}" for heading in headings))
    for (model, end), (loop, vectors) in kernels_in(path).items():
        stack = sum(bool(re.search(r"%rsp|\(%rbp\)|\[sp", i.operands)) for i in loop)
        cells = [flops(loop), *(count(loop, k) for k in (FUSED, PRODUCT, SUM)), stack, len(loop)]
        print(f"{model + end:24}" + "".join(f"{n // vectors:7}" for n in cells))


if __name__ == "__main__":
    if sys.argv[1] == "--source":
        print_source(sys.argv[2:])
    else:
        print_table(sys.argv[1])
