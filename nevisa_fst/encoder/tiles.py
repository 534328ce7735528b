"""The innermost loop of an integer matrix product, written for LLVM since numba would not vectorise it so.

One AVX2 instruction multiplies sixteen pairs of 16-bit integers, where it would multiply eight of floats.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

ROWS, COLUMNS = 6, 16
"""A tile's sums take twelve of the sixteen vector registers."""

_LANES = 8
_SUMS, _SHORTS = ir.VectorType(ir.IntType(32), _LANES), ir.VectorType(ir.IntType(16), 2 * _LANES)


def has_avx2() -> bool:
    """Whether numba compiles for a processor that can run `multiply_tile`."""
    return "+avx2" in cpu_target.target_context.codegen().magic_tuple()[2].split(",")


@intrinsic  # type: ignore[untyped-decorator]
def multiply_tile(typing: Any, left: Any, right: Any, pairs: Any, out: Any) -> Any:
    """`multiply_tile(left, right, pairs, out)` writes a ROWS × COLUMNS product into int32 `out`.

    `left` holds pairs × ROWS × 2 and `right` pairs × COLUMNS × 2 values of int16. All are contiguous.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def start(number: int, item: Any) -> Any:
            array = context.make_array(signature.args[number])(context, builder, arguments[number])
            return builder.bitcast(array.data, item.as_pointer())

        def place(first: Any, step: Any, stride: int, offset: int) -> Any:
            return builder.gep(first, [builder.add(builder.mul(step, step.type(stride)), step.type(offset))])

        kind, halves = ir.FunctionType(_SUMS, [_SHORTS, _SHORTS]), COLUMNS // _LANES
        multiply = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.pmadd.wd")
        lefts, rights, outs = start(0, _SUMS.element), start(1, _SHORTS), start(3, _SUMS)
        zeros = ir.Constant(_SUMS, None)
        sums = [cgutils.alloca_once_value(builder, zeros) for _ in range(ROWS * halves)]
        with cgutils.for_range(builder, context.cast(builder, arguments[2], pairs, types.intp)) as loop:
            columns = [builder.load(place(rights, loop.index, halves, n), align=2) for n in range(halves)]
            for row in range(ROWS):
                pair = builder.load(place(lefts, loop.index, ROWS, row), align=2)
                first = builder.insert_element(zeros, pair, cgutils.int32_t(0))
                repeated = builder.bitcast(builder.shuffle_vector(first, zeros, zeros), _SHORTS)
                for total, column in zip(sums[row * halves :], columns, strict=False):
                    product = builder.call(multiply, [repeated, column])
                    builder.store(builder.add(builder.load(total), product), total)
        for number, total in enumerate(sums):
            builder.store(builder.load(total), builder.gep(outs, [cgutils.intp_t(number)]), align=4)

    return types.void(left, right, pairs, out), generate
