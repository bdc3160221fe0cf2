"""The paper's experiments and the solver comparisons. Each prints its tables, and writes its plot to docs/images."""
