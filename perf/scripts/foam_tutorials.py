"""Solves the two tutorials on meshes with curvlb and with simpleFoam, from the same mesh files.

The exit status is 1 if the flow split differs by over 1%, or a pressure drop by over 2%.
"""

import argparse
import json
import math
import os
import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from foam_case import DEBIAN, OUTLET, WALL, Flow, Patch, as_list, write_entry, write_settings
from programs import output_of

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
Vector = tuple[float, ...]

# OpenFOAM needs a layer of hexahedra, which curvlb reads as 2D.
LAYER = """
Delete Physicals;
Extrude {0, 0, 1} { Surface{1:4}; Layers{1}; Recombine; }
e = 1e-6;
in() = Surface In BoundingBox {-before - e, -e, -e, -before + e, 9, 9};
out() = Surface In BoundingBox {1 + after - e, -e, -e, 99, 9, 9};
top() = Surface In BoundingBox {-e, 1 + branch - e, -e, 9, 99, 9};
planes() = Surface In BoundingBox {-99, -99, -e, 99, 99, e};
planes() += Surface In BoundingBox {-99, -99, 1 - e, 99, 99, 9};
walls() = Abs(CombinedBoundary { Volume{:}; });
walls() -= {in(), out(), top(), planes()};
Physical Surface("inlet") = in();
Physical Surface("outlet") = out();
Physical Surface("branch_outlet") = top();
Physical Surface("planes") = planes();
Physical Surface("walls") = walls();
Physical Volume("fluid") = Volume{:};
"""


def foam(program: str, case: Path, *words: str) -> str:
    return output_of([program, "-case", str(case), *words], DEBIAN | dict(os.environ))


def rows_of(case: Path, name: str) -> list[Vector]:
    """Of the points or the faces of a mesh in text."""
    text = (case / "constant/polyMesh" / name).read_text()
    rows = re.findall(r"^\d*\((.+)\)$", text, re.MULTILINE)
    return [tuple(map(float, row.split())) for row in rows]


def inlet_middles(case: Path) -> list[Vector]:
    boundary = (case / "constant/polyMesh/boundary").read_text()
    found = re.search(r"\binlet\b.*?nFaces\s+(\d+);\s*startFace\s+(\d+)", boundary, re.DOTALL)
    count, first = map(int, found.groups()) if found else (0, 0)
    points, faces = rows_of(case, "points"), rows_of(case, "faces")[first : first + count]
    return [tuple(sum(points[int(k)][c] for k in f) / 4 for c in range(3)) for f in faces]


def simple_foam(
    case: Path, viscosity: float, patches: dict[str, Patch], profile: Callable[[Vector], float]
) -> dict[str, dict[str, float]]:
    """The flows through the inlet and the outlets, as in curvlb's summary."""
    speeds = [profile(middle) for middle in inlet_middles(case)]
    inflow = as_list(f"({speed * len(speeds) / sum(speeds)} 0 0)" for speed in speeds)
    fixed = f"fixedValue; value nonuniform List<vector> {inflow}"
    patches = patches | {"inlet": ("patch", fixed, "zeroGradient")}
    fields = (("U", "Vector", "0 1 -1", "(0 0 0)"), ("p", "Scalar", "0 2 -2", "0"))
    for k, (name, kind, units, inside) in enumerate(fields, 1):
        sides = " ".join(f"{patch} {{ type {types[k]}; }}" for patch, types in patches.items())
        text = f"dimensions [{units} 0 0 0 0]; internalField uniform {inside};"
        write_entry(case, f"0/{name}", f"vol{kind}Field", f"{text} boundaryField {{ {sides} }}")
    write_settings(case, Flow(viscosity, patches, lambda _: ""), 1, None)
    open_patches = [name for name, types in patches.items() if types[0] == "patch"]
    measures = {"flow_rate": ("sum", "phi"), "mean_pressure": ("areaAverage", "p")}
    functions = " ".join(
        f"""{name}_{key} {{ type surfaceFieldValue; libs (fieldFunctionObjects); name {name};
            regionType patch; operation {how}; fields ({field}); writeFields false; }}"""
        for name in open_patches
        for key, (how, field) in measures.items()
    )
    control = f"""startFrom startTime; startTime 0; stopAt endTime; endTime 3000; deltaT 1;
        writeControl timeStep; writeInterval 3000; functions {{ {functions} }}"""
    write_entry(case, "system/controlDict", "dictionary", control)
    solution = case / "system/fvSolution"
    goal = "SIMPLE { residualControl { p 1e-6; U 1e-6; }"
    solution.write_text(solution.read_text().replace("SIMPLE {", goal))
    log = foam("simpleFoam", case)
    if "SIMPLE solution converged" not in log:
        raise SystemExit("simpleFoam did not converge.")
    return {
        name: {
            key: float(re.findall(rf"{how}\({name}\) of {field} = (\S+)", log)[-1])
            for key, (how, field) in measures.items()
        }
        for name in open_patches
    }


