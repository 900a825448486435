"""Reads what `curvlb run` wrote with VTK's reader and Python's XML, CSV and JSON parsers."""

import csv
import json
import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkCommonDataModel import vtkStructuredGrid
from vtkmodules.vtkIOCGNSReader import vtkCGNSReader
from vtkmodules.vtkIOXML import vtkXMLStructuredGridReader

CELLS_I, CELLS_J = 16, 96
TITLE = "<a href='x'>&amp; ]]> \"Düse\" $(date) `id` %s \\n"
PROBE = '+1,"Düse"<&>'
CASE = f"""
[mesh]
kind = annulus
inner_radius = 1
outer_radius = 2
cells_i = {CELLS_I}
cells_j = {CELLS_J}
[flow]
speed = 1
length = 1
viscosity = 0.5
[imin]
type = wall
speed = 1
[imax]
type = wall
[run]
until = 2.1
[output]
title = {TITLE}
vtk_interval = 0.5
cgns = true
[probes]
{PROBE} = 1.5, 0
"""


class ReadBack(unittest.TestCase):
    out: Path

    @classmethod
    def setUpClass(cls) -> None:
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        case = Path(folder.name, "ring.ini")
        case.write_text(CASE, encoding="utf-8")
        cls.out = Path(folder.name, "<results> & 'more'")
        command = [os.environ["CURVLB"], "run", str(case), "--out", str(cls.out)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)

    def read_grid(self, name: str) -> vtkStructuredGrid:
        complaints: list[str] = []
        reader = vtkXMLStructuredGridReader()
        for event in ("ErrorEvent", "WarningEvent"):
            reader.AddObserver(event, lambda _, what: complaints.append(what))
        reader.SetFileName(str(self.out / name))
        reader.Update()
        self.assertEqual(complaints, [])
        self.assertEqual(reader.GetOutput().GetNumberOfCells(), CELLS_I * CELLS_J)
        return reader.GetOutput()

    def read_csv(self, name: str) -> list[dict[str, str]]:
        with open(self.out / name, encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def test_cells_hold_the_same_bits_as_the_csv_in_the_same_places(self) -> None:
        grid = self.read_grid("final.vts")
        rows = self.read_csv("final.csv")
        self.assertEqual(len(rows), grid.GetNumberOfCells())
        velocity = grid.GetCellData().GetArray("velocity")
        pressure = grid.GetCellData().GetArray("pressure")
        for cell, row in enumerate(rows):
            self.assertEqual(velocity.GetTuple(cell), (float(row["u"]), float(row["v"]), 0))
            self.assertEqual(pressure.GetValue(cell), float(row["p"]))
            corners = grid.GetCell(cell).GetPoints()
            middle = [sum(corners.GetPoint(k)[axis] for k in range(4)) / 4 for axis in range(3)]
            self.assertLess(math.dist(middle, (float(row["x"]), float(row["y"]), 0)), 2e-3)

    def test_vorticity_is_that_of_circular_couette_flow(self) -> None:
        vorticity = self.read_grid("final.vts").GetCellData().GetArray("vorticity")
        for cell in range(2 * CELLS_J, (CELLS_I - 2) * CELLS_J):
            self.assertAlmostEqual(vorticity.GetValue(cell), -2 / 3, delta=0.02)

    def test_series_lists_every_frame_at_its_time(self) -> None:
        frames = ElementTree.parse(self.out / "flow.pvd").findall("Collection/DataSet")
        self.assertEqual(len(frames), 6)
        for frame, wanted in zip(frames, (0, 0.5, 1, 1.5, 2, 2.1)):
            time = float(frame.attrib["timestep"])
            self.assertAlmostEqual(time, wanted, delta=0.01)
            fields = self.read_grid(frame.attrib["file"]).GetFieldData()
            self.assertEqual(fields.GetArray("TimeValue").GetValue(0), time)

    def test_cgns_gives_each_boundary_as_a_patch(self) -> None:
        reader = vtkCGNSReader()
        reader.SetFileName(str(self.out / "final.cgns"))
        reader.LoadBndPatchOn()
        reader.Update()
        zone = reader.GetOutput().GetBlock(0).GetBlock(0)
        self.assertEqual(zone.GetBlock(0).GetNumberOfCells(), CELLS_I * CELLS_J)
        patches = zone.GetBlock(1)
        faces = [patches.GetBlock(k).GetNumberOfCells() for k in range(patches.GetNumberOfBlocks())]
        self.assertEqual(faces, [CELLS_J, CELLS_J])

    def test_the_users_text_stays_text(self) -> None:
        fields = self.read_grid("final.vts").GetFieldData()
        self.assertEqual(fields.GetAbstractArray("title").GetValue(0), TITLE)
        summary = json.loads((self.out / "summary.json").read_text(encoding="utf-8"))
        self.assertEqual(summary["title"], TITLE)
        last = self.read_csv("probes.csv")[-1]
        self.assertEqual(list(last), ["step", "time", *(f"{q}_{PROBE}" for q in "uvp")])
        self.assertAlmostEqual(float(last[f"v_{PROBE}"]), summary["probes"][PROBE]["v"], places=14)


if __name__ == "__main__":
    unittest.main()
