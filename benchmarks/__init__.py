"""Measurements and experiments, each run as `python -m benchmarks.NAME` from the repository's root."""

import os

# Idle BLAS threads spin, which would double the peers' processor time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
