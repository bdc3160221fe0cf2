"""The decorators that compile hot loops with numba, and small operations for use inside those loops.

There are three decorators:

- `kernel` marks a function that Python calls.
- `subroutine` marks one that only compiled code calls.
- `inline` marks a subroutine that is copied into its callers.

Compiled code allocates nothing, so the caller passes in every array, scratch space included. No index is checked.
Arithmetic follows IEEE rules in the order written, and a division by zero gives infinity or NaN as in NumPy.

Two habits in kernels look odd at first. Constants are wrapped, as in `float32(1)` and `np.uint64(1)`, because numba
would otherwise widen the result to float64 or change its sign. Indices are often unsigned, because that spares the
test for a negative index.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import extending
from numpy.typing import NDArray

from camera_placement.version import kernel_digest

_Function = TypeVar("_Function", bound=Callable[..., object])

_njit: Any = numba.njit  # Its stubs leave out `_nrt`.
_OPTIONS = {
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,  # Without numba's allocator, loops are spared its atomic reference counts.
}

# Turns a function that writes LLVM instructions into an operation for kernels. The function is given a typing context
# and the types of the arguments. It returns the signature, as `result_type(*argument_types)`, and a code generator.
# Callers leave out the typing context, which numba's stubs do not know.
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic

# The names of the kernels that cannot be cached, and so are compiled again in every process.
UNCACHED: list[str] = []


def kernel(function: _Function) -> _Function:
    """Compile a function for Python to call. It runs outside the GIL, and its machine code is cached on disk."""
    # numba's cache watches only a kernel's own file, but kernels take in code and constants from other modules.
    # With a digest of those in its name, a kernel is compiled again after any edit that could reach it.
    function.__qualname__ += f"_{kernel_digest()[:12]}"
    compiled = _njit(nogil=True, **_OPTIONS)(function)

    # numba keeps the code beside the source, or else in the user's cache folder. It may be able to write to neither.
    try:
        compiled.enable_caching()
    except RuntimeError:
        UNCACHED.append(function.__name__)
    return cast(_Function, compiled)


def subroutine(function: _Function) -> _Function:
    """Compile a function for kernels to call. Python cannot call it, which saves much of the time to compile."""
    return cast(_Function, _compiled_by_types(_njit(no_cpython_wrapper=True, **_OPTIONS)(function)))


def inline(function: _Function) -> _Function:
    """Compile a subroutine that becomes part of its callers, so that their loops can be vectorised."""
    return cast(_Function, _compiled_by_types(_njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)))


def _compiled_by_types(dispatcher: Any) -> Any:
    """Have a subroutine compiled once for the types of its arguments, and not again for each constant among them."""
    for_constants = dispatcher.get_call_template

    def for_types(arguments: Any, keywords: Any) -> Any:
        return for_constants([numba.types.unliteral(argument) for argument in arguments], keywords)

    dispatcher.get_call_template = for_types
    return dispatcher


@intrinsic
def popcount(_typing: Any, _word: Any) -> Any:
    """Count the bits that are set in a 64-bit word."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return numba.int64(numba.uint64), generate


@intrinsic
def lowest_bit(_typing: Any, _word: Any) -> Any:
    """Return the place of the lowest bit that is set in a 64-bit word, from 0, as a uint64. It is 64 if none is."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        zero_is_undefined = context.get_constant(numba.boolean, False)
        return builder.cttz(values[0], zero_is_undefined)

    return numba.uint64(numba.uint64), generate


@inline
def without_lowest_bit(word: np.uint64) -> np.uint64:
    """Return a 64-bit word with its lowest set bit cleared.

    With `lowest_bit`, this visits only the set bits of a word, and so needs no hard-to-predict branch for each bit:

        while pending:
            index = lowest_bit(pending)
            pending = without_lowest_bit(pending)
    """
    return word & (word - np.uint64(1))


@intrinsic
def bit_length(_typing: Any, _number: Any) -> Any:
    """Return `int.bit_length` of a 32-bit integer that is not negative."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        zero_is_undefined = context.get_constant(numba.boolean, False)
        leading_zeros = builder.ctlz(values[0], zero_is_undefined)
        return builder.sub(context.get_constant(numba.int32, 32), leading_zeros)

    return numba.int32(numba.int32), generate


@intrinsic
def arrays_are_apart(_typing: Any) -> Any:
    """Promise that no array which the calling function writes shares memory with another of its arguments.

    Without the promise, a vector loop first checks for overlap, and short rows are left to the scalar loop.
    """

    def generate(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        for argument in builder.function.args:
            if argument.type.is_pointer:
                argument.add_attribute("noalias")
        return context.get_dummy_value()

    return numba.none(), generate


@inline
def clear(array: NDArray[Any]) -> None:
    """Fill a contiguous array with zeros. `np.zeros` would hand the GIL to and fro, which stalls other threads."""
    for index in range(array.size):
        array.flat[index] = 0
