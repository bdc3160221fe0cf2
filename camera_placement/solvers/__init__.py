"""One file per solver. Solvers see a Search over the unit box, and no geometry."""
