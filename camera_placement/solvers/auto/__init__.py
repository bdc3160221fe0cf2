"""`auto`, the default solver. It searches over single views, which combine without rendering."""

from camera_placement.solvers.auto.schedule import solve

__all__ = ["solve"]
