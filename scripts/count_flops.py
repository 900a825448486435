#!/usr/bin/env python3
"""Counts the instructions in each row kernel's loop, from an x86-64 object file.

Usage: scripts/count_flops.py build/kernels/tuned/avx512-64.o

The flops per cell go in kernels/variants.c. An update is either a loop for each half, or one loop
over two vectors. Of its several compilations this reports the cheapest, which has no body force and
no damping.
"""

import re
import subprocess
import sys
from typing import NamedTuple

FUNCTION = re.compile(r"^[0-9a-f]+ <(\w+)>:$")
INSTRUCTION = re.compile(r"^\s*([0-9a-f]+):\s+(\w+)\s*(.*)$")
FUSED = re.compile(r"^vfn?m(add|sub)\d+p[sd]$")
SINGLE = re.compile(r"^v?(add|sub|mul|div)p[sd]$")


class Instruction(NamedTuple):
    address: int
    name: str
    operands: str


def disassemble(path: str) -> dict[str, list[Instruction]]:
    listing = subprocess.check_output(["objdump", "-d", "--no-show-raw-insn", path], text=True)
    functions: dict[str, list[Instruction]] = {}
    body: list[Instruction] = []
    for line in listing.splitlines():
        if function := FUNCTION.match(line):
            body = functions.setdefault(function[1], [])
        elif found := INSTRUCTION.match(line):
            body.append(Instruction(int(found[1], 16), found[2], found[3]))
    return functions


def flops(loop: list[Instruction]) -> int:
    return sum(2 if FUSED.match(i.name) else bool(SINGLE.match(i.name)) for i in loop)


def count(loop: list[Instruction], prefix: str) -> int:
    return sum(i.name.startswith(prefix) for i in loop)


def arithmetic_loops(body: list[Instruction]) -> list[list[Instruction]]:
    loops = []
    for jump in body:
        if jump.name.startswith("j") and not jump.operands.startswith("*"):
            start = int(jump.operands.split()[0], 16)
            loops.append([i for i in body if start <= i.address <= jump.address])
    return sorted((x for x in loops if flops(x) > 18), key=lambda x: (flops(x), len(x)))


def cheapest(name: str, body: list[Instruction]) -> tuple[list[Instruction], int]:
    """The instructions of a whole update, and how many vectors they take."""
    loops = arithmetic_loops(body)
    straight = [x for x in loops if count(x, "j") == 1]
    if name.endswith("_metric"):
        return straight[-1], 1
    for loop in loops:
        if count(loop, "vdivp") == 2 and count(loop, "j") <= 4:
            return loop, 2
    first = next(x for x in straight if count(x, "vdivp"))
    return first + next(x for x in straight if not count(x, "vdivp")), 1


def main() -> None:
    print(f"{'kernel':24}{'flops':>7}{'arithmetic':>12}{'stack':>7}{'all':>7}")
    for name, body in sorted(disassemble(sys.argv[1]).items()):
        if name.endswith("_aos"):
            continue
        loop, vectors = cheapest(name, body)
        arithmetic = sum(bool(FUSED.match(i.name) or SINGLE.match(i.name)) for i in loop)
        stack = sum("%rsp" in i.operands or "(%rbp)" in i.operands for i in loop)
        cells = [n // vectors for n in (flops(loop), arithmetic, stack, len(loop))]
        print(f"{name:24}{cells[0]:7}{cells[1]:12}{cells[2]:7}{cells[3]:7}")


if __name__ == "__main__":
    main()