def flows_of(curvlb: str, path: Path) -> dict[str, dict[str, float]]:
    output_of([curvlb, "run", str(path), f"--out={path.parent / 'out'}"])
    return dict(json.loads((path.parent / "out/summary.json").read_text())["flows"])


def compare(what: str, ours: float, theirs: float, limit: float) -> bool:
    difference = ours / theirs - 1
    print(f"| {what} | {ours:.4f} | {theirs:.4f} | {difference:+.2%} |", flush=True)
    return abs(difference) <= limit


def pressure_drop(flows: dict[str, dict[str, float]]) -> float:
    return flows["inlet"]["mean_pressure"] - flows["outlet"]["mean_pressure"]


def junction(curvlb: str, case: Path) -> bool:
    geometry, mesh = case / "junction.geo", str(case / "junction.msh")
    geometry.write_text(geometry.read_text() + LAYER)
    output_of(["gmsh", "-3", str(geometry), "-format", "msh22", "-o", mesh])
    ours = flows_of(curvlb, case / "junction.ini")
    shutil.copytree(EXAMPLES / "bend/system", case / "system")
    foam("gmshToFoam", case, mesh)
    boundary = case / "constant/polyMesh/boundary"
    boundary.write_text(re.sub(r"(planes\s*\{\s*type\s+)patch", r"\1empty", boundary.read_text()))
    patches = {"outlet": OUTLET, "branch_outlet": OUTLET, "walls": WALL}
    patches["planes"] = ("empty", "empty", "empty")
    theirs = simple_foam(case, 1 / 50, patches, lambda at: at[1] * (1 - at[1]))
    a, b = (f["branch_outlet"]["flow_rate"] / -f["inlet"]["flow_rate"] for f in (ours, theirs))
    splits_alike = compare("T-junction: the branch's share of the flow", a, b, 0.01)
    drops = pressure_drop(ours), pressure_drop(theirs)
    return compare("T-junction: pressure drop", *drops, 0.02) and splits_alike


def duct_flow(at: Vector) -> float:
    """Developed flow in the bend's inlet, as a Fourier series across y."""
    y, z = math.pi * (at[1] + 2.5), math.pi * (at[2] - 0.5)
    return sum(
        math.sin(n * y) * (1 - math.cosh(n * z) / math.cosh(n * math.pi / 2)) / n**3
        for n in range(1, 99, 2)
    )


def bend(curvlb: str, case: Path) -> bool:
    foam("blockMesh", case)
    theirs = simple_foam(case, 1 / 100, {"outlet": OUTLET, "walls": WALL}, duct_flow)
    ours = flows_of(curvlb, case / "bend.ini")
    return compare("bend: pressure drop", pressure_drop(ours), pressure_drop(theirs), 0.02)


def main() -> None:
    tutorials = {"junction": junction, "bend": bend}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curvlb", default="build/curvlb")
    parser.add_argument("--only", choices=list(tutorials))
    arguments = parser.parse_args()
    print("| | curvlb | simpleFoam | difference |\n| --- | --- | --- | --- |")
    agrees = True
    with tempfile.TemporaryDirectory() as folder:
        for name in [arguments.only] if arguments.only else tutorials:
            case = Path(shutil.copytree(EXAMPLES / name, Path(folder) / name))
            agrees &= tutorials[name](arguments.curvlb, case)
    raise SystemExit(0 if agrees else 1)


if __name__ == "__main__":
    main()
