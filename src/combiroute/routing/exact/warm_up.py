"""Compiles the models' kernels, without calling CBC."""

from math import inf

import numpy as np

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.exact.arc_flow.merged_tree.kernels.clusters import merge_clusters
from combiroute.routing.exact.bounds.cheap_bounds import cheap_bound
from combiroute.routing.exact.common.demand import demand_of
from combiroute.routing.exact.common.kinds import kinds_of, penalties
from combiroute.routing.exact.common.proof import Proof, Record
from combiroute.routing.exact.lp.cuts import Cuts, capacity_cuts
from combiroute.routing.exact.route_model.effort import Effort
from combiroute.routing.exact.route_model.graphs import graph_of
from combiroute.routing.exact.route_model.master import Partition
from combiroute.routing.exact.route_model.partitioning.relaxation import Pool, Relaxation
from combiroute.routing.exact.route_model.partitioning.rows import rank_one_cuts
from combiroute.routing.exact.route_model.pricing import Pricer, nearest_neighbours
from combiroute.routing.exact.route_model.subsets import best_by_subsets
from combiroute.routing.exact.route_model.walks.bound import bound_from_walks
from combiroute.routing.model.network import DEFAULT_PROFILE, Matrices, Network
from combiroute.routing.model.problem import Problem, Stop, Vehicle


def warm_up() -> None:
    network = Network(("a", "b"), matrices={DEFAULT_PROFILE: Matrices(np.ones((2, 2)))})
    problem = Problem(network, (Vehicle("van", 0, 0),), (Stop("a", 0), Stop("b", 1), Stop("c", 1)))
    cheap_bound(problem)
    capacity_cuts(demand_of(problem), np.ones((4, 4)), most=1, with_rests=True)
    merge_clusters(np.ones((2, 2)), np.zeros((1, 3), np.bool_))
    (kind,) = kinds_of(problem)
    pricer = Pricer(graph_of(kind), 0, nearest_neighbours(kind.distance))
    pricer.price(kind.cost, Effort.GLANCE)
    pricer.price(kind.cost, Effort.EXACT)
    lister = pricer.lister(kind.cost)
    assert lister is not None
    proof = Proof(problem, evaluate(problem, ()), Record(), lambda _: None)
    bound_from_walks([kind], proof, thorough=False)
    routes = lister(inf, 100)
    assert routes is not None
    pool = Pool(Partition([kind], demand_of(problem), penalties(problem)), routes, 10.0)
    Relaxation(pool, pool.root(Cuts.empty(4))).solve(10.0)
    rank_one_cuts(routes, np.full(len(routes), 0.5), pool.rows, 1, np.random.default_rng(0))
    best_by_subsets([kind], proof)
