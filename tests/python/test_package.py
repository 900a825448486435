"""Tests of the installed package."""

import gc
import itertools
import json
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import curvlb

EXAMPLES = Path(__file__).parents[2] / "examples"
CHANNEL = {
    "imin": curvlb.Inlet(1, parabolic=True),
    "imax": curvlb.Outlet(),
    "jmax": curvlb.Wall(),
    "floor": curvlb.Wall(where="1 jmin, 2 jmin"),
}


def channel(cells=16):
    x, y = np.meshgrid(*2 * [np.linspace(0, 1, cells + 1)], indexing="ij")
    return curvlb.Mesh((x, y), (x + 1, y))


def floor_drag(mesh, viscosity=0.1):
    solver = curvlb.Solver(mesh, CHANNEL, viscosity=viscosity, threads=2)
    solver.solve()
    return solver.force("floor").fx


def test_two_blocks_of_arrays_give_poiseuille_flow():
    mesh = channel()
    assert mesh.joins == [("1 imax 1:17", "2 imin 1:17")] and len(mesh.free_ranges) == 6
    solver = curvlb.Solver(mesh, CHANNEL, viscosity=0.1)
    assert solver.solve().status == "steady" and solver.method == "multigrid"
    flow = solver.fields(2)
    assert flow.u == pytest.approx(6 * flow.y * (1 - flow.y), abs=0.04)
    assert solver.probe(1, 0.5)[0] == pytest.approx(1.5, rel=0.01)
    assert solver.faces("floor").friction[16] == pytest.approx(0.6, rel=0.02)
    solver.change(viscosity=0.2)
    solver.solve()
    assert solver.force("floor").fx == pytest.approx(2.4, rel=0.02)


def test_a_flow_that_is_set_is_stepped():
    solver = curvlb.Solver(channel(), CHANNEL, viscosity=0.1, method="march")
    y = solver.fields().y
    solver.set_fields((y, 0, 0), (2 * y, 0.5, 0))
    assert solver.fields(2).u == pytest.approx(2 * y)
    solver.step(7)
    assert solver.step(3).reached and solver.time == pytest.approx(10 * solver.dt)


def test_run_gives_the_summary(tmp_path):
    result = curvlb.run(EXAMPLES / "annulus.ini", out=tmp_path, set={"mesh.cells_i": 8})
    assert result.reached and result.summary["cells_i"] == 8
    assert result.summary == json.loads((result.folder / "summary.json").read_text())
    with pytest.raises(curvlb.BadInputError, match="earlier results"):
        curvlb.run(EXAMPLES / "annulus.ini", out=tmp_path)


def test_polar_is_the_installed_commands(tmp_path):
    words = ["polar", "naca4412", "--reynolds=80", "--angles=0,3", "--cells-around=48", "--json"]
    command = [Path(sys.executable).with_name("curvlb"), *words]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
    rows = curvlb.polar("naca4412", reynolds=80, angles=[0, 3], cells_around=48)
    assert rows == list(map(json.loads, printed.splitlines()))


def test_polar_takes_several_airfoils_a_flap_and_a_chord_and_resumes(tmp_path):
    points = np.loadtxt(EXAMPLES / "section.dat", skiprows=1)
    airfoils = [EXAMPLES / "section.dat", points.tolist(), "naca0012"]
    options = {"cells_around": 32, "flap": (0.7, 20), "chord": 1, "out": tmp_path}
    rows = curvlb.polar(airfoils, 50, 0, **options)
    assert rows[0]["airfoil"].startswith("Example section, flap 20")
    assert rows[0]["cl"] == rows[1]["cl"] > 0
    assert rows[2]["lift_to_drag"] > 0.1
    (picture := next(tmp_path.glob("naca*/streamlines*"))).unlink()
    assert curvlb.polar(airfoils, 50, [0, 1], resume=True, **options)[::2] == rows
    assert not picture.exists()
    assert len(curvlb.polar(points.tolist(), 50, 0, cells_around=32)) == 1


def test_errors_carry_the_librarys_message():
    solver = curvlb.Solver(channel(), CHANNEL, viscosity=0.1)
    mistakes = {
        "1 to 5e": lambda: curvlb.polar("naca0012", 1e8, 0),
        "has no boundary": lambda: curvlb.Solver(channel(), {}, viscosity=1),
        "viscosity": lambda: solver.change(viscosity=1e-9),
        "no block 3": lambda: solver.fields(3),
        "no boundary 'roof'": lambda: solver.faces("roof"),
        "outside": lambda: solver.probe(9, 9),
        "one shape": lambda: curvlb.Mesh((np.ones((3, 3)), np.ones(3))),
        "finite": lambda: curvlb.Mesh((np.full((3, 3), np.nan), np.ones((3, 3)))),
        "cannot open": lambda: curvlb.Mesh.read("absent.xyz"),
    }
    for phrase, mistake in mistakes.items():
        with pytest.raises(curvlb.BadInputError, match=phrase):
            mistake()


