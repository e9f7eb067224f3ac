"""What each activity of an auction takes of the limits that sellers share, and what it adds to them."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from spatialforest.markets.problem import Problem


def limits_of(problem: Problem) -> tuple[sparse.csc_array, sparse.csc_array]:
    """Both are limits × activities, in the order that `Stores` has them, without the lanes."""
    processes, timber, sources = problem.processes, problem.timber, len(problem.at_mill)
    runs, offers = len(processes.mill), len(timber.source)
    first = np.cumsum([len(problem.mills.capacity), len(timber.allowable_cut), offers, offers, sources])
    run, offer, draw = np.split(np.arange(runs + offers + sources), [runs, runs + offers])

    def matrix(*blocks: tuple[ArrayLike, ArrayLike, ArrayLike]) -> sparse.csc_array:
        rows, columns, amounts = map(np.concatenate, zip(*(np.broadcast_arrays(*each) for each in blocks), strict=True))
        return sparse.csc_array((amounts, (rows, columns)), (first[-1], runs + offers + sources))

    uses = matrix(
        (processes.mill, run, 1.0),
        (first[0] + problem.forest, offer, timber.wood),
        (first[1] + offer - runs, offer, 1.0),
        (first[2] + offer - runs, offer, 1.0),
        (first[3] + np.arange(sources), draw, 1.0),
    )
    made = processes.makes.tocoo()
    follower = np.flatnonzero(timber.follows >= 0)
    leads = sparse.csr_array((np.ones(offers), (timber.source, offer)), (sources, runs + offers))[
        timber.follows[follower]
    ]
    which, leader = leads.tocoo().coords
    gives = matrix(
        (first[3] + made.coords[0], made.coords[1], made.data),
        (first[2] + follower[which], leader, timber.ratio[follower[which]]),
    )
    return uses, gives
