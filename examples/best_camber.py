"""The camber with the best lift over drag at Re 500 and 6 degrees: python best_camber.py [CELLS]"""

import sys

import numpy as np
from scipy.optimize import minimize_scalar

import curvlb

around = int(sys.argv[1]) if len(sys.argv) > 1 else 128
turn = np.linspace(0, 2 * np.pi, 161)
x = (1 + np.cos(turn)) / 2
half_thickness = 0.06 * np.sin(turn) * (1 - x) ** 0.5


def drag_over_lift(camber: float) -> float:
    points = np.column_stack([x, 4 * camber * x * (1 - x) + half_thickness])
    (row,) = curvlb.polar(points, reynolds=500, angles=6, cells_around=around)
    return float(row["cd"] / row["cl"])


best = minimize_scalar(drag_over_lift, bounds=(0, 0.12), options={"xatol": 0.003})
print(f"best camber {best.x:.1%} of the chord, with lift over drag {1 / best.fun:.2f}")
