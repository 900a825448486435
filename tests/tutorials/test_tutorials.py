"""The tutorials of docs/gmsh.md and docs/blockmesh.md, with the real programs."""

import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
DEBIAN = {"WM_PROJECT_DIR": "/usr/share/openfoam", "FOAM_ETC": "/usr/share/openfoam/etc"}
CURVLB = os.environ["CURVLB"]


class Tutorial(unittest.TestCase):
    def enter(self, name):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(shutil.copytree(EXAMPLES / name, Path(folder.name) / name))

    def call(self, *words, status=0):
        environment = DEBIAN | dict(os.environ)
        done = subprocess.run(
            words, cwd=self.folder, env=environment, capture_output=True, text=True, check=False
        )
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr if status else done.stdout

    def flows(self, case, *options):
        self.call(CURVLB, "run", case, "--out=out", "--overwrite", *options)
        return json.loads((self.folder / "out/summary.json").read_text())["flows"]

    def size_of(self, path):
        report = json.loads(self.call(CURVLB, "mesh", path, "--json"))
        return report["cells"], report["blocks"]

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        self.assertIn(old, text)
        (self.folder / name).write_text(text.replace(old, new))


class Gmsh(Tutorial):
    def setUp(self):
        self.enter("junction")

    def test_the_flow_splits_as_in_simplefoam(self):
        self.call("gmsh", "-2", "junction.geo")
        (self.folder / "start.ini").write_text(self.call(CURVLB, "mesh", "junction.msh", "--case"))
        changes = "--set=flow.reynolds=50", "--set=boundary.inlet.profile=parabolic"
        flows = self.flows("junction.ini")
        self.assertEqual(self.flows("start.ini", *changes), flows)
        share = flows["branch_outlet"]["flow_rate"] / -flows["inlet"]["flow_rate"]
        self.assertLess(abs(share / 0.3933 - 1), 0.01)

    def test_every_format_that_gmsh_writes(self):
        for options in ("msh41 -bin -part 3", "msh22", "msh22 -bin", "su2"):
            coarse = ["-setnumber", "n", "8", "-o", "cells", "-format", *options.split()]
            self.call("gmsh", "-2", "junction.geo", *coarse)
            self.assertEqual(self.size_of("cells"), (480, 2))
            self.assertIn("[boundary.branch_outlet]", self.call(CURVLB, "mesh", "cells"))

    def test_triangles_are_refused(self):
        self.edit("junction.geo", "Recombine Surface{1:4};", "")
        self.call("gmsh", "-2", "junction.geo")
        self.assertIn("Recombine Surface", self.call(CURVLB, "mesh", "junction.msh", status=2))


class BlockMesh(Tutorial):
    def setUp(self):
        self.enter("bend")

    def test_the_pressure_drops_as_in_simplefoam(self):
        self.call("blockMesh")
        flows = self.flows("bend.ini", "--set=run.tolerance=1e-3")
        drop = flows["inlet"]["mean_pressure"] - flows["outlet"]["mean_pressure"]
        self.assertLess(abs(drop / 3.6154 - 1), 0.02)

    def test_every_format_that_blockmesh_writes(self):
        self.edit("system/blockMeshDict", "across 16", "across 4")
        for setting in ("writeCompression on;", "writeCompression off; writeFormat binary;"):
            with (self.folder / "system/controlDict").open("a") as file:
                file.write(setting)
            self.call("blockMesh")
            self.assertEqual(self.size_of("."), (72 * 16, 1))
        self.assertIn("[boundary.walls]\ntype = wall", self.call(CURVLB, "mesh", ".", "--case"))


if __name__ == "__main__":
    unittest.main()
