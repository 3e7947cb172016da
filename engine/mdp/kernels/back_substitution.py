"""One sweep from the most worn state down, which solves a do-nothing recursion exactly.

P is the Kronecker product of upper triangular matrices, so the value of a state depends only on
itself and on later states. Fixing the outer axes leaves a smaller problem of the same form, with
the later blocks' share added and P scaled by the outer diagonal entries.
"""

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.compiled import inlined, light_kernel


@inlined
def _add(target: Array, to: int, weight: float, source: Array, at: int, length: int) -> None:
    into, out_of = target[to : to + length], source[at : at + length]
    for i in range(length):
        into[i] += weight * out_of[i]


@light_kernel
def back_substitute(
    sizes: Integers, matrices: Array, base: Array, gain: Array, cap: Array
) -> tuple[Array, Array]:
    """v(x) = min(cap(x), base(x) + gain(x) · Σ P(x, y) v(y) over y > x). Gives v and Pv.

    `matrices` holds each axis's matrix transposed, one after another.
    """
    last, states = sizes.size - 1, base.size
    strides = states // np.cumprod(sizes)
    corners = np.cumsum(sizes * sizes) - sizes * sizes
    # The recursion over the axes is a loop. For axis a, `worn` holds at `slot[a]` the current block
    # of v times the matrices of that axis and those inside it, and `later` holds at `rooms[a]` what
    # the blocks after it add.
    rooms = np.cumsum(strides * sizes) - strides * sizes
    room = rooms[last] + sizes[last]
    values, worn, later = np.empty(states), np.empty(states + room), np.zeros(room)
    slot, diagonal = np.zeros(last + 1, np.int64), np.ones(last + 1)
    index, axis, state = sizes - 1, 0, states
    while True:
        while axis < last:
            size, stride, i = sizes[axis], strides[axis], index[axis]
            block, inside = slot[axis] + i * stride, states + rooms[axis]
            worn[block : block + stride] = 0.0
            for j in range(i + 1, size):
                chance = matrices[corners[axis] + j * size + i]
                if chance:
                    _add(worn, block, chance, worn, inside + j * stride, stride)
            outside, deeper = rooms[axis] + i * stride, rooms[axis + 1]
            for x in range(stride):
                later[deeper + x] = later[outside + x] + diagonal[axis] * worn[block + x]
            diagonal[axis + 1] = diagonal[axis] * matrices[corners[axis] + i * size + i]
            slot[axis + 1] = inside + i * stride
            axis += 1
            index[axis] = sizes[axis] - 1
        size, block = sizes[last], slot[last]
        state -= size
        worn[block : block + size] = 0.0
        for i in range(size - 1, -1, -1):
            x = state + i
            rest = later[rooms[last] + i] + diagonal[last] * worn[block + i]
            values[x] = min(cap[x], base[x] + gain[x] * rest)
            _add(worn, block, values[x], matrices, corners[last] + i * size, i + 1)
        while True:
            axis -= 1
            if axis < 0:
                return values, worn[:states]
            size, stride, i = sizes[axis], strides[axis], index[axis]
            stays = matrices[corners[axis] + i * size + i]
            _add(worn, slot[axis] + i * stride, stays, worn, slot[axis + 1], stride)
            index[axis] -= 1
            if i > 0:
                break
