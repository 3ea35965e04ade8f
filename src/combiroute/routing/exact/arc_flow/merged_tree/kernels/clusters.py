"""Groups the stops that a fractional solution ties together, by average linkage."""

import numpy as np

from combiroute.routing.jit import kernel
from combiroute.routing.model.arrays import Flags, Floats


@kernel
def merge_clusters(weight: Floats, merged: Flags) -> None:
    """Each row of `merged` gets the stops of one merger. The symmetric `weight` is used up."""
    stops = len(weight)
    size, cluster = np.ones(stops), np.arange(stops)
    for members in merged:
        kept, gone, strongest = 0, 0, -1.0
        for one in range(stops):
            for other in range(one * (size[one] > 0)):
                pairs = size[one] * size[other]
                if pairs > 0 and weight[one, other] > strongest * pairs:
                    kept, gone, strongest = one, other, weight[one, other] / pairs
        size[kept], size[gone] = size[kept] + size[gone], 0.0
        for stop in range(stops):
            weight[kept, stop] = weight[stop, kept] = weight[kept, stop] + weight[gone, stop]
            cluster[stop] = kept if cluster[stop] == gone else cluster[stop]
            members[stop] = cluster[stop] == kept
