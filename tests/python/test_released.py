"""What was written against a release keeps working. tests/released holds each release's record."""

import json
import math
import os
import re
import shutil
import subprocess
from pathlib import Path

import cffi
import contract
import pytest

from curvlb import _library

ROOT = Path(__file__).parents[2]
RELEASES = sorted((ROOT / "tests" / "released").iterdir())
BUILD = Path(os.environ["CURVLB"]).parent
# The library hands these out by pointer, so they may grow at their ends.
OWNED = {"clb_info", "clb_method", "clb_outline_facts", "clb_case_event"}
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def declarations_of(release):
    text = next(release.glob("*.h.txt")).read_text()
    text = re.sub(r"#ifdef __cplusplus.*?#endif", "", text, flags=re.DOTALL)
    return re.sub(r"^#.*", "", text, flags=re.MULTILINE)


def layout_of(struct):
    return [(name, field.offset, field.type.cname) for name, field in struct.fields]


@each_release
def test_functions_constants_and_structs_are_as_released(release):
    old = cffi.FFI()
    old.cdef(declarations_of(release))
    library = old.dlopen(str(_library.FOLDER / "libcurvlb-io.so.0"))
    assert len(dir(library)) > 30
    for name in dir(library):
        then, now = getattr(library, name), getattr(_library.lib, name)
        if isinstance(then, int):
            assert then == now, name
        else:
            assert old.typeof(then).cname == _library.ffi.typeof(now).cname, name
    for name in re.findall(r"} (clb_\w+);", declarations_of(release)):
        then, now = old.typeof(name), _library.ffi.typeof(name)
        if then.kind == "struct" and then.fields:
            assert layout_of(now)[: len(then.fields)] == layout_of(then), name
            assert name in OWNED or old.sizeof(then) == _library.ffi.sizeof(now), name


def is_same_word(then, now, tolerance):
    try:
        return float(now) == pytest.approx(float(then), rel=tolerance, abs=1e-10)
    except ValueError:
        return then == now


@each_release
@pytest.mark.parametrize("headers", ["released", "present"])
def test_a_released_program_prints_what_it_did(release, headers, tmp_path):
    frozen = next(release.glob("*.h.txt"))
    shutil.copy(frozen, tmp_path / frozen.stem)
    include = tmp_path if headers == "released" else ROOT / "include"
    link = [f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-lcurvlb-io", "-lcurvlb"]
    command = ["cc", "-std=c99", "-Wall", "-Werror", f"-I{include}", release / "program.c", *link]
    subprocess.run(command, cwd=tmp_path, check=True)
    printed = subprocess.check_output([tmp_path / "a.out"], cwd=tmp_path, text=True)
    stored = (release / "printed.txt").read_text()
    for then, now in zip(stored.splitlines(), printed.splitlines(), strict=True):
        tolerance = 0.01 if then.startswith("~") else 1e-9
        pairs = zip(then.split(), now.split(), strict=True)
        assert all(is_same_word(*pair, tolerance) for pair in pairs), (then, now)


FROZEN = json.loads((ROOT / "tests/released/0.2.0/contract.json").read_text())


def test_no_flag_key_file_column_or_python_name_is_lost():
    assert set(FROZEN["names"]) - contract.command_names() - contract.python_names() == set()


def test_released_case_files_give_their_forces():
    for name, walls in contract.forces().items():
        stored = FROZEN["forces"][name]
        largest = max(math.hypot(*force) for force in stored.values())
        for wall, force in stored.items():
            assert math.dist(walls[wall], force) <= 0.01 * largest + 1e-9, (name, wall)
