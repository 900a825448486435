"""The command under mpirun, on this machine. $CURVLB names it."""

import array
import csv
import itertools
import json
import os
import re
import resource
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

CURVLB = os.environ["CURVLB"]
EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
CYLINDER = EXAMPLES / "cylinder.ini"
PATIENCE = 120  # seconds, after which a job has hung
ENDLESS = ["run.until=1e9", "output.vtk_interval=1e8"]
# The cube is too short in i for its ranks, so it is cut along k.
SOLIDS = {
    "cube": ["mesh.cells_i=4", "mesh.cells_j=6", "mesh.cells_k=16", "mesh.stretch_i=1"],
    "pipe-bend": ["mesh.cells_i=2", "mesh.cells_j=4", "mesh.cells_k=16"],
    "sphere": ["mesh.cells_i=8", "mesh.cells_j=4", "mesh.outer_radius=2"],
}

os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1",
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    # Shared memory only, so that no test opens a network or waits to find one.
    OMPI_MCA_pml="ob1",
    OMPI_MCA_btl="self,vader",
    OMPI_MCA_btl_vader_single_copy_mechanism="none",
    OMPI_MCA_mpi_yield_when_idle="1",
)


def launcher(ranks):
    return ["mpirun", "--quiet", "--oversubscribe", "-n", str(ranks)] if ranks else []


def ranks_of(launcher_pid):
    """The ranks' process numbers, in the order of the ranks."""
    found = {}
    for children in Path(f"/proc/{launcher_pid}/task").glob("*/children"):
        for pid in children.read_text().split():
            variables = Path(f"/proc/{pid}/environ").read_text().split("\0")
            rank = next(v for v in variables if v.startswith("OMPI_COMM_WORLD_RANK="))
            found[int(rank.partition("=")[2])] = int(pid)
    return [found[rank] for rank in sorted(found)]


def cells_of_piece(path):
    """Velocity, pressure and vorticity in a 3D .vts file, by two opposite corners of each cell."""
    head, _, data = path.read_bytes().partition(b'encoding="raw">\n_')
    arrays = []
    for offset in map(int, re.findall(rb'offset="(\d+)"', head)):
        size = array.array("q", data[offset : offset + 8])[0]
        arrays.append(array.array("d", data[offset + 8 : offset + 8 + size]))
    velocity, pressure, vorticity, points = arrays
    nx, ny, nz = map(int, re.search(rb'Extent="0 (\d+) 0 (\d+) 0 (\d+)', head).groups())
    cells = {}
    for n, (z, y, x) in enumerate(itertools.product(range(nz), range(ny), range(nx))):
        low, high = (3 * (((z + d) * (ny + 1) + y + d) * (nx + 1) + x + d) for d in (0, 1))
        corners = (*points[low : low + 3], *points[high : high + 3])
        cells[corners] = (*velocity[3 * n : 3 * n + 3], pressure[n], *vorticity[3 * n : 3 * n + 3])
    return cells