def test_nothing_is_taken_for_a_path_a_pair_or_a_tolerance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solver = curvlb.Solver(channel(), CHANNEL, viscosity=0.1)
    mistakes = [
        ("not None", lambda: curvlb.run(None)),
        ("not None", lambda: solver.write_vtk(None)),
        ("not None", lambda: channel().write(None)),
        ("not None", lambda: curvlb.Mesh.read(None)),
        ("not None", lambda: solver.force(None)),
        ("not None", lambda: solver.change({"imin": None})),
        ("two numbers", lambda: solver.force("floor", about=(1,))),
        ("two numbers", lambda: solver.change({"imin": curvlb.FarField((1,))})),
        ("only one", lambda: curvlb.Inlet(speed=1, velocity=(0.5, 0))),
        ("finite", lambda: solver.solve(np.inf)),
    ]
    for phrase, mistake in mistakes:
        with pytest.raises(curvlb.BadInputError, match=phrase):
            mistake()
    assert not list(tmp_path.iterdir())


def test_a_channel_gives_its_flow_rate_and_pressure_drop_at_any_density():
    sides = CHANNEL | {"imax": curvlb.Outlet(pressure=1e5)}
    solver = curvlb.Solver(channel(), sides, viscosity=0.1, density=998)
    outcome = solver.solve()
    inlet, outlet = solver.flow("imin"), solver.flow("imax")
    assert 0 < outcome.residual < 1e-6 and 0 <= outcome.mass_imbalance < 1e-5
    assert inlet.flow_rate == pytest.approx(-1, rel=0.005)
    assert outlet.flow_rate == pytest.approx(-inlet.flow_rate, rel=1e-5)
    assert inlet.mean_pressure - outlet.mean_pressure == pytest.approx(998 * 2.4, rel=0.02)
    assert solver.step().residual is None
    with pytest.raises(curvlb.BadInputError, match="inlet or an outlet"):
        solver.flow("floor")
    with pytest.raises(curvlb.BadInputError, match="density"):
        curvlb.Solver(channel(), sides, viscosity=0.1, density=-1)


def test_a_stream_starts_at_the_outlets_pressure():
    sides = CHANNEL | {"imin": curvlb.Inlet(velocity=(1, 0)), "imax": curvlb.Outlet(pressure=1e5)}
    solver = curvlb.Solver(channel(), sides, viscosity=0.1, method="march")
    assert solver.probe(1, 0.5) == pytest.approx((1, 0, 1e5), abs=1e-6)


def test_changes_that_change_nothing_leave_a_march_and_can_keep_its_time():
    left, changed = (curvlb.Solver(channel(), CHANNEL, viscosity=0.02) for _ in range(2))
    for end in np.linspace(0.05, 1, 20):
        changed.march_to(end)
        changed.change({"imin": CHANNEL["imin"]}, keep_time=True)
    changed.step(3)
    left.march_to(1)
    left.step(3)
    assert changed.steps == left.steps and changed.time == pytest.approx(left.time)
    assert np.array(changed.fields()) == pytest.approx(np.array(left.fields()), abs=1e-10)
    changed.change()
    assert changed.steps == changed.time == 0


def test_a_pulsatile_channel_has_womersleys_pressure_gradient():
    """With a mean speed of Re(e^iwt) across a gap 2h, -dp/dx = Re(iw e^iwt / (1 - tanh(kh) / kh)),
    where k^2 = iw / viscosity. The reference speed is below the peak, so the time step varies."""
    omega, viscosity, changes = 2 * np.pi / 10, 0.1, 400
    solver = curvlb.Solver(channel(), CHANNEL, viscosity=viscosity, mach=0.03, method="march")
    found = 0
    for k in range(2 * changes):
        begin, end = (2 * np.pi / omega * (k + part) / changes for part in (0, 1))
        inlet = curvlb.Inlet(np.sin(omega * (begin + end) / 2), parabolic=True)
        solver.change({"imin": inlet}, keep_time=True)
        solver.march_to(end)
        gradient = (solver.probe(1, 0.5)[2] - solver.probe(1.5, 0.5)[2]) / 0.5
        found += (k >= changes) * 2j * gradient * np.exp(-1j * omega * solver.time) / changes
    kh = np.sqrt(1j * omega / viscosity) / 2
    ratio = found / (1j * omega / (1 - np.tanh(kh) / kh))
    assert abs(ratio) == pytest.approx(1, abs=0.01)
    assert abs(np.angle(ratio)) < 2 * (2 * np.pi / changes)  # the inlet moves in stairs


def test_a_picture_takes_a_window(tmp_path):
    solver = curvlb.Solver(channel(), CHANNEL, viscosity=0.1)
    heights = []
    for window in [None, (0, 2, 0, 0.5), (0.5, 1)]:
        solver.write_picture(tmp_path / "flow.png", "streamlines", window)
        heights.append(int.from_bytes((tmp_path / "flow.png").read_bytes()[20:24], "big"))
    assert np.diff(heights).tolist() == [275 - 550, 720 - 275]
    for window in [(1,), (2, 1), (0, np.nan), (0, np.inf)]:
        with pytest.raises(curvlb.BadInputError, match="window"):
            solver.write_picture(tmp_path / "flow.png", window=window)


