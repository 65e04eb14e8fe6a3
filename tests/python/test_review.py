"""The reviewer mends a wrong patch, in the caller's own labels, and can be put away and resumed."""

import pickle
from typing import Any, Callable

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import brdenoise

X = np.random.default_rng(3).random((1200, 2))
TRUTH = np.where(X[:, 0] < 0.5, "forest", "crop")
READINGS = np.where((X[:, 0] > 0.7) & (X[:, 1] > 0.5), "forest", TRUTH)


def test_checks_mend_a_patch_and_an_audit_measures_it() -> None:
    reviewer = brdenoise.Reviewer(X, READINGS, budget=40, audit=60)
    unchecked = reviewer.result()
    assert_array_equal(unchecked.labels, brdenoise.denoise(X, READINGS).labels)
    assert unchecked.errors_before is None
    result = reviewer.run(lambda point: TRUTH[point])
    before, after = np.mean(READINGS != TRUTH), np.mean(result.labels != TRUTH)
    assert after < before / 2
    assert result.errors_before and result.errors_before.low <= before <= result.errors_before.high
    assert result.errors_after and result.errors_after.share < result.errors_before.share
    assert [check.kind for check in reviewer.checks] == ["chosen"] * 40 + ["audit"] * 60
    assert all(check.label == TRUTH[check.point] for check in reviewer.checks)
    assert_array_equal(result.changed, result.labels != READINGS)


def test_a_pickle_keeps_answers_pending_points_and_new_classes() -> None:
    x, readings = X.copy(), READINGS.copy()
    first = brdenoise.Reviewer(x, readings, budget=6, seed=5, candidates=X[:, 1] < 0.5)
    x[:], readings[:] = 0, "gone"
    points = first.ask(4)
    first.tell(points[:3], ["wetland", None, "bare"])
    second = pickle.loads(pickle.dumps(first))
    assert second.checks == first.checks and second.checks[1].label is None
    assert second.ask(3)[0] == points[3] and np.all(X[second.ask(3), 1] < 0.5)
    assert_array_equal(second.result().labels, first.result().labels)
    assert second.suggest(points[[0, 2]])[0] == ["wetland", "bare"]
    second.budget = 8
    assert len(second.ask(100)) == 6


@pytest.mark.parametrize(
    "convert, answer, dtype",
    [
        (lambda forest: np.where(forest, "f", "c"), "wetland", "<U7"),
        (lambda forest: forest.astype(np.uint8), 7, "uint8"),
        (lambda forest: forest.astype(np.uint8), -300, "int64"),
        (lambda forest: forest, 2, "int64"),
        (lambda forest: pd.Series(forest, dtype="Int8"), 7, "Int8"),
        (lambda forest: pd.Series(forest, dtype="Int8"), 300, "Int64"),
        (lambda forest: pd.Series(forest, dtype="UInt8"), 0.5, "Float64"),
        (lambda forest: pd.Series(forest, dtype="boolean"), 2, "Int64"),
        (lambda forest: pd.Series(forest & False, dtype="boolean"), 1, "boolean"),
        (lambda forest: pd.Series([None] * len(forest), dtype="Int8"), "wetland", "object"),
        (lambda forest: np.ma.array(forest, np.uint8, mask=True), 300, "int64"),
        (
            lambda forest: pd.Series(np.where(forest, "f", "c"), dtype="category"),
            "wetland",
            "category",
        ),
        (lambda forest: None, "wetland", "object"),
        (lambda forest: np.full(len(forest), np.nan), "wetland", "object"),
    ],
)
def test_an_answer_may_be_a_new_class(
    convert: Callable[[Any], Any], answer: Any, dtype: str
) -> None:
    reviewer = brdenoise.Reviewer(X, convert(READINGS == "forest"), budget=0)
    reviewer.add_checks(9, answer)
    labels = reviewer.result().labels
    assert (labels[9], str(labels.dtype)) == (answer, dtype)


def test_bad_answers_are_named() -> None:
    reviewer = brdenoise.Reviewer(X, (READINGS == "forest").astype(int), budget=5)
    points = reviewer.ask(2)
    with pytest.raises(ValueError, match="'1' is of another type than the classes 0, 1"):
        reviewer.tell(points[0], "1")
    with pytest.raises(ValueError, match="2 points, but 1 labels"):
        reviewer.tell(points, [1])
    reviewer.tell(points, [0, 1])
    with pytest.raises(RuntimeError, match=f"point {points[0]}"):
        reviewer.tell(points[0], 1)


@pytest.mark.parametrize(
    "convert, answer",
    [
        (lambda values: values.astype(np.float32), 0.1),
        (lambda values: values.astype(np.float16), 0.1),
        (lambda values: values.astype(np.float32).astype(float), 0.1),
        (lambda values: pd.Series(values, dtype="Float32"), 0.1),
        (lambda values: values, np.float32(0.1)),
    ],
)
def test_a_float_is_one_class_in_every_precision(convert: Any, answer: Any) -> None:
    readings = convert(np.where(READINGS == "forest", 0.1, 0.2))
    reviewer = brdenoise.Reviewer(X, readings, budget=0)
    reviewer.add_checks(np.flatnonzero(TRUTH == "forest")[:3], [answer] * 3)
    labels = reviewer.result().labels
    assert labels.dtype == readings.dtype and set(labels) == set(readings)
    assert set(brdenoise.vote(X, readings, radius=2, unlabeled=0.1).labels) == {max(readings)}


def test_the_audit_changes_no_label() -> None:
    results = [
        brdenoise.Reviewer(X, READINGS, budget=5, audit=audit).run(lambda point: TRUTH[point])
        for audit in (0, 40)
    ]
    assert_array_equal(results[0].labels, results[1].labels)


@pytest.mark.parametrize("lonlat", [False, True])
def test_groups_in_one_place_are_reviewed_apart(lonlat: bool) -> None:
    other = np.where(X[:, 1] < 0.5, "forest", "crop")
    truth, readings = np.r_[TRUTH, other], np.r_[READINGS, other]
    groups = np.repeat(["a", "b"], len(X))
    reviewer = brdenoise.Reviewer(np.r_[X, X], readings, groups=groups, budget=60, lonlat=lonlat)
    reviewer = pickle.loads(pickle.dumps(reviewer))
    wrong = reviewer.run(lambda point: truth[point]).labels != truth
    assert wrong[groups == "a"].sum() < np.sum(READINGS != TRUTH) / 2
    assert wrong[groups == "b"].mean() < 0.03
