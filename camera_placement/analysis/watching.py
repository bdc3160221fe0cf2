"""Follow an analysis, and cancel it."""

import threading
from collections.abc import Callable

from camera_placement.proof.prover import Watch


class CancelledError(Exception):
    """Ends an analysis. What it had found is no verdict."""


def watch_of(cancel: threading.Event | None, on_analysis: Callable[[float], None] | None = None) -> Watch:
    """Return a `Watch` that raises CancelledError once `cancel` is set.

    `on_analysis` is given only a share of the way. The bound so far may be of a kinder case than the verdict's.
    """

    def watch(bound_m: float, target_m: float) -> None:
        if on_analysis is not None:
            on_analysis(float(min(max(bound_m, 0) / target_m, 1)) if target_m > 0 else 0.0)
        if cancel is not None and cancel.is_set():
            raise CancelledError

    return watch
