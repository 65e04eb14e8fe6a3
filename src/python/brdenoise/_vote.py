"""The voting rules."""

from __future__ import annotations

import ctypes
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._handles import Handle
from ._inputs import (
    LARGEST_SEED,
    Mask,
    NoEvidenceWarning,
    Rows,
    as_choice,
    as_positions,
    as_whole,
    make_context,
    name_of,
    naming_group,
    set_mask,
)
from ._library import library
from ._map import Map, Sieve, gather, sort_out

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
        groups: A summary for each group. Without groups there is one, under the key None.
    """

    labels: Any
    changed: NDArray[np.bool_]
    groups: dict[Any, VoteSummary]
    _engines: list[tuple[Rows, int, Handle, Mask]] = field(repr=False)

    @cached_property
    def confidence(self) -> NDArray[np.float64]:
        """The share of each point's votes that go to its label; 0 where min_size set it.

        It is counted on first use, because that can cost more than the vote.
        """
        parts = []
        for rows, size, engine, joined in self._engines:
            shares = engine.read("vote_shares", size, np.float64)
            if joined is not None:
                shares[joined] = 0
            parts.append((rows, shares))
        vars(self).update(confidence=gather(self.changed.shape, parts), _engines=[])
        return self.confidence

    def __getstate__(self) -> dict[str, Any]:
        return {"confidence": self.confidence, **vars(self)}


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
    x: Any = None,
    labels: Any = None,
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
    min_size: int = 0,
    connectivity: int = 8,
    spacing: float | tuple[float, float] | None = None,
    groups: Any = None,
    frozen: ArrayLike | None = None,
    muted: ArrayLike | None = None,
    mask: ArrayLike | None = None,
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
        spacing: A grid's distance between rows and between columns, or one for both; 1 by default.
        min_size: As for denoise(). With edges, they say which points touch.

    Warns:
        NoEvidenceWarning: If most points have no neighbour.
    """
    if sum(option is not None for option in (radius, degree, neighbors, edges)) != 1:
        raise TypeError("vote() needs exactly one of radius, degree, neighbors and edges")
    if order is not None and schedule != "sync":
        raise TypeError("vote() takes order or schedule, but not both")
    x, labels = sort_out(x, labels)
    if labels is None:
        raise TypeError("vote() needs labels")
    source = Map(
        x,
        labels,
        frozen=frozen,
        muted=muted,
        mask=mask,
        unlabeled=unlabeled,
        lonlat=lonlat,
        spacing=spacing,
    )
    sieve, n = Sieve(source, min_size, connectivity), source.size
    pairs = None if edges is None else _as_edges(edges, n)
    turns = None if order is None else as_positions("order", order, n).ravel()
    settings = {
        "rule": as_choice("rule", rule, _RULES),
        "schedule": as_choice("schedule", schedule, _SCHEDULES),
        "seed": as_whole("seed", seed, LARGEST_SEED),
        "beta": None if beta is None else float(beta),
        "directions": None if directions is None else as_whole("directions", directions),
    }
    rounds = as_whole("rounds", rounds)
    context = make_context(threads)
    all_codes, engines = [], []
    summaries = {}
    for name, rows in source.split(groups):
        before = source.labels.codes[rows]
        with naming_group(name, rows):
            cloud = source.make_cloud(context, rows)
            graph = _make_graph(
                cloud,
                radius,
                degree,
                neighbors,
                None if pairs is None else _within(pairs, rows, n),
            )
            engine = Handle.make(context, "dynamics", "create", graph, before, len(before))
        for setting, value in settings.items():
            if value is not None:
                engine.call(f"set_{setting}", value)
        set_mask(engine, "frozen", source.frozen, rows)
        set_mask(engine, "muted", source.muted, rows)
        if turns is not None:
            own_turns = _within(turns, rows, n)
            engine.call("set_order", own_turns, len(own_turns))
        engine.run("run", rounds)
        codes = engine.read("labels", len(before), np.int32)
        joined = sieve.apply(cloud, rows, codes, None if pairs is None else graph)
        all_codes.append((rows, codes))
        engines.append((rows, len(before), engine, joined))
        summaries[name] = VoteSummary(
            len(before),
            int(np.count_nonzero(codes != before)),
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
    return VoteResult(*source.labels.decode(gather(source.shape, all_codes)), summaries, engines)
