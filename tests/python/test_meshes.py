"""Built-in and 3D meshes."""

import gc
import pickle

import numpy as np
import pytest

import curvlb


def cube(shift=0.0):
    x, y, z = np.meshgrid(*(np.linspace(0, 1, n) for n in (3, 4, 5)), indexing="ij")
    return x + shift, y, z


def test_blocks_from_arrays_are_joined_however_they_are_turned():
    turned = [each.transpose(2, 0, 1)[::-1] for each in cube(1)]
    mesh = curvlb.Mesh(cube(), turned)
    assert mesh.dimensions == 3
    assert mesh.shapes == [(2, 3, 4), (4, 2, 3)]
    assert mesh.joins == [("1 imax 1:4 1:5", "2 jmin 5:1 1:4")]
    assert np.array_equal(mesh.blocks[1], turned)
    with pytest.raises(curvlb.BadInputError, match="block 2 needs x, y and z"):
        curvlb.Mesh(cube(), cube()[:2])


def test_a_written_box_is_3d_only_on_request(tmp_path):
    curvlb.Mesh(cube()).write(tmp_path / "box.xyz")
    assert curvlb.Mesh.read(tmp_path / "box.xyz").dimensions == 2
    assert np.array_equal(curvlb.Mesh.read(tmp_path / "box.xyz", dimensions=3).blocks, [cube()])


def test_a_generated_pipe_keeps_its_parts_when_pickled():
    mesh = curvlb.Mesh.generate("pipe", radius=0.5, length=2, cells_j=4, cells_k=4)
    gc.collect()
    copy = pickle.loads(pickle.dumps(mesh))
    assert copy.shapes == mesh.shapes == [(4, 4, 4)] + 4 * [(2, 4, 4)]
    assert sorted(copy.free_ranges) == sorted(mesh.free_ranges)
    ends = {"inlet": curvlb.Inlet(1), "outlet": curvlb.Outlet(), "wall": curvlb.Wall()}
    curvlb.Solver(copy, ends, viscosity=0.1)
    with pytest.raises(curvlb.BadInputError, match=r"^unknown key 'radiuss'"):
        curvlb.Mesh.generate("pipe", radiuss=0.5)


def test_extrusion_is_the_same_by_key_and_by_call():
    keys = {"length": 1, "height": 0.41, "radius": 0.05, "centre": (0.2, 0.2), "cells_j": 16}
    by_call = curvlb.Mesh.generate("cylinder-in-channel", **keys).extruded(0.4, 3, stretch=2)
    by_key = curvlb.Mesh.generate("cylinder-in-channel", **keys, span=0.4, cells_k=3, stretch_k=2)
    assert all(map(np.array_equal, by_call.blocks, by_key.blocks))
    assert by_key.blocks[0][2].max() == 0.4
