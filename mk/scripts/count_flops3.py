#!/usr/bin/env python3
"""Counts the instructions in each D3Q19 kernel's loop, from x86-64 or AArch64 object files.

    mk/scripts/count_flops3.py build/kernels/d3q19/tuned/avx2-64.o    prints a table
    mk/scripts/count_flops3.py --source OBJECT...                     prints the C of perf/operations.h

A loop has branches: it may skip sending or receiving, and may add a force or a source. Only the
first two divide. So a march's update is the cheapest trip round the loop that has every division.
"""

import re
import sys
from pathlib import Path

from count_flops import DIVISION, FUSED, JUMP, PRODUCT, SUM, Instruction, count, disassemble, flops

KERNEL = re.compile(r"update_(cubes|populations|(rectilinear|extruded|general)_(plain|damped))$")
NO_RETURN = re.compile(r"(jmp|b|br|ret)q?$")


def basic_blocks(body: list[Instruction]) -> tuple[list[list[Instruction]], list[list[int]]]:
    """The runs of instructions without a branch, and those that can follow each."""
    place = {i.address: k for k, i in enumerate(body)}
    targets = {}
    for k, i in enumerate(body):
        found = JUMP.match(i.name) and re.search(r"([0-9a-f]+) <", i.operands)
        if found and int(found[1], 16) in place:
            targets[k] = place[int(found[1], 16)]
    ends = [k + 1 for k, i in enumerate(body[:-1]) if k in targets or NO_RETURN.match(i.name)]
    starts = sorted({0, *targets.values(), *ends})
    number = {start: n for n, start in enumerate(starts)}
    blocks, successors = [], []
    for start, end in zip(starts, [*starts[1:], len(body)], strict=True):
        following = [targets[end - 1]] if end - 1 in targets else []
        if end < len(body) and not NO_RETURN.match(body[end - 1].name):
            following.append(end)
        blocks.append(body[start:end])
        successors.append([number[k] for k in following])
    return blocks, successors


def finishing_order(successors: list[list[int]]) -> list[int]:
    """Of a depth-first search. Only an edge that closes a loop leads to a later block."""
    order, seen, stack = [], {0}, [(0, iter(successors[0]))]
    while stack:
        block, left = stack[-1]
        following = next((n for n in left if n not in seen), None)
        if following is None:
            order.append(block)
            stack.pop()
        else:
            seen.add(following)
            stack.append((following, iter(successors[following])))
    return order


def update_loop(body: list[Instruction]) -> list[Instruction]:
    """Its instructions, or none if no loop divides."""
    blocks, successors = basic_blocks(body)
    order = finishing_order(successors)[::-1]
    rank = {block: k for k, block in enumerate(order)}
    costs = [(-count(block, DIVISION), flops(block), len(block)) for block in blocks]
    trips: list[tuple[tuple[int, ...], list[int]]] = [((0, 0, 0), [])]
    for head in {n for block in order for n in successors[block] if rank[n] <= rank[block]}:
        best: dict[int, tuple[tuple[int, ...], list[int]]] = {head: (costs[head], [head])}
        for block in (n for n in order[rank[head] :] if n in best):
            cost, path = best[block]
            if head in successors[block]:
                trips.append(best[block])
            for n in (n for n in successors[block] if rank[n] > rank[block]):
                longer = tuple(a + b for a, b in zip(cost, costs[n], strict=True)), [*path, n]
                best[n] = min(best.get(n, longer), longer)
    return [i for block in min(trips)[1] for i in blocks[block]]


def kernels_in(path: str) -> dict[str, list[Instruction]]:
    named = ((KERNEL.match(name), body) for name, body in disassemble(path).items())
    return {name[1]: update_loop(body) for name, body in named if name}


def member_of(name: str) -> str:
    if name == "populations":
        return name
    kind, _, form = name.upper().partition("_")
    return f"lines[GEOMETRY3_{kind}][FORM_{form or 'PLAIN'}]"


def print_source(paths: list[str]) -> None:
    print('#include "perf/operations.h"\n')
    print("const LoopCounts3 counted_loops3[ISAS][PRECISIONS] = {")
    for path in paths:
        isa, bits = Path(path).stem.upper().split("-")
        for name, loop in kernels_in(path).items():
            counts = ", ".join(str(count(loop, kind)) for kind in (FUSED, PRODUCT, SUM))
            print(f"    [ISA_{isa}][PRECISION_F{bits}].{member_of(name)} = {{{counts}}},")
    print("};")


def print_table(path: str) -> None:
    kinds = {"fused": FUSED, "mul": PRODUCT, "add": SUM, "div": DIVISION}
    print(f"{'kernel':24}" + "".join(f"{heading:>7}" for heading in ["flops", *kinds, "all"]))
    for name, loop in sorted(kernels_in(path).items()):
        cells = [flops(loop), *(count(loop, kind) for kind in kinds.values()), len(loop)]
        print(f"{name:24}" + "".join(f"{n:7}" for n in cells))


if __name__ == "__main__":
    if sys.argv[1] == "--source":
        print_source(sys.argv[2:])
    else:
        print_table(sys.argv[1])
