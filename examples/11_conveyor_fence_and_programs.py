"""Place cameras in a cell with a conveyor, a wire fence and two programs. See palletising/cell.yaml."""

from pathlib import Path

from camera_placement import api

cell = api.load_cell(Path(__file__).with_name("palletising") / "cell.yaml")

# Look at the cell before searching: whatever is missing from it blocks no view.
api.save_view(cell, "cell.html")

# One placement serves both programs. The result's own figures are the worst of theirs.
result = api.optimize(cell)
for program in result.programs:
    print(f"{program.name}: hull {program.metrics.hull_m3:.2f} m3, {program.verdict.summary}")
print(f"worst: hull {result.metrics.hull_m3:.2f} m3, {result.verdict.summary}")

api.save_outputs(cell, result, "results")
