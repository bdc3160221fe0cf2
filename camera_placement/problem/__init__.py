"""The placement problem: mounts, variables, objectives, cached views and the budget."""
