"""A lattice Boltzmann solver for body-fitted 2D meshes. docs/python.md is the manual."""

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
from .solver import Faces, Fields, Flow, Force, Outcome, Solver

__version__ = version()
__all__ = [
    "BadInputError",
    "Boundary",
    "DivergedError",
    "Error",
    "Faces",
    "FarField",
    "Fields",
    "FileError",
    "Flow",
    "Force",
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
