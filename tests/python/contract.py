"""Lists the names that scripts rely on. `python contract.py FILE` freezes them for a release."""

import inspect
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import curvlb

CASES = Path(__file__).parents[1] / "released" / "0.2.0" / "cases"
COMMANDS = ["run", "mesh", "polar", "validate", "bench", "roofline", "list"]


def output_of(*words):
    command = [os.environ["CURVLB"], *map(str, words)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def keys_in(value, path):
    if isinstance(value, dict):
        return {path} | {key for name in value for key in keys_in(value[name], f"{path}.{name}")}
    if isinstance(value, list):
        return {path} | {key for item in value for key in keys_in(item, path)}
    return {path}


def json_keys(label, *words):
    lines = output_of(*words, "--json").splitlines()
    return keys_in([json.loads(line) for line in lines], label)


def files_in(label, folder):
    names = {f"{label} file {path.name}" for path in folder.iterdir()}
    for path in folder.glob("*.csv"):
        columns = path.read_text().splitlines()[0].split(",")
        names |= {f"{label} column {path.name} {k} {name}" for k, name in enumerate(columns)}
    return names


def command_names():
    names = set()
    for command in COMMANDS:
        flags = re.findall(r"^  (--[a-z-]+)", output_of(command, "--help"), re.MULTILINE)
        names |= {f"{command} {flag}" for flag in flags}
    with tempfile.TemporaryDirectory() as scratch:
        steady, marched, polar = (Path(scratch, name) for name in ("steady", "marched", "polar"))
        bars = "--set=run.error_bars=true"
        names |= json_keys("steady", "run", CASES / "channel.ini", bars, "--out", steady)
        names |= json_keys("marched", "run", CASES / "cylinder.ini", "--out", marched)
        names |= json_keys(
            "polar", "polar", "naca0012", "--reynolds=100", "--angles=2", "--out", polar
        )
        for folder in (steady, marched, polar):
            names |= files_in(folder.name, folder)
    names |= json_keys("mesh", "mesh", CASES / "step.ini")
    names |= json_keys("validate", "validate", "planar-couette")
    names |= json_keys("bench", "bench", "--size=32", "--variant=fused-soa", "--geometry=rows")
    return names | json_keys("list", "list")


def parameters_of(label, function):
    """A positional parameter has to keep its place, and every parameter its name.

    `**keywords` has no place: it moves whenever a keyword is added.
    """
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return {label}
    return {label} | {
        f"{label}({each.name}{'' if each.kind >= each.KEYWORD_ONLY else f' at {place}'})"
        for place, each in enumerate(parameters)
    }


def python_names():
    names = set()
    for name in curvlb.__all__:
        thing = getattr(curvlb, name)
        names |= parameters_of(f"curvlb.{name}", thing)
        for member in vars(thing) if inspect.isclass(thing) else []:
            if not member.startswith("_"):
                names |= parameters_of(f"curvlb.{name}.{member}", getattr(thing, member))
    return names


def forces():
    with tempfile.TemporaryDirectory() as scratch:
        runs = {case.stem: curvlb.run(case, Path(scratch, case.stem)) for case in CASES.glob("*.ini")}
    return {
        name: {wall: [force["fx"], force["fy"]] for wall, force in run.summary["forces"].items()}
        for name, run in sorted(runs.items())
    }


if __name__ == "__main__":
    frozen = {"names": sorted(command_names() | python_names()), "forces": forces()}
    Path(sys.argv[1]).write_text(json.dumps(frozen, indent=0) + "\n")
