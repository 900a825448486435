"""Implicit time steps."""

import pytest

import curvlb


def cavity(**options):
    mesh = curvlb.Mesh.generate("box", width=1, height=1, cells_i=12, cells_j=12)
    walls = {side: curvlb.Wall() for side in ("imin", "imax", "jmin")} | {"jmax": curvlb.Wall(1)}
    return curvlb.Solver(mesh, walls, viscosity=0.05, threads=1, **options)


def test_chosen_steps_land_on_the_time_and_agree_with_short_fixed_ones():
    chosen, fixed = cavity(method="implicit"), cavity(time_step=0.01)
    chosen.march_to(0.7)
    fixed.step(70)
    assert (chosen.method, chosen.time) == ("implicit", 0.7)
    assert (fixed.method, fixed.dt, fixed.time) == ("implicit", 0.01, pytest.approx(0.7))
    assert chosen.steps < 50
    assert chosen.probe(0.5, 0.5)[0] == pytest.approx(fixed.probe(0.5, 0.5)[0], rel=0.01)


def test_a_change_can_keep_the_time():
    solver = cavity(time_step=0.1)
    solver.step(3)
    solver.change(viscosity=0.1, keep_time=True)
    solver.step(2)
    assert (solver.method, solver.steps, solver.time) == ("implicit", 5, pytest.approx(0.5))


def test_a_march_refuses_a_time_step():
    with pytest.raises(curvlb.BadInputError, match="time_step is for implicit"):
        cavity(method="march", time_step=0.1)
