"""Reads what `curvlb run` wrote of a 3D flow with VTK's own readers."""

import csv
import json
import math
import os
import subprocess
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOCGNSReader import vtkCGNSReader
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader

CASE = """
[mesh]
kind = pipe
radius = 0.5
bend_radius = 2
degrees = 45
cells_i = 3
cells_j = 4
cells_k = 9
[flow]
speed = 1
length = 1
viscosity = 0.1
[boundary.inlet]
type = inlet
[boundary.outlet]
type = outlet
[boundary.wall]
type = wall
[output]
cgns = true
"""
CELLS = (4 * 4 + 4 * 3 * 4) * 9


def leaves(data: Any) -> Iterator[Any]:
    if data.IsA("vtkMultiBlockDataSet"):
        for k in range(data.GetNumberOfBlocks()):
            yield from leaves(data.GetBlock(k))
    else:
        yield data


def middle_of(grid: Any, cell: int) -> list[float]:
    points = grid.GetCell(cell).GetPoints()
    count = points.GetNumberOfPoints()
    return [sum(points.GetPoint(k)[axis] for k in range(count)) / count for axis in range(3)]


class ReadBack(unittest.TestCase):
    out: Path

    @classmethod
    def setUpClass(cls) -> None:
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        case, cls.out = Path(folder.name, "pipe.ini"), Path(folder.name, "out")
        case.write_text(CASE, encoding="utf-8")
        command = [os.environ["CURVLB"], "run", str(case), "--out", str(cls.out)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)

    def read(self, reader: Any, name: str) -> Any:
        complaints: list[str] = []
        for event in ("ErrorEvent", "WarningEvent"):
            reader.AddObserver(event, lambda _, what: complaints.append(what))
        reader.SetFileName(str(self.out / name))
        reader.UpdateInformation()
        if isinstance(reader, vtkCGNSReader):
            reader.LoadBndPatchOn()
            reader.EnableAllCellArrays()
            reader.EnableAllFaceArrays()
        reader.Update()
        self.assertEqual(complaints, [])
        return reader.GetOutput()

    def expect_table(self, grids: list[Any], name: str, arrays: dict[str, list[str]]) -> None:
        """Each cell has the very numbers of the table's row whose centre is nearest its own."""
        with open(self.out / name, encoding="utf-8", newline="") as file:
            rows = [([float(row[axis]) for axis in "xyz"], row) for row in csv.DictReader(file)]
        self.assertEqual(sum(grid.GetNumberOfCells() for grid in grids), len(rows))
        for grid in grids:
            for cell in range(grid.GetNumberOfCells()):
                middle = middle_of(grid, cell)
                row = rows[min((math.dist(middle, at), k) for k, (at, _) in enumerate(rows))[1]][1]
                for array, columns in arrays.items():
                    found = grid.GetCellData().GetArray(array).GetTuple(cell)
                    self.assertEqual(found, tuple(float(row[column]) for column in columns))

    def test_vtk_holds_the_cells_and_the_wall(self) -> None:
        whole = self.read(vtkXMLMultiBlockDataReader(), "final.vtm")
        flow, walls = (list(leaves(whole.GetBlock(k))) for k in range(2))
        self.expect_table(flow, "final.csv", {"velocity": list("uvw"), "pressure": ["p"]})
        shear = [f"shear_{axis}" for axis in "xyz"]
        self.expect_table(walls, "wall-wall.csv", {"shear": shear, "pressure": ["p"]})
        self.assertEqual(walls[0].GetNumberOfPoints(), 16 * 10)
        self.assertEqual(flow[0].GetCellData().GetArray("vorticity").GetNumberOfComponents(), 3)

    def test_no_cell_is_inside_out(self) -> None:
        sizes = vtkCellSizeFilter()
        sizes.SetInputData(self.read(vtkXMLMultiBlockDataReader(), "final.vtm").GetBlock(0))
        sizes.Update()
        for grid in leaves(sizes.GetOutputDataObject(0)):
            self.assertGreater(grid.GetCellData().GetArray("Volume").GetRange()[0], 0)

    def test_cgns_holds_the_cells_and_the_wall(self) -> None:
        grids = list(leaves(self.read(vtkCGNSReader(), "final.cgns")))
        flow = [grid for grid in grids if grid.GetCell(0).GetNumberOfPoints() == 8]
        self.expect_table(flow, "final.csv", {"Velocity": list("uvw"), "Pressure": ["p"]})
        walls = [grid for grid in grids if grid.GetCellData().HasArray("SkinFriction")]
        shear = [f"shear_{axis}" for axis in "xyz"]
        self.expect_table(walls, "wall-wall.csv", {"SkinFriction": shear})

    def test_the_summary_counts_the_same_cells(self) -> None:
        summary = json.loads((self.out / "summary.json").read_text(encoding="utf-8"))
        self.assertEqual((summary["dimensions"], summary["cells"]), (3, CELLS))


if __name__ == "__main__":
    unittest.main()
