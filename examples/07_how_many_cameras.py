"""Find the fewest cameras that meet the cell's requirements."""

from camera_placement import api

# These settings give a quick look. For an answer, raise `runs` and `max_evaluations`.
# Add requirements={"cameras_lost": 1} if they must still be met when any one camera fails.
cell = api.load_cell(api.bundled_cell_file()).changed(
    objective={"kind": "coverage"},
    sweep={"min_count": 2, "max_count": 6, "runs": 1},
    solver={"max_evaluations": 20},
)

# The sweep stops at its answer. Add "whole_curve": True to the sweep's settings to try every count.
# Each finished run is kept in the folder, so a second call does only the runs that are missing.
# Without `workers`, the runs are shared among all the processor's cores.
found = api.sweep(cell, folder="sweep", workers=1)

for point in found.points:
    print(f"{point.total_cameras} camera(s) cover {point.best.covered_share:.1%}")
print(found.verdict)

print("The curve is in sweep/sweep.html.")
if found.chosen:
    print("The report of the chosen placement is sweep/chosen/report.html.")
