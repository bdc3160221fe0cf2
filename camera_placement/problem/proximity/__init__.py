"""How far a point is from the structure, and from the space that the robot sweeps."""
