"""The package finds its own libraries, however it was installed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import curvlb

SCRIPT = "import curvlb; print(curvlb.__file__, curvlb._library.version())"


def imported_with(**variables):
    command, environment = [sys.executable, "-B", "-c", SCRIPT], os.environ | variables
    return subprocess.check_output(command, env=environment, text=True).split()


def test_another_release_on_the_library_path_is_not_loaded(tmp_path):
    (tmp_path / "old.c").write_text('const char *clb_version(void) { return "0.0.1"; }\n')
    command = ["cc", "-shared", "-fPIC", "-Wl,-soname,libcurvlb.so.0", "-o", "libcurvlb.so.0"]
    subprocess.run([*command, "old.c"], cwd=tmp_path, check=True)
    assert imported_with(LD_LIBRARY_PATH=str(tmp_path))[1] == curvlb._library.version()


def test_the_sources_may_lie_apart_from_the_libraries(tmp_path):
    """As `pip install -e` leaves them."""
    sources = tmp_path / "curvlb"
    shutil.copytree(Path(curvlb.__file__).parent, sources, ignore=shutil.ignore_patterns("lib"))
    expected = [str(sources / "__init__.py"), curvlb._library.version()]
    assert imported_with(PYTHONPATH=str(tmp_path)) == expected
