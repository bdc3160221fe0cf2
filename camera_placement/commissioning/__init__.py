"""Help to build the cell as planned, and to check that it was."""
