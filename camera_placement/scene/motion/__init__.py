"""Joint motion: logs and plans read from files, matched with a URDF, and sampled."""
