"""The paper's experiments and the solver comparisons. docs/evidence.md has their tables and plots."""
