"""Flow past a cylinder at Re 40, on a mesh made of arrays: python plot_flow.py [CELLS]"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import curvlb

around = int(sys.argv[1]) if len(sys.argv) > 1 else 128
radius = np.geomspace(0.5, 30, 2 * around // 3 + 1)[:, None]
angle = np.linspace(0, 2 * np.pi, around + 1)
x, y = radius * np.cos(angle), radius * np.sin(angle)

boundaries = {"imin": curvlb.Wall(), "imax": curvlb.FarField((1, 0))}
solver = curvlb.Solver(curvlb.Mesh((x, y)), boundaries, viscosity=1 / 40)
solver.solve()
print(f"drag coefficient {solver.force('imin').cd:.3f}")

flow = solver.fields()
figure, axes = plt.subplots(figsize=(8, 4))
figure.colorbar(axes.pcolormesh(x, y, np.hypot(flow.u, flow.v)), label="speed")
axes.set(xlim=(-2, 6), ylim=(-2, 2), aspect="equal")
figure.savefig("cylinder.png")
