"""Joint motion, matched with a URDF, checked and sampled into time steps."""
