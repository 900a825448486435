"""What `curvlb run` and `curvlb polar` do."""

import json
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._library import (
    BadInputError,
    Monitor,
    PathLike,
    c_text,
    c_text_or_null,
    call,
    create,
    ffi,
    lib,
    pair,
    text_of,
)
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


def as_dict(point: Any) -> dict[str, Any]:
    place = ffi.new("char **")
    call(lib.clb_polar_point_json, point, place)
    text = ffi.gc(place[0], lib.free)
    return dict(json.loads(ffi.string(text)))


def listed(airfoil: Any) -> list[Any]:
    """A list of airfoils holds names or arrays of points, where one airfoil's holds points."""
    first = airfoil[0] if isinstance(airfoil, list | tuple) and airfoil else 0
    is_several = isinstance(first, str | os.PathLike) or np.ndim(first) == 2
    return list(airfoil) if is_several else [airfoil]


def section_of(airfoil: Any, chord: float | None, flap: Iterable[float] | None) -> Any:
    outline = outline_of(airfoil)
    if chord is not None:
        call(lib.clb_outline_set_chord, outline, chord)
    if flap is None:
        return outline
    hinge, degrees = pair("flap", flap)
    return create("outline", lambda out: call(lib.clb_outline_flap, outline, hinge, degrees, out))


def polar(
    airfoil: PathLike | ArrayLike | Sequence[PathLike | ArrayLike],
    reynolds: ArrayLike,
    angles: ArrayLike | None = None,
    *,
    cl: ArrayLike | None = None,
    turbulence: str | None = None,
    transition: Iterable[float] | Literal["free"] = (0, 0),
    unsteady: bool = False,
    cells_around: int = 0,
    threads: int = 0,
    out: PathLike | None = None,
    flap: Iterable[float] | None = None,
    chord: float | None = None,
    resume: bool = False,
) -> list[dict[str, Any]]:
    """A row for each airfoil, Reynolds number and angle in degrees, as from `polar --json`.

    `airfoil` is a file, a name such as "naca4412", an array of points, or a list of those. `flap`
    is the hinge in chords and the angle in degrees. What could not be found is None. Tables and
    pictures are written only if `out` is given, and `resume` keeps the points that are there.

    `cl` gives lifts in place of `angles`, which are then found. `turbulence` is "none" or
    "spalart-allmaras", and by default the second above a Reynolds number of 20,000. `transition`
    keeps the upper and the lower side laminar for so many chords, or is "free" to predict that.
    """
    wanted = angles if cl is None else cl
    if wanted is None or (angles is not None and cl is not None):
        raise BadInputError("a polar needs either angles or cl.")
    name = c_text_or_null(turbulence)
    model = {
        "size": ffi.sizeof("clb_polar_model"),
        "turbulence": name,
        "transition": [0, 0] if transition == "free" else list(pair("transition", transition)),
        "frees_transition": transition == "free",
        "seeks_lift": cl is not None,
    }
    flap = None if flap is None else pair("flap", flap)
    outlines = [section_of(each, chord, flap) for each in listed(airfoil)]
    numbers, degrees = (ffi.new("double[]", np.ravel(each).tolist()) for each in (reynolds, wanted))
    kernel = create("setup", lambda place: call(lib.clb_setup_create, place))
    lib.clb_setup_threads(kernel, threads)
    folder = c_text_or_null(out)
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
        arguments = (outlines, len(outlines), ffi.new("clb_polar_options *", options))
        polars = create("polars", lambda place: call(lib.clb_polars_create, *arguments, place))
        call(lib.clb_polars_set_model, polars, [model])
        call(lib.clb_polars_run, polars, resume)
    return [as_dict(lib.clb_polars_point(polars, k)) for k in range(lib.clb_polars_count(polars))]
