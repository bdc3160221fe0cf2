"""Programs for building, checking and documenting the package."""
