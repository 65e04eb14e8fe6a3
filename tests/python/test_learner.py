"""The learner finds a known boundary, however it is driven, and works inside scikit-learn."""

import pickle
from typing import Any

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import brdenoise

X = np.random.default_rng(2).uniform(-1, 1, (1000, 2))
SIDES = np.where(X @ [0.6, 0.8] > 0.2, "wet", "dry")
RING = np.hypot(*X.T) < 0.7


def test_it_finds_a_line_from_its_queries_alone() -> None:
    learner = brdenoise.Learner(30).fit(X, SIDES)
    assert_allclose(learner.coef_, [[0.6, 0.8]], atol=0.05)
    assert_allclose(
        learner.decision_function(X), X @ learner.coef_[0] + learner.intercept_, atol=1e-12
    )
    assert learner.score(X, SIDES) == np.mean(learner.predict(X) == SIDES) > 0.98
    assert_array_equal(learner.answers_, SIDES[learner.queries_])
    asked: list[int] = []

    def oracle(point: int) -> Any:
        asked.append(point)
        return SIDES[point]

    assert_array_equal(clone(learner).fit(X, oracle, classes=["wet", "dry"]).coef_, learner.coef_)
    assert asked == list(learner.queries_) and len(asked) == 30


def test_learning_by_ask_and_tell_survives_pickling() -> None:
    learner = brdenoise.Learner(20).start(X, ["dry", "wet"])
    while len(points := learner.ask()) > 0:
        learner = pickle.loads(pickle.dumps(learner))
        learner.tell(points, SIDES[points])
    assert_array_equal(learner.queries_, brdenoise.Learner(20).fit(X, SIDES).queries_)
    assert learner.score(X, SIDES) > 0.95


def test_answers_outlive_an_oracle_that_raises() -> None:
    learner = brdenoise.Learner()
    answers = iter(["dry", None, "wet"])
    with pytest.raises(StopIteration):
        learner.fit(X, lambda point: next(answers), classes=["dry", "wet"])
    assert list(learner.answers_) == ["dry", "wet"]
    with pytest.raises(ValueError, match="'damp' is not one of the classes 'dry', 'wet'"):
        learner.tell(learner.ask(), ["damp"])
    with pytest.raises(RuntimeError, match="point"):
        learner.tell(learner.queries_[0], "dry")


def test_unlabelled_points_cost_nothing() -> None:
    labels = np.where(np.arange(len(X)) % 2 == 0, -1, SIDES == "wet")
    learner = brdenoise.Learner(25, unlabeled=-1).fit(X, labels)
    assert len(learner.queries_) == 25 and np.all(learner.queries_ % 2 == 1)
    assert learner.score(X, labels) > 0.95


@pytest.mark.filterwarnings("ignore::brdenoise.NoEvidenceWarning")
def test_settings_reach_the_library() -> None:
    learner = brdenoise.Learner(10)
    plain = list(learner.fit(X, SIDES).queries_)
    assert list(clone(learner).set_params(random_state=1).fit(X, SIDES).queries_) != plain
    assert list(clone(learner).set_params(strategy="paper").fit(X, SIDES).queries_) != plain
    assert clone(learner).set_params(fit_intercept=False).fit(X, SIDES).intercept_ == 0
    assert clone(learner).set_params(lonlat=True).fit(X, SIDES).coef_.shape == (1, 3)
    learner.set_params(kernel="gaussian", bandwidth=0.4).fit(X, SIDES)
    assert learner.bandwidth_ == pytest.approx(0.4) and not hasattr(learner, "coef_")
    assert repr(learner) == "Learner(budget=10, kernel='gaussian', bandwidth=0.4)"


@pytest.mark.filterwarnings("ignore::brdenoise.NoEvidenceWarning")
def test_a_grid_search_picks_the_kernel_for_a_ring() -> None:
    pipeline = make_pipeline(StandardScaler(), brdenoise.Learner(40))
    search = GridSearchCV(pipeline, {"learner__kernel": ["linear", "gaussian"]}, cv=2).fit(X, RING)
    assert is_classifier(pipeline) and search.best_params_ == {"learner__kernel": "gaussian"}
    assert search.best_score_ > 0.9 and search.predict(X).dtype == bool


@pytest.mark.filterwarnings("ignore")
def test_it_passes_scikit_learns_checks() -> None:
    check_estimator(brdenoise.Learner())


def test_misuse_is_named() -> None:
    learner = brdenoise.Learner(5)
    with pytest.raises(NotFittedError):
        learner.predict(X)
    with pytest.raises(RuntimeError, match="start"):
        learner.ask()
    with pytest.raises(ValueError, match="3 classes"):
        learner.fit(X, np.arange(len(X)) % 3)
    with pytest.raises(ValueError, match="'kernal'"):
        learner.set_params(kernal="gaussian")
    with pytest.warns(brdenoise.NoEvidenceWarning, match="all answers name the class 0"):
        learner.fit(X, lambda point: 0, classes=[0, 1])
    frame = pd.DataFrame(X, columns=["east", "north"])
    with pytest.raises(ValueError, match="columns of X must be"):
        learner.fit(frame, SIDES).predict(frame[["north", "east"]])
    with pytest.raises(ValueError, match="1 features"):
        learner.predict(X[:, :1])


def test_float32_classes_take_a_typed_answer() -> None:
    learner = brdenoise.Learner().start(X, np.array([0.1, 0.2], np.float32))
    learner.tell(learner.ask(2), [0.1, 0.2])
    assert_array_equal(learner.answers_, learner.classes_)


def test_scikit_learn_routes_metadata_to_it() -> None:
    sklearn = pytest.importorskip("sklearn", minversion="1.4")
    weights = np.arange(len(X)) % 2
    with sklearn.config_context(enable_metadata_routing=True):
        plain = make_pipeline(StandardScaler(), brdenoise.Learner(10))
        search = GridSearchCV(plain, {"learner__budget": [10, 20]}, cv=2).fit(X, SIDES)
        assert search.best_score_ > 0.9 and search.score(X, SIDES) > 0.9
        learner = brdenoise.Learner(4).set_fit_request(classes=True)
        pipeline = clone(make_pipeline(learner.set_score_request(sample_weight=True)))
        pipeline = pickle.loads(pickle.dumps(pipeline))
        pipeline.fit(X, lambda point: SIDES[point], classes=["wet", "dry"])
        right = pipeline.predict(X) == SIDES
        assert pipeline.score(X, SIDES, sample_weight=weights) == np.mean(right[1::2])
