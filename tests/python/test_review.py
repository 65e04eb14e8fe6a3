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
