"""Tell the user when kernels are being compiled, and keep that time out of time budgets.

numba compiles a kernel at its first use, unless it finds the machine code in its cache.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

from camera_placement.runtime.kernel import UNCACHED

NOTICE = "Compiling the engine. This takes up to a minute, and the result is kept for later runs."
_NOTICE_WITHOUT_CACHE = (
    "Compiling the engine, for up to a minute. To keep the result, set NUMBA_CACHE_DIR to a writable folder."
)

_COMPILE_EVENT = "numba:compile"

# Adds up the time that this process has spent compiling.
_COMPILE_TIMER = event.TimingListener()
event.register(_COMPILE_EVENT, _COMPILE_TIMER)


def working_time_s() -> float:
    """Return the reading, in seconds, of a clock that leaves out each compilation once it has ended.

    As with `time.monotonic`, only the difference between two readings has a meaning.
    """
    compiling_s = _COMPILE_TIMER.duration if _COMPILE_TIMER.done else 0.0
    return time.monotonic() - compiling_s


@contextmanager
def announcing_compilation(say: Callable[[str], object]) -> Iterator[None]:
    """Give `say` a notice at the first compilation within a `with` block, and none if all kernels are cached."""
    with event.install_listener(_COMPILE_EVENT, _FirstCompileListener(say)):
        yield


class _FirstCompileListener(event.Listener):
    """Gives the notice when numba first starts to compile."""

    def __init__(self, say: Callable[[str], object]) -> None:
        self._say = say
        self._announced = False

    def on_start(self, _event: event.Event) -> None:
        if not self._announced:
            self._announced = True
            self._say(_NOTICE_WITHOUT_CACHE if UNCACHED else NOTICE)

    def on_end(self, _event: event.Event) -> None:
        pass
