"""Turbulent flow, from Python."""

import math

import pytest

import curvlb


def test_a_solver_has_the_drag_of_the_polar() -> None:
    mesh = curvlb.Mesh.around("naca0012", 1e6, 48, resolved=True)
    stream = (math.cos(math.radians(2)), math.sin(math.radians(2)))
    solver = curvlb.Solver(
        mesh,
        {"airfoil": curvlb.Wall(), "farfield": curvlb.FarField(stream)},
        viscosity=1e-6,
        turbulence="spalart-allmaras",
        transition=(0.2, 0.4),
    )
    with pytest.warns(UserWarning, match="y\\+ reaches"):
        outcome = solver.solve()
    assert outcome.reached and solver.method == "newton"
    assert outcome.residual is not None and outcome.residual < 1e-6
    assert solver.field("eddy_viscosity").max() > 20e-6
    (row,) = curvlb.polar("naca0012", 1e6, 2, cells_around=48, transition=(0.2, 0.4))
    assert (row["turbulence"], row["transition_lower"]) == ("spalart-allmaras", 0.4)
    assert row["cd"] == pytest.approx(solver.force("airfoil").cd, rel=1e-3)
    assert row["max_y_plus"] == pytest.approx(solver.face_field("airfoil", "y_plus").max(), rel=1e-3)


def test_a_polar_takes_lifts_or_angles() -> None:
    (row,) = curvlb.polar("naca0012", 1e5, cl=0.3, cells_around=48)
    assert row["cl"] == pytest.approx(0.3, abs=1e-4) and 2 < row["angle"] < 4
    with pytest.raises(curvlb.BadInputError, match="either angles or cl"):
        curvlb.polar("naca0012", 1e5)
