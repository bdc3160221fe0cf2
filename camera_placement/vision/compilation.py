"""Tell the user when kernels are being compiled, which takes a while the first time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

NOTICE = "Compiling the engine. This takes up to a minute, and the result is kept for later runs."


class _FirstCompile(event.Listener):
    def __init__(self, say: Callable[[str], object]) -> None:
        self._say: Callable[[str], object] | None = say

    def on_start(self, _event: event.Event) -> None:
        if say := self._say:
            self._say = None
            say(NOTICE)

    def on_end(self, _event: event.Event) -> None:
        pass


@contextmanager
def announcing_compilation(say: Callable[[str], object]) -> Iterator[None]:
    """Call `say` once, if any kernel is not in numba's cache."""
    with event.install_listener("numba:compile", _FirstCompile(say)):
        yield
