"""What `curvlb run` and `curvlb polar` do."""

import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._library import Monitor, PathLike, c_text, c_text_or_null, call, create, ffi, lib, text_of
from .mesh import outline_of


@dataclass(frozen=True)
class Result:
    """`summary` is summary.json. `reached` is False where the command would exit 1."""

    summary: dict[str, Any]
    folder: Path
    reached: bool
    notes: list[str]


def run(
    case: PathLike,
    out: PathLike | None = None,
    *,
    set: Mapping[str, object] | None = None,
    resume: bool = False,
    overwrite: bool = False,
) -> Result:
    """Runs a case file. `set` overrides its keys, as in {"flow.reynolds": 40}.

    Ctrl-C saves the run, and then raises KeyboardInterrupt.
    """
    overrides = [c_text(f"{key}={value}") for key, value in (set or {}).items()]
    arguments = (c_text(case), overrides, len(overrides))
    handle = create("case", lambda place: call(lib.clb_case_read, *arguments, place))
    said: dict[int, list[str]] = {lib.CLB_CASE_NOTE: [], lib.CLB_CASE_WARNING: []}

    def listen(_: object, event: Any) -> None:
        said.get(event.kind, []).append(text_of(event.text))

    folder, result = c_text_or_null(out), ffi.new("clb_case_result *")
    with Monitor("int(void *, const clb_case_event *)", listen) as monitor:
        options = {"folder": folder, "resume": resume, "overwrite": overwrite, "monitor": monitor}
        call(lib.clb_case_run, handle, [options], result)
    for text in said[lib.CLB_CASE_WARNING]:
        warnings.warn(text, stacklevel=2)
    summary, notes = json.loads(ffi.string(result.summary)), said[lib.CLB_CASE_NOTE]
    return Result(summary, Path(text_of(result.folder)), bool(result.outcome.reached), notes)


def as_dict(row: Any) -> dict[str, Any]:
    place = ffi.new("char **")
    call(lib.clb_polar_row_json, row, place)
    text = ffi.gc(place[0], lib.free)
    return dict(json.loads(ffi.string(text)))


def polar(
    airfoil: PathLike | ArrayLike,
    reynolds: ArrayLike,
    angles: ArrayLike,
    *,
    unsteady: bool = False,
    cells_around: int = 0,
    threads: int = 0,
    out: PathLike | None = None,
) -> list[dict[str, Any]]:
    """A row for each Reynolds number and angle in degrees, with the keys of `polar --json`.

    `airfoil` is a file, a name such as "naca4412", or an array of points. What could not be found
    is None. Tables and pictures are written only if `out` is given.
    """
    outline = outline_of(airfoil)
    numbers, degrees = (ffi.new("double[]", np.ravel(each).tolist()) for each in (reynolds, angles))
    kernel = create("setup", lambda place: call(lib.clb_setup_create, place))
    lib.clb_setup_threads(kernel, threads)
    folder, rows = c_text_or_null(out), ffi.new("clb_polar_row[]", len(numbers) * len(degrees))
    with Monitor("int(void *, const clb_polar_row *, int)") as monitor:
        options = {
            "reynolds": numbers,
            "reynolds_count": len(numbers),
            "angles": degrees,
            "angle_count": len(degrees),
            "unsteady": unsteady,
            "cells_around": cells_around,
            "kernel": kernel,
            "folder": folder,
            "monitor": monitor,
        }
        call(lib.clb_polar, outline, [options], rows)
    return [as_dict(rows + k) for k in range(len(rows))]
