"""URDF, meshes, trajectories and people, read into an immutable Scene."""
