"""vote() equals a vote over the full distance matrix, and the program."""

from typing import Any

import numpy as np
import pytest
import scipy.sparse
from conftest import Program, World
from numpy.testing import assert_allclose, assert_array_equal

import brdenoise


def adjacency(x: Any, radius: float) -> Any:
    return (np.sum((x[:, None] - x) ** 2, axis=2) <= radius**2) & ~np.eye(len(x), dtype=bool)


def majority(neighbors: Any, labels: Any) -> Any:
    counts = neighbors @ np.eye(3)[labels]
    tied = np.sum(counts == counts.max(axis=1, keepdims=True), axis=1) > 1
    return np.where(tied, labels, counts.argmax(axis=1))


def test_two_rounds_equal_brute_force(stripes: World) -> None:
    neighbors = adjacency(stripes.x, 60)
    expected = majority(neighbors, majority(neighbors, stripes.readings))
    shares = np.sum(neighbors & (expected[:, None] == expected), axis=1) / neighbors.sum(axis=1)
    for graph in (
        dict(radius=60),
        dict(edges=np.argwhere(neighbors)),
        dict(edges=scipy.sparse.csr_matrix(neighbors)),
    ):
        result = brdenoise.vote(stripes.x, stripes.readings, **graph)
        assert_array_equal(result.labels, expected)
        assert_allclose(result.confidence, shares)


def test_groups_and_masks_equal_brute_force(stripes: World) -> None:
    groups, frozen, muted = (np.arange(len(stripes.x)) % step for step in (2, 5, 7))
    near = adjacency(stripes.x, 80)
    heard = near & (groups[:, None] == groups) & (muted != 0)
    expected = np.where(frozen == 0, stripes.readings, majority(heard, stripes.readings))
    for graph in (dict(radius=80), dict(edges=np.argwhere(near))):
        result = brdenoise.vote(
            stripes.x,
            stripes.readings,
            rounds=1,
            groups=groups,
            frozen=frozen == 0,
            muted=muted == 0,
            **graph,
        )
        assert_array_equal(result.labels, expected)


@pytest.mark.parametrize(
    "options",
    [
        dict(degree=12, rule="weighted"),
        dict(neighbors=9, rule="randomized", seed=2**40, rounds=3),
        dict(radius=70, rule="conservative", schedule="random-order", seed=4),
        dict(radius=70, rule="orthant"),
        dict(radius=50, schedule="random-pick"),
    ],
)
def test_options_equal_the_programs(
    stripes: World, program: Program, options: dict[str, Any]
) -> None:
    words = [word for name, value in options.items() for word in (f"--{name}", str(value))]
    assert_array_equal(
        brdenoise.vote(stripes.x, stripes.readings, **options).labels,
        program(stripes, *words).denoised,
    )


def test_an_order_visits_only_its_points() -> None:
    labels = list("xabaaba")
    result = brdenoise.vote(np.arange(7), labels, radius=1, order=[5], groups=[0] + [1] * 6)
    assert "".join(result.labels) == "xabaaaa"
    assert (result.groups[0].isolated, result.groups[1].stop) == (1, "fixed point")


def test_a_radius_is_in_metres_on_the_sphere() -> None:
    date_line = [[179.9995, 0], [-179.9995, 0]]  # 111.195 m apart
    assert list(brdenoise.vote(date_line, ["a", None], radius=112, lonlat=True).labels) == [
        "a",
        "a",
    ]
    with pytest.warns(brdenoise.NoEvidenceWarning, match="2 of 2 points have no neighbour"):
        assert list(brdenoise.vote(date_line, ["a", None], radius=111, lonlat=True).labels) == [
            "a",
            None,
        ]


@pytest.mark.parametrize(
    "options, words",
    [
        (dict(), "exactly one"),
        (dict(radius=1, neighbors=1), "exactly one"),
        (dict(radius=-1), "radius"),
        (dict(neighbors=1.5), "whole number"),
        (dict(radius=1, rounds=-1), "rounds must be from 0"),
        (dict(radius=1, beta=-1), "beta"),
        (dict(radius=1, directions=0), "direction"),
        (dict(edges=[[0, -1]]), "names point -1"),
        (dict(edges=[[0, 1, 2]]), "two columns"),
        (dict(edges=scipy.sparse.eye(2)), "shape"),
    ],
)
def test_bad_options_are_named(options: dict[str, Any], words: str) -> None:
    with pytest.raises((TypeError, ValueError), match=words):
        brdenoise.vote([0, 1, 2], [0, 0, 1], **options)