def test_a_solver_passes_on_the_librarys_warning():
    with pytest.warns(UserWarning, match="tau"):
        curvlb.Solver(channel(), CHANNEL, viscosity=1e-9, method="march", unchecked=True)


def in_new_python(code, **environment):
    command = [sys.executable, "-B", "-c", f"from test_package import *\n{code}"]
    subprocess.run(command, cwd=Path(__file__).parent, env=os.environ | environment, check=True)


def test_members_that_a_boundary_leaves_out_are_zero():
    """This allocator fills new memory with 0xCD, which as a speed is -6e66."""
    code = "assert curvlb.Solver(channel(), CHANNEL, viscosity=0.1).dt > 1e-3"
    in_new_python(code, PYTHONMALLOC="debug")


def test_too_many_threads_are_refused_before_any_is_started():
    code = """
with pytest.raises(curvlb.BadInputError, match="threads"):
    before = len(os.listdir("/proc/self/task"))
    curvlb.Solver(channel(), CHANNEL, viscosity=0.1, threads=100000)
assert len(os.listdir("/proc/self/task")) == before"""
    in_new_python(code)


@pytest.mark.parametrize("parabolic", [False, True])
def test_an_inlet_has_the_reference_speed_unless_given_another(parabolic):
    speeds = []
    for inlet in (curvlb.Inlet(2, parabolic), curvlb.Inlet(parabolic=parabolic)):
        solver = curvlb.Solver(channel(), CHANNEL | {"imin": inlet}, viscosity=0.2, speed=2)
        solver.solve()
        speeds.append(solver.fields(2).u)
    assert speeds[0].min() > 0 and np.array_equal(*speeds)
    solver.change({"imin": curvlb.Inlet(0)})
    solver.solve()
    assert abs(solver.fields(2).u).max() < 1e-4


@pytest.mark.parametrize("job", ["step", "run", "polar"])
def test_another_thread_runs_during_a_solve_and_its_ctrl_c_stops_it(job, tmp_path):
    solver = curvlb.Solver(channel(), CHANNEL, viscosity=0.1)
    endless = {
        "step": lambda: solver.step(10**12),
        "run": lambda: curvlb.run(EXAMPLES / "annulus.ini", tmp_path, set={"run.until": 1e9}),
        "polar": lambda: curvlb.polar("naca0012", 500, np.linspace(0, 5, 5000)),
    }

    def interrupt():
        time.sleep(0.3)
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        endless[job]()
    assert (tmp_path / "checkpoint.h5").exists() == (job == "run")
    assert solver.step().reached


def test_objects_may_go_in_any_order():
    for order in itertools.permutations(range(4)):
        held = {0: channel(4)}
        held[1] = curvlb.Solver(held[0], CHANNEL, viscosity=1)
        held[2], held[3] = held[1].fields(), held[0].blocks
        held[0].cycle = held[1]
        for key in order:
            del held[key]
            gc.collect()
            assert 1 not in held or held[1].step().reached
            assert 3 not in held or held[3][1][0].max() == 2


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_workers_run_after_the_parent_has_had_threads(start):
    mesh = channel(48)
    expected = floor_drag(mesh)
    with multiprocessing.get_context(start).Pool(2) as pool:
        assert pool.map_async(floor_drag, [mesh, mesh]).get(60) == [expected, expected]


def test_a_copy_of_a_mesh_keeps_its_parts():
    mesh = pickle.loads(pickle.dumps(curvlb.Mesh.around("naca0012", 20, cells=48)))
    boundaries = {"airfoil": curvlb.Wall(), "farfield": curvlb.FarField((1, 0))}
    solver = curvlb.Solver(mesh, boundaries, viscosity=0.05)
    solver.solve()
    assert solver.force("airfoil").cd == pytest.approx(1.05, rel=0.03)


def test_a_copy_of_a_mesh_keeps_its_joins_and_its_plates():
    x, y = np.meshgrid(np.linspace(0, 2, 9), np.linspace(0, 1, 5), indexing="ij")
    sides = [(1, 3), (2, 2)]  # jmax of the lower block, and jmin of the upper
    plate = [("plate", "", (*side, 3, 5)) for side in sides]
    on_join = [("gate", "", (*side, 5, 9)) for side in sides]
    mesh = curvlb.mesh.rebuilt([(x, y), (x, y + 1)], plate, on_join, ["lower", "upper"], ["mm"])
    copy = pickle.loads(pickle.dumps(mesh))
    assert copy.joins == [("1 jmax 1:3", "2 jmin 1:3"), ("1 jmax 5:9", "2 jmin 5:9")]
    assert copy.block_names == ["lower", "upper"]
    assert len(copy.notes) == 2 and "no flow passes" in copy.notes[0] and copy.notes[1] == "mm"


def example(name, folder):
    command = [sys.executable, EXAMPLES / name, "48"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout


def test_the_plot_example(tmp_path):
    assert float(example("plot_flow.py", tmp_path).split()[-1]) == pytest.approx(1.53, rel=0.03)
    assert (tmp_path / "cylinder.png").stat().st_size > 10000


def test_the_camber_example(tmp_path):
    assert 2 < float(example("best_camber.py", tmp_path).split()[-1]) < 4
