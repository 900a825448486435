"""Boundary values from functions, formulas and tables."""

import math

import numpy as np
import pytest

import curvlb


def channel(inlet, **more):
    y, x = np.meshgrid(np.linspace(0, 1, 13), np.linspace(0, 1, 13), indexing="ij")
    sides = {"imin": curvlb.Wall(), "imax": curvlb.Wall(), "jmin": inlet, "jmax": curvlb.Outlet()}
    return curvlb.Solver(curvlb.Mesh((x, y)), sides, viscosity=0.1, threads=1, **more)


def test_a_function_a_formula_and_a_table_give_one_flow(tmp_path):
    (table := tmp_path / "ramp.csv").write_text("t,speed\n0,1\n0.5,1\n2,1\n")
    flows = []
    for speed in (lambda t: 1 + 0 * t, "1 + 0*t", table):
        solver = channel(curvlb.Inlet(speed, parabolic=True), method="march")
        solver.march_to(0.3)
        flows.append(solver.fields().u)
    assert np.array_equal(flows[0], flows[1]) and np.array_equal(flows[0], flows[2])
    with pytest.raises(curvlb.BadInputError, match="end at time 2"):
        solver.march_to(3)


def test_the_inflow_follows_a_function_of_place_and_time():
    inlet = curvlb.Inlet(velocity=lambda y, t: (6 * y * (1 - y) * math.sin(0.5 * t), 0))
    solver = channel(inlet, method="march", acceleration=lambda t: (0, -t))
    solver.march_to(1)
    assert solver.flow("jmin").flow_rate == pytest.approx(-math.sin(0.5), rel=0.02)


def test_a_function_without_time_is_steady():
    solver = channel(curvlb.Inlet(velocity=lambda y: (12 * y * (1 - y), 0)))
    assert solver.solve().reached and solver.method == "multigrid"
    assert solver.flow("jmax").flow_rate == pytest.approx(2, rel=0.01)


def test_a_fault_in_a_function_stops_the_run_and_is_its_cause():
    solver = channel(curvlb.Inlet(lambda t: math.sqrt(0.5 - t)), method="march", mach=0.02)
    with pytest.raises(curvlb.DivergedError, match=r"time 0\.50") as caught:
        solver.march_to(1)
    assert isinstance(caught.value.__cause__, ValueError)
    with pytest.raises(curvlb.BadInputError, match="named x, y, z or t"):
        channel(curvlb.Inlet(lambda time: time))
    with pytest.raises(curvlb.BadInputError, match="column 5: unknown name"):
        channel(curvlb.Inlet("1 + q"))
