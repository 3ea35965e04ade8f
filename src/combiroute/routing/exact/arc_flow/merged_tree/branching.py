"""Splits a node by how often routes enter a set of stops (Augerat et al. 1995).

Banning one leg only brings in its neighbour, while a set's count moves many legs at once.
"""

import numpy as np

from combiroute.routing.exact.arc_flow.merged_tree.kernels.clusters import merge_clusters
from combiroute.routing.exact.arc_flow.merged_tree.relaxation import Node, Relaxation
from combiroute.routing.exact.arc_flow.merged_tree.rows import Rows, whole
from combiroute.routing.model.arrays import Flags, Floats, Ints

# The sets that are tried at a node, how many of them by their record, and each side's pivots.
_CANDIDATES, _BY_RECORD, _PIVOTS = 12, 8, 20
_REMEMBERED, _MOST_RECORDS = 150, 100_000
_LEAST_DOUBT = 0.1


class Brancher:
    def __init__(self, nodes: int) -> None:
        self._chosen: Flags = np.zeros((0, nodes), np.bool_)
        # By set: the rises per unit of rounding down and up, summed, and how often it was tried.
        self._records: dict[bytes, Floats] = {}

    def children(self, relaxation: Relaxation, cutoff: float) -> list[Node]:
        """The one with the lower value comes first. There are none if nothing is fractional."""
        legs, used, shares = relaxation.legs, relaxation.used, relaxation.shares
        member, counts = self._sets(relaxation)
        halves, most = legs.pieces(member, relaxation.columns), member.sum(axis=1) * 1.0
        # No set tells which way round a leg is driven, nor always whether a stop is served.
        doubt = _doubt(shares) * ((legs.tail[used] == legs.head[used]) | (not len(member)))
        single = np.argsort(-doubt)[: min(_CANDIDATES // 2, (doubt > 1e-6).sum())]
        halves += [whole(column) for column in used[single, None]]
        splits = Rows.of(halves, 0.0, np.append(most, legs.most[used[single]]), is_cut=False)
        if not len(counts := np.append(counts, shares[single])):
            return []
        rises = np.maximum(relaxation.rises(splits, counts, cutoff, _PIVOTS), 1e-7 * cutoff)
        best = int(np.argmax((rises / cutoff).prod(axis=1)))
        self._record(member, rises / np.column_stack([counts % 1, -counts % 1]), best)
        split, count = splits.where(np.arange(len(counts)) == best), counts[best, None]
        sides = split._replace(upper=np.floor(count)), split._replace(lower=np.ceil(count))
        return [relaxation.node(sides[side]) for side in np.argsort(rises[best])]

    def _sets(self, relaxation: Relaxation) -> tuple[Flags, Floats]:
        """Worth a try, with their counts: the solution's clusters, and those chosen elsewhere."""
        flow = relaxation.flow(self._chosen.shape[1])
        weight = (flow + flow.T)[:-1, :-1].copy()
        merge_clusters(weight, clusters := np.zeros((len(weight) - 1, len(flow)), np.bool_))
        member = np.vstack([clusters, self._chosen])
        tail, head = np.nonzero(flow)
        inside = np.einsum("cl,l->c", member[:, tail] & member[:, head], flow[tail, head])
        counts = member.sum(axis=1) - inside
        doubtful = np.flatnonzero(_doubt(counts) > _LEAST_DOUBT)
        best = doubtful[self._likeliest(member[doubtful], counts[doubtful])]
        return member[best], counts[best]

    def _likeliest(self, member: Flags, counts: Floats) -> Ints:
        """Those with the best records, and of the untried the largest and most doubtful."""
        places = dict(zip(_keys(member), range(len(member)), strict=True))
        known = [place for key, place in places.items() if key in self._records]
        new = [place for key, place in places.items() if key not in self._records]
        records = [self._records[key] for key in places if key in self._records]
        down, up, tries = np.reshape(records, (-1, 3)).T
        expected = down / tries * (counts[known] % 1) * up / tries * (-counts[known] % 1)
        promise = _doubt(counts[new]) * np.sqrt(member[new].sum(axis=1))
        by_record = np.array(known, np.int64)[np.argsort(-expected)[:_BY_RECORD]]
        return np.append(by_record, np.array(new, np.int64)[np.argsort(-promise)])[:_CANDIDATES]

    def _record(self, member: Flags, rates: Floats, best: int) -> None:
        if len(self._records) > _MOST_RECORDS:
            self._records.clear()
        for key, rate in zip(_keys(member), rates, strict=False):
            self._records[key] = self._records.get(key, 0.0) + np.append(rate, 1.0)
        if best < len(member):
            others = self._chosen[(self._chosen != member[best]).any(axis=1)]
            self._chosen = np.vstack([others, member[best]])[-_REMEMBERED:]


def _doubt(counts: Floats) -> Floats:
    return np.asarray(np.abs(counts - counts.round()))


def _keys(member: Flags) -> list[bytes]:
    return [bits.tobytes() for bits in np.packbits(member, axis=1)]
