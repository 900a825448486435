"""A lattice Boltzmann solver for body-fitted meshes. docs/python.md is the manual."""

from ._library import (
    BadInputError,
    DivergedError,
    Error,
    FileError,
    OutOfMemoryError,
    OutOfRangeError,
    version,
)
from .boundaries import Boundary, FarField, Inlet, Outlet, Periodic, Slip, Wall
from .commands import Result, polar, run
from .mesh import Mesh
from .readings import Faces, Faces3D, Fields, Fields3D, Flow, Force, Force3D
from .solver import Outcome, Solver

__version__ = version()
__all__ = [
    "BadInputError",
    "Boundary",
    "DivergedError",
    "Error",
    "Faces",
    "Faces3D",
    "FarField",
    "Fields",
    "Fields3D",
    "FileError",
    "Flow",
    "Force",
    "Force3D",
    "Inlet",
    "Mesh",
    "OutOfMemoryError",
    "OutOfRangeError",
    "Outcome",
    "Outlet",
    "Periodic",
    "Result",
    "Slip",
    "Solver",
    "Wall",
    "polar",
    "run",
]
