"""What the nodes take from a running cell: joint states, TF, cameras and the planning scene."""
