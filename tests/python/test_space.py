"""3D flows from Python."""

import numpy as np
import pytest

import curvlb


def box(cells):
    lines = [np.linspace(0, 1, count + 1) for count in cells]
    return curvlb.Mesh(tuple(np.meshgrid(*lines, indexing="ij")))


def couette(velocity=(0.6, 0, 0.8), **choices):
    sides = dict.fromkeys(["imin", "imax", "kmin", "kmax"], curvlb.Periodic())
    sides |= {"jmin": curvlb.Wall(), "jmax": curvlb.Wall(velocity=velocity)}
    return curvlb.Solver(box((4, 8, 5)), sides, viscosity=0.5, threads=1, **choices)


def test_a_sliding_wall_gives_couette_flow(tmp_path):
    solver = couette(area=2)
    assert solver.solve().reached
    x, y, z, u, v, w, p = solver.fields()
    assert x.shape == z.shape == (4, 8, 5)
    assert np.allclose([u, v, w, p], [0.6 * y, 0 * y, 0.8 * y, 0 * y], atol=1e-3)
    assert np.allclose(solver.field("vorticity"), (0.8, 0, -0.6), atol=1e-3)
    assert np.allclose(solver.probe(0.3, 0.5, 0.9), (0.3, 0, 0.4, 0), atol=1e-3)
    load = solver.force("jmin", about=(0.5, 1, 0.5))
    assert np.allclose([load.force, load.moment], [(0.3, 0, 0.4), (-0.4, 0, 0.3)], atol=1e-3)
    assert np.allclose((load.cd, load.cs), (0.3, 0.4), atol=1e-3)
    faces = solver.faces("jmin")
    assert np.allclose(faces.area @ faces.shear, load.force, atol=1e-3)
    assert np.allclose(faces.normal, (0, 1, 0))
    solver.write_vtk(tmp_path / "flow.vtm")
    solver.write_cgns(tmp_path / "flow.cgns")
    solver.write_picture(tmp_path / "flow.png", "streamlines", plane="x", at=0.2)
    assert len(list(tmp_path.rglob("*.*"))) == 6


def test_fields_are_set_and_carried_over_a_change():
    solver = couette(method="march")
    y = solver.fields().y
    solver.set_fields((0.1, 0, y, 0))
    solver.change(viscosity=0.25)
    assert np.allclose(solver.fields().w, y)
    solver.set_field("velocity", (0, 0.2, 0))
    assert np.allclose(solver.field("velocity"), (0, 0.2, 0))


def test_a_function_drives_a_wall():
    steady, driven = couette(method="march"), couette(lambda t: (0.6, 0, 0.8), method="march")
    for solver in (steady, driven):
        solver.march_to(0.2)
    assert np.allclose(steady.fields(), driven.fields(), atol=1e-9)


def test_a_pair_is_refused_where_a_triple_is_needed():
    solver = couette()
    for wrong in (
        lambda: couette((1, 0)),
        lambda: couette(acceleration=(0, -1)),
        lambda: solver.probe(0.5, 0.5),
        lambda: solver.force("jmin", about=(0, 0)),
    ):
        with pytest.raises(curvlb.BadInputError, match="three numbers"):
            wrong()
    with pytest.raises(curvlb.BadInputError, match="u, v, w and p"):
        solver.set_fields((0, 0, 0))
