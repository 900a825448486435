#!/usr/bin/env python3
"""Counts the instructions in each row kernel's loop, from an x86-64 object file.

Usage: scripts/count_flops.py build/kernels/tuned/avx512-64.o

The flops per cell go in kernels/variants.c. An update is two loops, one for each half. Where it was
compiled several times, this reports the cheapest, which has no body force and no damping.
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


def arithmetic_loops(body: list[Instruction], halves: bool) -> list[list[Instruction]]:
    loops = []
    for jump in body:
        if jump.name.startswith("j") and not jump.operands.startswith("*"):
            start = int(jump.operands.split()[0], 16)
            loop = [i for i in body if start <= i.address <= jump.address]
            most_jumps = 1 if halves else 2
            if flops(loop) > 20 and sum(i.name.startswith("j") for i in loop) <= most_jumps:
                loops.append(loop)
    return sorted(loops, key=flops)


def divides(loop: list[Instruction]) -> bool:
    return any("divp" in i.name for i in loop)


def main() -> None:
    print(f"{'kernel':24}{'flops':>7}{'arithmetic':>12}{'stack':>7}{'all':>7}")
    for name, body in sorted(disassemble(sys.argv[1]).items()):
        loops = arithmetic_loops(body, halves=not name.endswith("_metric"))
        if not loops or name.endswith("_aos"):
            continue
        loop = next(filter(divides, loops), []) + next((x for x in loops if not divides(x)), [])
        arithmetic = sum(bool(FUSED.match(i.name) or SINGLE.match(i.name)) for i in loop)
        stack = sum("%rsp" in i.operands or "(%rbp)" in i.operands for i in loop)
        print(f"{name:24}{flops(loop):7}{arithmetic:12}{stack:7}{len(loop):7}")


if __name__ == "__main__":
    main()
