"""Point clouds, and the closed surfaces that stand in for them."""
