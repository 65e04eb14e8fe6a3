"""The voting rules."""

from __future__ import annotations

import ctypes
import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._handles import Handle, make_cloud
from ._inputs import (
    LARGEST_SEED,
    NoEvidenceWarning,
    Rows,
    as_choice,
    as_labels,
    as_mask,
    as_points,
    as_positions,
    as_whole,
    make_context,
    name_of,
    naming_group,
    set_mask,
    split,
)
from ._library import library

_RULES = ("majority", "weighted", "randomized", "conservative", "orthant")
_SCHEDULES = ("sync", "random-order", "random-pick")
_STOPS = ("not run", "all rounds", "fixed point", "cycle", "interrupted")


@dataclass(frozen=True)
class VoteSummary:
    """How the vote went in one group.

    Attributes:
        points: The number of points.
        changed: The number whose label differs from their reading.
        isolated: The number without a neighbour, which keep their label.
        median_degree: The median number of neighbours.
        rounds: The rounds that were worked through.
        stop: "all rounds", "fixed point" or "cycle".
    """

    points: int
    changed: int
    isolated: int
    median_degree: int
    rounds: int
    stop: str


@dataclass(frozen=True, eq=False)
class VoteResult:
    """The result of vote().

    Attributes:
        labels: Each point's class, in the type of the labels that were given.
        changed: Whether each point's label differs from its reading.
        confidence: The share of each point's votes that go to its label.
        groups: A summary for each group. Without groups there is one, under the key None.
    """

    labels: Any
    changed: NDArray[np.bool_]
    confidence: NDArray[np.float64]
    groups: dict[Any, VoteSummary]


def _as_edges(edges: Any, n: int) -> NDArray[np.intp]:
    if hasattr(edges, "tocoo"):
        if edges.shape != (n, n):
            raise ValueError(f"the matrix of edges has the shape {edges.shape}, but x has {n} rows")
        edges = np.column_stack(edges.nonzero())
    pairs = as_positions("edges", edges, n)
    if pairs.size > 0 and pairs.shape[1:] != (2,):
        raise ValueError(f"edges must have two columns, but has the shape {pairs.shape}")
    return pairs.reshape(-1, 2)


def _within(positions: NDArray[np.intp], rows: Rows, n: int) -> NDArray[np.intp]:
    """Those points, or pairs of points, that lie in a group, by their positions in that group."""
    if isinstance(rows, slice):
        return positions
    local = np.full(n, -1, np.intp)
    local[rows] = np.arange(len(rows))
    mapped = local[positions]
    return np.ascontiguousarray(mapped[(mapped if mapped.ndim == 1 else mapped.min(axis=1)) >= 0])


def _make_graph(
    cloud: Handle,
    radius: float | None,
    degree: int | None,
    neighbors: int | None,
    edges: NDArray[np.intp] | None,
) -> Handle:
    context = cloud.context
    if edges is not None:
        return Handle.make(context, "graph", "create_edges", cloud, edges, len(edges))
    if neighbors is not None:
        return Handle.make(context, "graph", "create_knn", cloud, as_whole("neighbors", neighbors))
    distance = ctypes.c_double(radius or 0)
    if degree is not None:
        context.run(
            library.brd_graph_radius_for_degree,
            context,
            cloud,
            as_whole("degree", degree),
            ctypes.byref(distance),
        )
    return Handle.make(context, "graph", "create_radius", cloud, distance)


def vote(
    x: ArrayLike,
    labels: Any,
    *,
    radius: float | None = None,
    degree: int | None = None,
    neighbors: int | None = None,
    edges: Any = None,
    rule: Literal[
        "majority", "weighted", "randomized", "conservative", "orthant"
    ] = "majority",
    schedule: Literal["sync", "random-order", "random-pick"] = "sync",
    order: ArrayLike | None = None,
    rounds: int = 2,
    seed: int = 0,
    beta: float | None = None,
    directions: int | None = None,
    groups: Any = None,
    frozen: ArrayLike | None = None,
    muted: ArrayLike | None = None,
    unlabeled: Any = None,
    lonlat: bool = False,
    threads: int = 0,
) -> VoteResult:
    """Lets each point take its neighbours' majority, round after round.

    Give one of radius, degree, neighbors and edges. The arguments that are not listed here are
    those of denoise().

    Args:
        radius: Points at most this far apart are neighbours; in metres with lonlat.
        degree: The same, with the radius that gives this median number of neighbours.
        neighbors: Each point hears this many nearest others.
        edges: Pairs of positions, or a sparse adjacency matrix. Edges between groups are dropped.
        rule: Which class a point takes when its turn comes.
        schedule: What one round is.
        order: In place of a schedule, the positions of the points to update, in turn.
        rounds: How many rounds to run. More of them let boundaries drift.
        seed: Seeds the random rules and schedules.
        beta: How strongly the randomized rule favours the majority; 20 by default.
        directions: How many separators the conservative rule tests above 3 dimensions; 256 by
            default.

    Warns:
        NoEvidenceWarning: If most points have no neighbour.
    """
    if sum(option is not None for option in (radius, degree, neighbors, edges)) != 1:
        raise TypeError("vote() needs exactly one of radius, degree, neighbors and edges")
    if order is not None and schedule != "sync":
        raise TypeError("vote() takes order or schedule, but not both")
    points = as_points(x)
    n = len(points)
    readings = as_labels("labels", labels, n, unlabeled)
    pairs = None if edges is None else _as_edges(edges, n)
    turns = None if order is None else as_positions("order", order, n).ravel()
    masks = {"frozen": as_mask("frozen", frozen, n), "muted": as_mask("muted", muted, n)}
    settings = {
        "rule": as_choice("rule", rule, _RULES),
        "schedule": as_choice("schedule", schedule, _SCHEDULES),
        "seed": as_whole("seed", seed, LARGEST_SEED),
        "beta": None if beta is None else float(beta),
        "directions": None if directions is None else as_whole("directions", directions),
    }
    rounds = as_whole("rounds", rounds)
    context = make_context(threads)
    codes, confidence = np.empty(n, np.int32), np.empty(n)
    summaries = {}
    for name, rows in split(groups, n):
        before = np.ascontiguousarray(readings.codes[rows])
        with naming_group(name, rows):
            graph = _make_graph(
                make_cloud(context, points[rows], lonlat),
                radius,
                degree,
                neighbors,
                None if pairs is None else _within(pairs, rows, n),
            )
            engine = Handle.make(context, "dynamics", "create", graph, before, len(before))
        for setting, value in settings.items():
            if value is not None:
                engine.call(f"set_{setting}", value)
        for setting, mask in masks.items():
            set_mask(engine, setting, mask, rows)
        if turns is not None:
            own_turns = _within(turns, rows, n)
            engine.call("set_order", own_turns, len(own_turns))
        engine.run("run", rounds)
        codes[rows] = engine.read("labels", len(before), np.int32)
        confidence[rows] = engine.read("vote_shares", len(before), np.float64)
        summaries[name] = VoteSummary(
            len(before),
            int(np.sum(codes[rows] != before)),
            graph.get("isolated_count"),
            graph.get("median_degree"),
            engine.get("rounds_done"),
            name_of(engine.get("stop_reason"), _STOPS),
        )
    isolated = sum(summary.isolated for summary in summaries.values())
    if 2 * isolated > n:
        warnings.warn(
            f"{isolated} of {n} points have no neighbour, and keep their label",
            NoEvidenceWarning,
            stacklevel=2,
        )
    return VoteResult(readings.decode(codes), codes != readings.codes, confidence, summaries)
