"""What subset-row cuts charge a label, with limited memory (Pecin et al. 2017).

A route pays a cut's price at every second visit to its stops, unless it left the cut's memory in
between. A label has a bit for each cut whose next visit would be such a second one.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from combiroute.routing.jit import inlined
from combiroute.routing.model.arrays import Floats

Bits = NDArray[np.uint64]


class Tolls(NamedTuple):
    """`member` and `memory` have a row of bits for each node, with a bit for each `price`."""

    member: Bits
    memory: Bits
    price: Floats


@inlined
def pay_tolls(tolls: Tolls, odd: Bits, parent: int, node: int, child: int) -> float:
    paid = 0.0
    for word in range(odd.shape[1]):
        before, member = odd[parent, word], tolls.member[node, word]
        odd[child, word] = (before & tolls.memory[node, word]) ^ member
        paid += _total(tolls, word, before & member, np.inf)
    return paid


@inlined
def after_tolls(tolls: Tolls, odd: Bits, one: int, other: int, saving: float) -> float:
    """What is left of a saving once `one` has paid all that `other` might be spared, or below 0."""
    for word in range(odd.shape[1]):
        saving -= _total(tolls, word, odd[one, word] & ~odd[other, word], saving)
    return saving


@inlined
def shared_tolls(tolls: Tolls, heads: Bits, head: int, tails: Bits, tail: int) -> float:
    """What a route pays beyond its two parts."""
    paid = 0.0
    for word in range(heads.shape[1]):
        paid += _total(tolls, word, heads[head, word] & tails[tail, word], np.inf)
    return paid


@inlined
def _total(tolls: Tolls, word: int, bits: np.uint64, enough: float) -> float:
    total = 0.0
    while bits and total <= enough:
        total += tolls.price[64 * word + np.int64(trailing_zeros(bits))]
        bits &= bits - np.uint64(1)
    return total
