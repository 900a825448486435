"""Tests of the scripts' own logic. `make test-performance-scripts` runs them."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from counters import bytes_by_region
from foam_part import seconds_to_settle
from headlines import HEADLINES

HERE = Path(__file__).parent
CURVLB = os.environ.get("CURVLB", "build/curvlb")

# Written in the layout of likwid-perfctr 5.2's CSV, with made-up numbers.
REPORT = """\
STRUCT,Info,3,,
TABLE,Region fused-soa_0,Group 1 Metric,MEM,10
Metric,HWThread 0,HWThread 1,,
Memory read data volume [GBytes],1.0,0,,
Memory data volume [GBytes],1.5,0,,
TABLE,Region fused-soa_0,Group 1 Metric STAT,MEM,10
Memory data volume [GBytes] STAT,1.5,0,1.5,0.75

TABLE,Region inplace-soa_1,Group 1 Metric,MEM1,10
Memory data volume (channels 0-3) [GBytes],2.500000e-01,0.25,-,
"""

MOCK_LIKWID = """\
#include <stdio.h>
void likwid_markerInit(void) { fputs("init\\n", stderr); }
void likwid_markerClose(void) { fputs("close\\n", stderr); }
int likwid_markerRegisterRegion(const char *name) { return !name; }
int likwid_markerStartRegion(const char *name) { return fprintf(stderr, "start %s\\n", name); }
int likwid_markerStopRegion(const char *name) { return fprintf(stderr, "stop %s\\n", name); }
"""


def script(name: str, *words: str, path: str | None = None) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-B", str(HERE / name), f"--curvlb={CURVLB}", *words]
    environment = os.environ | ({} if path is None else {"PATH": path})
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


class ScriptTests(unittest.TestCase):
    def test_the_pages_show_the_stored_figures(self) -> None:
        root = HERE.parents[1]
        with tempfile.TemporaryDirectory() as folder:
            out = shutil.copytree(root / "results/performance", Path(folder, "out"))
            readme = shutil.copyfile(root / "README.md", Path(folder, "README.md"))
            done = script("results.py", "--stored", f"--out={out}", f"--readme={readme}")
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assertEqual(readme.read_text(), (root / "README.md").read_text())
            page = (out / "README.md").read_text()
        for _, _, words in HEADLINES:
            self.assertIn(f"[{words}]", page)

    def test_traffic_is_summed_over_sockets_once(self) -> None:
        self.assertEqual(bytes_by_region(REPORT), {"fused-soa_0": 1.5e9, "inplace-soa_1": 5e8})

    def test_reads_and_writes_in_groups_of_their_own_are_counted(self) -> None:
        self.assertEqual(
            bytes_by_region(REPORT.replace("Memory data", "x"), "MEMREAD")["fused-soa_0"], 1e9
        )

    def test_simplefoam_finishes_when_its_drag_stays(self) -> None:
        drags = [2, 1, 1.1, 1.0005, 1, 1, 1, 1]
        self.assertEqual(seconds_to_settle(list(enumerate(drags))), 3)

    def marked(self, words: str) -> tuple[str, list[str]]:
        """What a command prints, and its calls to likwid."""
        with tempfile.TemporaryDirectory() as folder:
            mock = f"{folder}/mock.so"
            build = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", mock]
            subprocess.run(build, input=MOCK_LIKWID, text=True, check=True)
            wrapped = os.environ | {"LD_PRELOAD": mock, "LIKWID_FILEPATH": f"{folder}/marks"}
            command = [CURVLB, *(word.format(folder=folder) for word in words.split())]
            done = subprocess.run(command, env=wrapped, capture_output=True, text=True, check=True)
        if "built without likwid" in done.stderr:
            self.skipTest("built without likwid")
        return done.stdout, re.findall(r"(?m)^(?:init|close|start \S+|stop \S+)$", done.stderr)

    def test_each_thread_marks_each_repeat(self) -> None:
        for kernel in ("fused-soa --size=32", "aa --size=8x8x8", "auto --size=8x8x8"):
            options = "--geometry=uniform --threads=2 --repeats=3 --seconds=0.001 --json"
            output, calls = self.marked(f"bench --variant={kernel} {options}")
            region = json.loads(output)["region"]
            repeat = 2 * [f"start {region}"] + 2 * [f"stop {region}"]
            self.assertEqual(calls, ["init", *(3 * repeat), "close"])

    def test_a_run_marks_its_solve_and_its_finish(self) -> None:
        _, calls = self.marked("run examples/annulus.ini --threads=1 --out={folder}/out")
        regions = ["start solve", "stop solve", "start finish", "stop finish"]
        self.assertEqual(calls, ["init", *regions, "close"])

    def test_counters_says_when_there_are_none(self) -> None:
        done = script("counters.py", path="")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("No hardware counters", done.stdout)

    def test_a_part_that_fails_leaves_the_others_on_the_page(self) -> None:
        with tempfile.TemporaryDirectory() as out:
            done = script("results.py", "--quick", f"--out={out}", f"--peers={out}", "peers", "run")
            self.assertEqual(done.returncode, 1)
            self.assertIn("`make peers` installs it", done.stderr)
            page = Path(out, "README.md").read_text()
            figures = json.loads(Path(out, "run/figures.json").read_text())["figures"]
        self.assertIn("Not measured: peers", page)
        self.assertIn("--quick", page)
        self.assertEqual(len(figures), 4)
        for figure in figures:
            self.assertIn(figure["how"], page)


if __name__ == "__main__":
    unittest.main()
