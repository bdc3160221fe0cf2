"""Compile kernels, run them on several cores, and watch the memory."""

import importlib
import sys


def _import_numba() -> None:
    """Import numba. A `coverage` that it cannot use is hidden meanwhile, and works as before afterwards.

    If numba finds the `coverage` package, it extends `coverage.types.Tracer`. Releases before 7.6.1 lack that class,
    and numba then cannot be imported at all. ROS 2's development tools bring such a release on Ubuntu 22.04 and 24.04.
    """
    try:
        coverage = importlib.import_module("coverage")
    except ImportError:
        return
    if hasattr(getattr(coverage, "types", None), "Tracer"):
        return

    sys.modules["coverage"] = None  # type: ignore[assignment]  # Python then refuses to import it.
    try:
        importlib.import_module("numba")
    finally:
        sys.modules["coverage"] = coverage


_import_numba()
