"""People: their bodies, and the paths and zones that place them."""
