"""Work on sixteen numbers at a time inside kernels.

`Lanes` behave like a NumPy array of `WIDTH` numbers that lives in the processor's registers. They are LLVM's vectors,
so they compile to whatever vector instructions the processor has, with the same results on each. This loop doubles
the positive numbers in an array of any length:

    for first in range(0, len(array), WIDTH):
        in_array = lane_numbers(np.int32) < len(array) - first
        values = load_where(array, first, in_array)
        store_where(array, first, in_array & (values > 0), values * 2)

- Lanes take arithmetic, comparison and bit operators, `abs`, `np.sqrt`, `np.ceil` and `np.floor`. The forms like `+=`
  are not defined, and `-x` is only for floats.
- A comparison gives a mask: lanes of booleans.
- A scalar beside lanes takes their type. Lanes of two types do not mix until one has been through `convert`.
- Arrays must be contiguous, and are indexed as if they were flat. As everywhere in kernels, no index is checked.

The functions marked `@intrinsic` are called without their first parameter. Their bodies run at compile time, on the
types of the arguments, and write LLVM instructions.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numpy.typing import NDArray

from camera_placement.runtime.kernel import inline, intrinsic
from camera_placement.runtime.lanes_type import (
    LLVM_INT32,
    MASK_TYPE,
    WIDTH,
    LanesType,
    as_lanes,
    call_llvm,
    first_lanes_type,
)

Lanes = Any  # For annotations: lanes exist only in compiled code.

_CACHE_LINE_BYTES = 64
_ANY_ALIGNMENT = 1  # Tells LLVM that an address may be a multiple of no more than one byte.


def aligned_empty(shape: int | tuple[int, ...], dtype: Any) -> NDArray[Any]:
    """Allocate an array that starts on a cache line. In NumPy's own, each load or store of lanes may touch two."""
    size_bytes = (shape if isinstance(shape, int) else math.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.empty(size_bytes + _CACHE_LINE_BYTES, np.uint8)
    first_byte = -memory.ctypes.data % _CACHE_LINE_BYTES
    return memory[first_byte : first_byte + size_bytes].view(dtype).reshape(shape)


def aligned_zeros(shape: int | tuple[int, ...], dtype: Any) -> NDArray[Any]:
    """Return an array as `aligned_empty` does, filled with zeros."""
    array = aligned_empty(shape, dtype)
    array.fill(0)
    return array


@intrinsic
def lane_numbers(_typing: Any, dtype: Any) -> Any:
    """Return the lanes 0, 1, ... 15, of a NumPy type."""
    result_type = LanesType(dtype.instance_type)

    def generate(context: Any, _builder: Any, _signature: Any, _values: Any) -> Any:
        return context.get_value_type(result_type)(list(range(WIDTH)))

    return result_type(dtype), generate


@intrinsic
def spread(_typing: Any, scalar: Any) -> Any:
    """Return lanes that each hold the same scalar."""
    result_type = LanesType(scalar)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return as_lanes(context, builder, values[0], scalar, result_type)

    return result_type(scalar), generate


@intrinsic
def convert(_typing: Any, lanes: Any, dtype: Any) -> Any:
    """Convert lanes to another NumPy type.

    Floats may go to another precision, or towards zero to integers that can hold them. Unsigned integers may go to
    wider integers, or to narrower ones, which keep the lowest bits.
    """
    result_type = LanesType(dtype.instance_type)
    is_narrower = result_type.dtype.bitwidth < lanes.dtype.bitwidth
    if isinstance(lanes.dtype, types.Integer):
        instruction = "trunc" if is_narrower else "zext"
    elif isinstance(result_type.dtype, types.Integer):
        instruction = "fptosi"
    elif is_narrower:
        instruction = "fptrunc"
    else:
        instruction = "fpext"

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(values[0], context.get_value_type(result_type))

    return result_type(lanes, dtype), generate


@intrinsic
def where(_typing: Any, mask: Any, if_true: Any, if_false: Any) -> Any:
    """Choose between two values in each lane, as `np.where` does. One of the two may be a scalar."""
    result_type = first_lanes_type(if_true, if_false)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        true_lanes = as_lanes(context, builder, values[1], if_true, result_type)
        false_lanes = as_lanes(context, builder, values[2], if_false, result_type)
        return builder.select(values[0], true_lanes, false_lanes)

    return result_type(mask, if_true, if_false), generate


@inline
def lesser(a: Lanes, b: Any) -> Lanes:
    """Return the lesser value in each lane, or `b` where either is NaN. `b` may be a scalar."""
    return where(a < b, a, b)


@inline
def greater(a: Lanes, b: Any) -> Lanes:
    """Return the greater value in each lane, or `b` where either is NaN. `b` may be a scalar."""
    return where(a > b, a, b)


@intrinsic
def following(_typing: Any, lanes: Any, _next_lanes: Any) -> Any:
    """Return each lane's successor: lanes 1 to 15 of the first argument, then lane 0 of the second.

    A `load` one element further on would give the same, but would have to wait for two recent stores.
    """

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        successors = ir.VectorType(LLVM_INT32, WIDTH)(list(range(1, WIDTH + 1)))
        return builder.shuffle_vector(values[0], values[1], successors)

    return lanes(lanes, lanes), generate


@intrinsic
def bit_lengths(_typing: Any, _lanes: Any) -> Any:
    """Return `int.bit_length` in each lane, for 32-bit integers that are not negative."""
    integers = LanesType(types.int32)

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        vector_type = values[0].type
        leading_zeros = call_llvm(builder, f"llvm.ctlz.v{WIDTH}i32", vector_type, values[0], cgutils.false_bit)
        return builder.sub(vector_type([32] * WIDTH), leading_zeros)

    return integers(integers), generate


@intrinsic
def bits_of(_typing: Any, mask: Any) -> Any:
    """Return a mask as a 16-bit word, with lane 0 in the lowest bit. As a condition, it means "in any lane"."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], ir.IntType(WIDTH))

    return types.uint16(mask), generate


@intrinsic
def mask_of(_typing: Any, _bits: Any) -> Any:
    """Return a 16-bit word as a mask. This is the inverse of `bits_of`."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], ir.VectorType(ir.IntType(1), WIDTH))

    return MASK_TYPE(types.uint16), generate


@intrinsic
def load(_typing: Any, array: Any, _first: Any) -> Any:
    """Return `array.flat[first : first + 16]`."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        array_value, first = values
        address = _lanes_address(context, builder, array, array_value, first)
        return builder.load(address, align=_ANY_ALIGNMENT)

    return LanesType(array.dtype)(array, types.intp), generate


@intrinsic
def store(_typing: Any, array: Any, _first: Any, _lanes: Any) -> Any:
    """Set `array.flat[first : first + 16] = lanes`."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        array_value, first, lanes = values
        address = _lanes_address(context, builder, array, array_value, first)
        builder.store(lanes, address, align=_ANY_ALIGNMENT)

    return types.none(array, types.intp, LanesType(array.dtype)), generate


@intrinsic
def load_where(_typing: Any, array: Any, _first: Any, _mask: Any) -> Any:
    """Load the lanes in which a mask is true. The others become zero, and may lie outside the array."""
    result_type = LanesType(array.dtype)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        array_value, first, mask = values
        address = _lanes_address(context, builder, array, array_value, first)
        vector_type = context.get_value_type(result_type)
        zeros = vector_type(None)
        name = _masked_function_name("load", array.dtype)
        result = cgutils.alloca_once(builder, vector_type)
        with builder.if_else(_needs_no_mask(builder, array.dtype, mask)) as (whole, masked):
            with whole:
                builder.store(builder.load(address, align=_ANY_ALIGNMENT), result)
            with masked:
                builder.store(
                    call_llvm(builder, name, vector_type, address, LLVM_INT32(_ANY_ALIGNMENT), mask, zeros), result
                )
        return builder.load(result)

    return result_type(array, types.intp, MASK_TYPE), generate


@intrinsic
def store_where(_typing: Any, array: Any, _first: Any, _mask: Any, _lanes: Any) -> Any:
    """Store the lanes in which a mask is true. The others touch nothing, and may lie outside the array."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        array_value, first, mask, lanes = values
        address = _lanes_address(context, builder, array, array_value, first)
        name = _masked_function_name("store", array.dtype)
        with builder.if_else(_needs_no_mask(builder, array.dtype, mask)) as (whole, masked):
            with whole:
                builder.store(lanes, address, align=_ANY_ALIGNMENT)
            with masked:
                call_llvm(builder, name, ir.VoidType(), lanes, address, LLVM_INT32(_ANY_ALIGNMENT), mask)

    return types.none(array, types.intp, MASK_TYPE, LanesType(array.dtype)), generate


@intrinsic
def gather(_typing: Any, array: Any, indices: Any, _first: Any) -> Any:
    """Return `array.flat[indices.flat[first : first + 16]]`. No index may be negative."""
    result_type = LanesType(array.dtype)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        array_value, indices_value, first = values
        index_type = first.type
        lanes = context.get_value_type(result_type)(ir.Undefined)
        # Sixteen plain loads are faster than most processors' gather instruction.
        for lane in range(WIDTH):
            place = builder.add(first, index_type(lane))
            index = builder.load(_element_address(context, builder, indices, indices_value, place))
            address = _element_address(context, builder, array, array_value, builder.zext(index, index_type))
            lanes = builder.insert_element(lanes, builder.load(address), LLVM_INT32(lane))
        return lanes

    return result_type(array, indices, types.intp), generate


def _element_address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    """Generate a pointer to `array.flat[index]`."""
    if array_type.layout != "C":
        raise TypeError(f"lanes need a contiguous array, not {array_type}")
    start = context.make_array(array_type)(context, builder, array).data
    return builder.gep(start, [index])


def _lanes_address(context: Any, builder: Any, array_type: Any, array: Any, first: Any) -> Any:
    """Generate a pointer to `array.flat[first : first + 16]`."""
    vector_type = context.get_value_type(LanesType(array_type.dtype))
    address = _element_address(context, builder, array_type, array, first)
    return builder.bitcast(address, vector_type.as_pointer())


def _needs_no_mask(builder: Any, dtype: Any, mask: Any) -> Any:
    """Generate a test of whether all lanes of a narrow type are wanted. Only AVX-512 can mask those quickly."""
    if dtype.bitwidth >= 32:
        return cgutils.false_bit
    word = ir.IntType(WIDTH)
    return builder.icmp_unsigned("==", builder.bitcast(mask, word), word(-1))


def _masked_function_name(operation: str, dtype: Any) -> str:
    """Return LLVM's name for a masked load or store, such as `llvm.masked.load.v16f32.p0`."""
    letter = "f" if isinstance(dtype, types.Float) else "i"
    return f"llvm.masked.{operation}.v{WIDTH}{letter}{dtype.bitwidth}.p0"
