"""Give several solvers the same budget, and compare the hulls that they reach."""

from camera_placement import api

cell = api.load_cell(api.bundled_cell_file())

# "manual" does not search: it puts the cameras in the corners of their mount. "auto" is the default.
results = {}
for solver in ["manual", "random", "nelder_mead", "cors_rbf", "auto"]:
    results[solver] = api.optimize(cell, solver=solver, max_evaluations=30, seed=0, analysis=False)

# One seed and a small budget give only a first impression. docs/evidence.md#the-solvers-compared has more.
print(f"{'Solver':<12} {'hull':>8} {'evaluations':>12}")
for solver, result in results.items():
    print(f"{solver:<12} {result.metrics.hull_m3:5.2f} m3 {result.solver.evaluations:12.0f}")
