"""The peers on real errors, at each of the settings that the truth then chooses among."""

import ctypes
from collections.abc import Collection
from pathlib import Path

import numpy as np
from errors_cases import Case, Floats, Labels
from scipy.spatial import cKDTree

VOTE_SIZES = (5, 9, 15, 25, 51, 101, 201)
EVERY_ODD_SIZE = range(5, 202, 2)
RANKING_NEIGHBOURS = 25
CUT_NEIGHBOURS = 12  # as in CGAL's classification
CUT_WEIGHTS = (0.01, 0.03, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)
LEAST_PROBABILITY = 1e-3  # the files' last decimal
OVERRULED_COST = 2.0  # of leaving a reading that has no probabilities; only its ratio counts


class Peers:
    """Searches a case's neighbours once, for all the peers."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.points = np.arange(len(case.readings))
        self.classes = int(case.readings.max()) + 1
        size = min(VOTE_SIZES[-1], len(self.points))
        self.nearest = cKDTree(case.coords).query(case.coords, size)[1].astype(np.int32)

    def best_vote(self, sizes: Collection[int] = VOTE_SIZES) -> Labels:
        """One vote among the k nearest, the point included."""
        counts = np.zeros((len(self.points), self.classes), np.int16)
        votes = []
        for k, column in enumerate(self.nearest.T, start=1):
            counts[self.points, self.case.readings[column]] += 1
            if k in sizes:
                votes.append(counts.argmax(axis=1).astype(np.int32))
        return min(votes, key=self.case.errors)

    def disagreeing_share(self) -> Floats:
        """A ranking of suspects: the share of each point's neighbours that read another class."""
        around = self.case.readings[self.nearest[:, 1:RANKING_NEIGHBOURS + 1]]
        return np.mean(around != self.case.readings[:, None], axis=1)

    def graph_cuts(self, library: Path) -> list[Labels]:
        """Alpha expansion on a Potts model at each weight, with any probabilities."""
        if self.case.probabilities is None:
            costs = OVERRULED_COST * (np.arange(self.classes) != self.case.readings[:, None])
        else:
            costs = -np.log(self.case.probabilities + LEAST_PROBABILITY)
        costs = np.ascontiguousarray(costs)
        ends = self.nearest[:, :CUT_NEIGHBOURS + 1]
        edges = np.column_stack([np.repeat(self.points, ends.shape[1]), ends.ravel()])
        edges = np.ascontiguousarray(edges[edges[:, 0] != edges[:, 1]], np.int32)
        solve = ctypes.CDLL(str(library.resolve())).graph_cut
        results = []
        for weight in CUT_WEIGHTS:
            labels = self.case.readings.copy()
            solve(*costs.shape, costs.ctypes, len(edges), edges.ctypes, ctypes.c_double(weight),
                  labels.ctypes)
            results.append(labels)
        return results
