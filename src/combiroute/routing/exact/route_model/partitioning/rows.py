"""The rows of set partitioning: what every plan must meet, and the cuts that it cannot break."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.exact.lp.cuts import Cuts
from combiroute.routing.exact.route_model.master import Partition
from combiroute.routing.exact.route_model.partitioning.kernels.coefficients import (
    WHOLE,
    Rows,
    Shorts,
)
from combiroute.routing.exact.route_model.partitioning.kernels.rank_one import Support, improve_sets
from combiroute.routing.model.arrays import Floats, Ints

# The weights that make the strongest cuts of up to five stops (Pecin et al. 2017), rounded up.
WEIGHTS = (
    (32, 32, 32),
    (43, 22, 22, 22),
    (22, 22, 22, 22, 22),
    (32, 32, 16, 16, 16),
    (48, 16, 16, 16, 16),
    (39, 26, 26, 13, 13),
    (32, 32, 32, 32, 32),
    (43, 43, 22, 22, 22),
    (48, 48, 32, 32, 16),
)
_LEAST_VIOLATION, _CUTS_PER_STOP, _PARTNERS = 0.05, 3, 8


def first_rows(partition: Partition) -> Rows:
    """One for each stop, for each kind and for the whole fleet, and a blank for the budget."""
    stops, counts = len(partition.skip_cost), partition.counts
    fewest = counts * partition.must_drive
    own = np.delete(np.eye(stops + 1 + len(counts), dtype=np.int16), stops, axis=0)
    weight = WHOLE * np.vstack([own, own[stops:-1].sum(axis=0, dtype=np.int16), 0 * own[0]])
    lower = np.concatenate([np.ones(stops), fewest, [fewest.sum(), 0.0]])
    upper = np.concatenate([np.ones(stops), counts, [counts[:-1].sum(), 1.0]])
    return Rows(weight, np.ones(len(weight), np.int16), lower, upper)


def rows_of(cuts: Cuts, like: Rows) -> Rows:
    """A capacity cut counts the routes that enter its set. One that comes back gains nothing."""
    weight = np.zeros((len(cuts), like.weight.shape[1]), np.int16)
    weight[:, : cuts.member.shape[1]] = cuts.member * (WHOLE >> cuts.is_subset_row[:, None])
    size = cuts.member.sum(axis=1)
    lower = np.where(cuts.is_subset_row, 0.0, size - cuts.limit)
    upper = np.where(cuts.is_subset_row, cuts.limit, size)
    return Rows(weight, np.ones(len(cuts), np.int16), lower, upper)


def rank_one_cuts(
    routes: Routes, shares: Floats, like: Rows, most: int, random: np.random.Generator
) -> Rows:
    """Each stop is served once, so the routes' rounded weights total no more than the stops'."""
    weight = np.zeros((most, like.weight.shape[1]), np.int16)
    uses, seen = np.zeros(routes.depot), set[bytes]()
    for _, stops, weights in sorted(_violated(routes, shares, random), key=lambda cut: -cut[0]):
        key = np.sort(stops).tobytes()
        if len(seen) < most and key not in seen and uses[stops].max() < _CUTS_PER_STOP:
            weight[len(seen), stops] = weights
            uses[stops] += 1
            seen.add(key)
    limit = weight[: len(seen)].sum(axis=1) // WHOLE
    return Rows(weight[: len(seen)], limit.astype(np.int16), 0.0 * limit, 1.0 * limit)


def joined(parts: Sequence[Rows]) -> Rows:
    return Rows._make(np.concatenate(arrays) for arrays in zip(*parts, strict=True))


def selected(rows: Rows, which: NDArray[Any]) -> Rows:
    return Rows._make(array[which] for array in rows)


def _violated(
    routes: Routes, shares: Floats, random: np.random.Generator
) -> Iterator[tuple[float, Ints, Shorts]]:
    """Each cut's depth, stops and weights. Sets start among stops that are partly together."""
    is_partial = shares < 1 - 1e-6
    routes, shares = routes[is_partial], shares[is_partial]
    visits = np.ascontiguousarray(routes.visits().T, np.int16)
    support = Support(routes.paths, visits, shares)
    together = np.einsum("ir,jr->ij", visits[visits.any(axis=1)] * shares, visits * 1.0)
    partners = np.argsort(-together * (1.001 - together), axis=1)[:, :_PARTNERS]
    for weights in (np.array(each, np.int16) for each in WEIGHTS if len(each) <= routes.depot):
        sets, limit = (
            random.permuted(partners, axis=1)[:, : len(weights)].copy(),
            weights.sum() // WHOLE,
        )
        improve_sets(support, weights, sets, totals := np.empty(len(sets)))
        for index in np.flatnonzero(totals > limit + _LEAST_VIOLATION):
            yield (totals[index] - limit) / np.sqrt(limit), sets[index], weights