class Ranks(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)

    def launch(self, words, **variables):
        job = subprocess.Popen(
            words,
            cwd=self.folder,
            env=os.environ | variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.addCleanup(job.wait)
        self.addCleanup(job.terminate)
        return job

    def start(self, ranks, case, out, settings=(), flags=()):
        sets = [word for setting in settings for word in ("--set", setting)]
        return self.launch(
            [*launcher(ranks), CURVLB, "run", case, "--out", self.folder / out, *sets, *flags]
        )

    def expect(self, job, status, phrase=None):
        out, err = job.communicate(timeout=PATIENCE)
        self.assertEqual(job.returncode, status, out + err)
        if phrase:
            self.assertEqual(err.count(phrase), 1, err)
        return out

    def wait_for(self, job, name):
        deadline = time.monotonic() + PATIENCE
        while not (self.folder / name).exists():
            self.assertIsNone(job.poll())
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)

    def summary(self, out):
        return json.loads((self.folder / out / "summary.json").read_text())

    def files(self, out):
        """Those that hold no timings, and no name of a kernel."""
        top = self.folder / out
        return {
            str(path.relative_to(top)): path.read_bytes()
            for path in top.rglob("*")
            if path.suffix in (".csv", ".vts", ".vtm", ".pvd", ".png")
        }

    def expect_same_files(self, one, other):
        first, second = self.files(one), self.files(other)
        self.assertIn("final.csv", first)
        self.assertEqual(sorted(first), sorted(second))
        self.assertEqual([name for name in first if first[name] != second[name]], [])

    def final(self, out):
        with open(self.folder / out / "final.csv") as table:
            return [float(row[key]) for row in csv.DictReader(table) for key in "uv"]

    def expect_resumed_as_unbroken(self, ranks):
        """Takes the run in "parts" a little past the last row of its history."""
        rows = (self.folder / "parts/forces.csv").read_text().splitlines()
        last = int(rows[-2].split(",")[rows[0].split(",").index("step")] if rows[2:] else 0)
        settings = [*ENDLESS, f"run.max_steps={last + 500}"]
        self.expect(self.start(ranks, CYLINDER, "parts", settings, ["--resume"]), 1, "max_steps")
        self.expect(self.start(0, CYLINDER, "whole", settings), 1, "max_steps")
        self.assertGreater(self.summary("parts")["first_step"], 0)
        self.assertEqual(self.final("parts"), self.final("whole"))

    def start_solid(self, ranks, name, out, settings, flags=()):
        settings = [*SOLIDS[name], "flow.reynolds=4", *settings]
        return self.start(ranks, EXAMPLES / f"{name}.ini", out, settings, ["--unchecked", *flags])

    def numbers(self, out, name):
        with open(self.folder / out / name) as table:
            rows = list(csv.DictReader(table))
        return [float(row[key]) for row in rows for key in row if key != "side"]

    def expect_same_numbers(self, one, other, names):
        for name in names:
            for a, b in zip(self.numbers(one, name), self.numbers(other, name), strict=True):
                self.assertLessEqual(abs(a - b), 1e-12 * (1 + abs(a)), name)

    def pieces(self, out):
        """The cells in each piece that the last frame lists. It must list them all."""
        listed = re.findall(r'file="(.*\.vts)"', (self.folder / out / "final.vtm").read_text())
        paths = sorted(self.folder / out / name for name in listed)
        self.assertEqual(paths, sorted((self.folder / out / "final").glob("*.vts")))
        return [cells_of_piece(path) for path in paths]

    def expect_same_cells(self, one, other):
        first, second = (
            sorted(cell for piece in self.pieces(out) for cell in piece.items())
            for out in (one, other)
        )
        for (corners, values), (same, others) in zip(first, second, strict=True):
            self.assertEqual(corners, same)
            for a, b in zip(values, others, strict=True):
                self.assertLessEqual(abs(a - b), 1e-12 * (1 + abs(a)))

    def test_3d_marching_gives_the_wholes_numbers(self):
        settings = ["run.method=march", "run.max_steps=20"]
        for ranks, name in zip([3, 2, 3], SOLIDS, strict=True):
            self.expect(self.start_solid(0, name, f"{name}-alone", settings), 1)
            self.expect(self.start_solid(ranks, name, name, settings), 1, "max_steps")
            tables = [path.name for path in (self.folder / f"{name}-alone").glob("*.csv")]
            self.assertIn("forces.csv", tables)
            self.expect_same_numbers(f"{name}-alone", name, tables)
            self.expect_same_cells(f"{name}-alone", name)
        self.assertEqual(sorted(map(len, self.pieces("cube"))), [24 * 5, 24 * 5, 24 * 6])

    def test_3d_multigrid_agrees(self):
        for ranks, out in (0, "alone"), (3, "shared"):
            self.expect(self.start_solid(ranks, "sphere", out, ["run.tolerance=1e-13"]), 0)
        self.assertEqual(self.summary("shared")["method"], "multigrid")
        self.expect_same_numbers("alone", "shared", ["final.csv", "forces.csv", "probes.csv"])

    def test_3d_implicit_steps_resume_on_other_ranks(self):
        settings = ["run.method=implicit", "run.time_step=0.1", "run.until=1e9"]
        settings.append("run.time_tolerance=1e-11")  # mixing magnifies round-off until it converges
        self.expect(self.start_solid(0, "cube", "whole", [*settings, "run.max_steps=3"]), 1)
        for steps, ranks in enumerate([3, 0, 2], start=1):
            limited = [*settings, f"run.max_steps={steps}"]
            flags = ["--resume"] if steps > 1 else []
            self.expect(self.start_solid(ranks, "cube", "parts", limited, flags), 1, "max_steps")
        self.expect_same_numbers("whole", "parts", ["final.csv"])
        self.assertEqual(len(self.pieces("parts")), 2)

    def test_3d_failures_end_every_rank(self):
        self.expect(self.start_solid(3, "sphere", "out", ["probes.wake=9,0,0"]), 2, "outside")
        unstable = ["run.method=march", "flow.reynolds=1e7", "flow.mach=0.9", *ENDLESS]
        job = self.start_solid(2, "cube", "diverged", unstable, ["--damping=off"])
        self.expect(job, 1, "curvlb run: the run diverged")
        self.assertEqual(self.summary("diverged")["status"], "diverged")
        # Only the last rank meets this folder, where its piece belongs.
        brief = ["run.method=march", "run.max_steps=2"]
        (self.folder / "blocked/final/block-1-rank-2.vts").mkdir(parents=True)
        job = self.start_solid(3, "cube", "blocked", brief, ["--overwrite"])
        self.expect(job, 1, "block-1-rank-2.vts")

    def test_marching_writes_the_same_files(self):
        for ranks, name in enumerate(["cylinder-in-channel", "constriction", "cylinder"], start=2):
            case, settings = EXAMPLES / f"{name}.ini", ["run.max_steps=60", "output.cgns=true"]
            self.expect(self.start(0, case, f"{name}-alone", settings), 1)
            self.expect(self.start(ranks, case, name, settings, ["--threads", "2"]), 1, "max_steps")
            self.assertEqual(self.summary(name)["ranks"], ranks)
            self.expect_same_files(f"{name}-alone", name)

    def test_multigrid_agrees_and_resumes_on_other_ranks(self):
        case = EXAMPLES / "airfoil-c-grid.ini"
        self.expect(self.start(0, case, "alone"), 0)
        self.expect(self.start(3, case, "shared", ["run.tolerance=1e-2"]), 0)
        self.expect(self.start(2, case, "shared", flags=["--resume"]), 0)
        self.assertEqual(self.summary("shared")["method"], "multigrid")
        for alone, shared in zip(self.final("alone"), self.final("shared"), strict=True):
            self.assertLess(abs(alone - shared), 1e-4)

    def test_a_checkpoint_moves_between_numbers_of_ranks(self):
        for ranks, steps, flags in [(4, 50, []), (0, 100, ["--resume"])]:
            settings = [*ENDLESS, f"run.max_steps={steps}"]
            self.expect(self.start(ranks, CYLINDER, "parts", settings, flags), 1)
        self.expect_resumed_as_unbroken(3)

    def test_bad_input_is_reported_once(self):
        self.expect(self.start(3, CYLINDER, "out", ["flow.reynolds=-1"]), 2, "curvlb run:")
        numbers = (EXAMPLES / "constriction.xyz").read_text().split()
        numbers[-2] = "nan"  # in the last rank's share
        (self.folder / "bad.xyz").write_text(" ".join(numbers))
        settings = [f"mesh.file={self.folder / 'bad.xyz'}"]
        self.expect(self.start(2, EXAMPLES / "constriction.ini", "out", settings), 2, "curvlb run:")

    def test_divergence_ends_every_rank(self):
        settings = [*ENDLESS, "flow.reynolds=1e7", "flow.mach=0.3"]
        self.expect(self.start(4, CYLINDER, "out", settings, ["--unchecked"]), 1, "curvlb run:")
        self.assertEqual(self.summary("out")["status"], "diverged")

    def test_a_full_disk_keeps_the_checkpoint(self):
        """A limit on the size of files fails a write part way through, as a full disk does."""
        job = self.start(3, CYLINDER, "parts", [*ENDLESS, "output.checkpoint_seconds=1e-9"])
        self.wait_for(job, "parts/checkpoint.h5")
        half = (self.folder / "parts/checkpoint.h5").stat().st_size // 2
        resource.prlimit(ranks_of(job.pid)[0], resource.RLIMIT_FSIZE, (half, half))
        self.expect(job, 1, "File too large")
        self.expect_resumed_as_unbroken(2)

    def test_a_signal_to_one_rank_saves_the_run(self):
        job = self.start(3, CYLINDER, "parts", ENDLESS)
        self.wait_for(job, "parts/flow.pvd")
        os.kill(ranks_of(job.pid)[2], signal.SIGTERM)
        self.expect(job, 128 + signal.SIGTERM, "--resume")
        self.assertEqual(self.summary("parts")["status"], "interrupted")
        self.expect_resumed_as_unbroken(2)

    def test_the_checkpoint_survives_a_killed_rank(self):
        job = self.start(4, CYLINDER, "parts", [*ENDLESS, "output.checkpoint_seconds=1e-9"])
        self.wait_for(job, "parts/checkpoint.h5")
        os.kill(ranks_of(job.pid)[1], signal.SIGKILL)
        self.expect(job, 128 + signal.SIGKILL)
        self.expect_resumed_as_unbroken(0)

    def test_bench_reports_once_with_its_traffic(self):
        words = [*launcher(2), CURVLB, "bench", "--size", "96x128", "--variant", "auto", "--json"]
        words += ["--repeats", "1", "--seconds", "0.01"]
        lines = self.expect(self.launch(words), 0).splitlines()
        self.assertEqual(len(lines), 1)
        record = json.loads(lines[0])
        self.assertEqual(record["ranks"], 2)
        self.assertGreater(record["bytes_sent_per_pass"], 128 * 8)

    def test_bench_shares_a_3d_mesh_along_k(self):
        words = [*launcher(2), CURVLB, "bench", "--size", "8x8x64", "--variant", "auto", "--json"]
        words += ["--repeats", "1", "--seconds", "0.01"]
        record = json.loads(self.expect(self.launch(words), 0))
        self.assertEqual(record["ranks"], 2)
        self.assertGreaterEqual(record["bytes_sent_per_pass"], 8 * 8 * 80)
        self.assertLess(record["bytes_sent_per_pass"], 8 * 64 * 80)

    def test_a_command_without_mpi_says_so(self):
        lone = shutil.copy(CURVLB, self.folder)
        self.expect(self.launch([*launcher(2), lone, "run", CYLINDER]), 2, "this build has no MPI")

    @unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "one CPU")
    def test_the_manuals_slurm_script_gives_each_thread_a_cpu(self):
        manual = (EXAMPLES.parent / "docs/mpi.md").read_text()
        script = re.search(r"```sh\n(.*?)```", manual, re.DOTALL)[1]
        srun = self.folder / "srun"
        mpirun = " ".join([*launcher(2), "--bind-to", "none"])
        skip_options = 'while [ "$1" != curvlb ]; do shift; done'
        srun.write_text(f'#!/bin/sh\n{skip_options}\nexec {mpirun} "$@"\n')
        srun.chmod(0o755)
        shutil.copy(CYLINDER, self.folder / "case.ini")
        script = script.replace("\nsrun", "\nexec srun")  # so that the clean-up can end it
        flags = ["--threads=2", *(f"--set={setting}" for setting in ENDLESS)]
        path = f"{self.folder}:{Path(CURVLB).parent}:{os.environ['PATH']}"
        job = self.launch(["bash", "-c", script, "job", *flags], PATH=path, SLURM_CPUS_PER_TASK="2")
        self.wait_for(job, "results/flow.pvd")
        ranks = ranks_of(job.pid)
        tasks = [os.listdir(f"/proc/{rank}/task") for rank in ranks]
        masks = [[os.sched_getaffinity(int(task)) for task in own] for own in tasks]
        os.kill(ranks[0], signal.SIGTERM)
        self.expect(job, 128 + signal.SIGTERM, "ranks share their CPUs")  # unlike srun's
        self.assertEqual(self.summary("results")["threads"], 2)
        for threads in masks:
            self.assertGreater(len({min(mask) for mask in threads if len(mask) == 1}), 1, masks)

    def write_cavities(self):
        text = (EXAMPLES / "box.ini").read_text()
        for name, speed in ("a", 1), ("b", -1):
            (self.folder / name).mkdir()
            case = re.sub(r"(\[jmax\][^\[]*speed = )1", rf"\g<1>{speed}", text)
            (self.folder / name / "case.ini").write_text(case)

    def test_each_working_folder_has_its_own_case(self):
        self.write_cavities()
        words = [CURVLB, "run", "case.ini", "--out=out", "--set=run.until=0.1"]
        farm = [*launcher(2), "-wdir", self.folder / "a", *words]
        self.expect(self.launch([*farm, ":", "-n", "1", "-wdir", self.folder / "b", *words]), 0)
        for name, ranks in ("a", 2), ("b", 1):
            self.expect(self.start(0, f"{name}/case.ini", f"{name}/alone", ["run.until=0.1"]), 0)
            self.assertEqual(self.summary(f"{name}/out")["ranks"], ranks)
            self.assertEqual(self.final(f"{name}/out"), self.final(f"{name}/alone"))
        self.assertNotEqual(self.final("a/out"), self.final("b/out"))

    def test_one_name_for_different_files_is_refused(self):
        """/proc/self/cwd stands in for a disk that each machine has to itself."""
        self.write_cavities()
        grid = (EXAMPLES / "constriction.xyz").read_text().split()
        for name in "ab":
            (self.folder / name / "grid.xyz").write_text(" ".join(grid))
            grid[-1] = str(1.001 * float(grid[-1]))
        for case in (
            ["/proc/self/cwd/case.ini"],
            [EXAMPLES / "constriction.ini", "--set=mesh.file=/proc/self/cwd/grid.xyz"],
        ):
            first, second = (["-wdir", self.folder / name, CURVLB, "run", *case] for name in "ab")
            job = self.launch([*launcher(1), *first, ":", "-n", "1", *second])
            self.expect(job, 2, "this file differs between the ranks")

    def test_another_mpis_launcher_is_refused(self):
        """These variables are all that Open MPI sees of MPICH's launcher."""
        hydra = {"PMI_SIZE": "2", "PMI_RANK": "0", "OMPI_MCA_ess_singleton_isolated": "1"}
        self.expect(self.launch([CURVLB, "run", CYLINDER], **hydra), 2, "cannot reach each other")

    def test_srun_without_mpi_gets_a_warning(self):
        words = [CURVLB, "run", CYLINDER, "--set=run.until=0.1", "--overwrite"]
        slurm = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}
        self.expect(self.launch(words, **slurm), 0, "4 tasks without MPI")
        for quiet in {"SLURM_PROCID": "1"}, {"CURVLB_MPI": "0"}:
            job = self.launch(words, **(slurm | quiet))
            self.assertNotIn("without MPI", job.communicate(timeout=PATIENCE)[1])

    def test_a_polar_runs_once(self):
        words = [CURVLB, "polar", "naca0012", "--reynolds=100", "--angles=0", "--cells-around=48"]
        job = self.launch([*launcher(2), *words, "--json", "--out=polar"])
        self.assertEqual(len(self.expect(job, 0, "uses one process").splitlines()), 1)
        self.assertTrue((self.folder / "polar/polar.png").exists())

    def test_a_script_runs_a_command_on_every_rank(self):
        job = self.launch([*launcher(2), "sh", "-c", '"$0" list --json', CURVLB])
        self.assertEqual(self.expect(job, 0).count('"kind":"build"'), 2)

    def test_the_library_takes_a_communicator(self):
        example = Path(CURVLB).with_name("couette-mpi")
        self.assertIn("on 3 ranks", self.expect(self.launch([*launcher(3), example]), 0))


if __name__ == "__main__":
    unittest.main()
