"""The active learner, as an estimator by scikit-learn's conventions."""

from __future__ import annotations

import copy
import importlib
import inspect
import sys
import warnings
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._handles import Handle, make_cloud
from ._inputs import (
    LARGEST_SEED,
    NoEvidenceWarning,
    as_answers,
    as_choice,
    as_labels,
    as_numbers,
    as_whole,
    make_context,
)
from ._labels import Labels, as_array
from ._library import UNLABELED, library


class _NotFittedError(ValueError, AttributeError):
    """Stands in for scikit-learn's while that is not imported."""


def _sklearn_class(name: str, otherwise: type) -> Any:
    return getattr(sys.modules.get("sklearn.exceptions"), name, otherwise)


def _as_samples(X: Any) -> NDArray[Any]:
    """The messages have scikit-learn's wording, which its checks of an estimator look for."""
    if getattr(getattr(X, "dtype", None), "kind", "") == "c":
        raise ValueError("Complex data not supported")
    samples = as_numbers("X", X)
    if samples.ndim != 2:
        raise ValueError(
            f"X must have a row for each point, but has the shape {samples.shape}. "
            "Reshape your data with X.reshape(-1, 1) or X.reshape(1, -1)."
        )
    if samples.shape[1] == 0:
        raise ValueError(
            f"X has 0 feature(s) (shape={samples.shape}) while a minimum of 1 is required."
        )
    return samples


def _as_targets(y: Any, n: int, unlabeled: Any) -> Labels:
    if np.asarray(y).shape[1:] == (1,):
        warnings.warn(
            "A column-vector y was passed when a 1d array was expected",
            _sklearn_class("DataConversionWarning", UserWarning),
            stacklevel=3,
        )
        y = np.asarray(y)[:, 0]
    return as_labels("y", y, n, unlabeled)


def _as_seed(random_state: Any) -> int:
    if random_state is None:
        random_state = np.random.default_rng()
    if isinstance(random_state, (np.random.Generator, np.random.RandomState)):
        return int.from_bytes(random_state.bytes(8), "little")
    return as_whole("random_state", random_state, LARGEST_SEED)


class _Session:
    """A C learner that is still asking. It is pickled as its points and its saved bytes."""

    def __init__(
        self, x: NDArray[Any], lonlat: bool, threads: int, budget: int, saved: bytes | None = None
    ) -> None:
        self._arguments = (x, lonlat, threads, budget)
        self.size = len(x)
        context = make_context(threads)
        cloud = make_cloud(context, x, lonlat)
        self.handle = (
            Handle.make(context, "learner", "create", cloud, budget)
            if saved is None
            else Handle.make(context, "learner", "load", cloud, saved, len(saved))
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _Session, (*self._arguments, self.handle.save())


class Learner:
    """Finds the boundary between two classes by asking for the labels of a few points.

    fit() gets the answers from an array or a function. When they come late or in batches, call
    start() and then ask() and tell(). A learner can be pickled at any time.

    Args:
        budget: The most answers to use.
        kernel: "linear" for a flat boundary, "gaussian" for a curved one.
        bandwidth: The Gaussian kernel's width, in the units of X; None picks it from the data.
        strategy: "tuned" is the best known; "paper" has the constants of Balcan et al. (2014).
        fit_intercept: With False, a linear boundary passes through the origin.
        unlabeled: A label, such as -1, that means "no answer", as None and NaN do.
        lonlat: Whether X holds longitudes and latitudes, in degrees.
        random_state: Seeds the choice of points: a number, a NumPy generator, or None for any seed.
        threads: The threads to use; 0 means one for each core.

    Attributes:
        classes_: The two classes, sorted. A score of at least 0 stands for the second.
        queries_: The positions of the points that were answered, in the order of asking.
        answers_: Their labels.
        coef_: A linear boundary's unit normal, with the shape (1, n_features_in_).
        intercept_: The constant term of the score, with the shape (1,).
        bandwidth_: The Gaussian kernel's width, given or picked.
        n_features_in_: The number of columns of X.
        feature_names_in_: Their names, if X was a data frame.
    """

    _estimator_type = "classifier"

    def __init__(
        self,
        budget: int = 30,
        *,
        kernel: Literal["linear", "gaussian"] = "linear",
        bandwidth: float | None = None,
        strategy: Literal["tuned", "paper"] = "tuned",
        fit_intercept: bool = True,
        unlabeled: Any = None,
        lonlat: bool = False,
        random_state: Any = 0,
        threads: int = 0,
    ) -> None:
        self.budget = budget
        self.kernel = kernel
        self.bandwidth = bandwidth
        self.strategy = strategy
        self.fit_intercept = fit_intercept
        self.unlabeled = unlabeled
        self.lonlat = lonlat
        self.random_state = random_state
        self.threads = threads

    def fit(self, X: ArrayLike, y: Any, *, classes: Any = None) -> Learner:
        """Asks for one label after another, until the budget is spent.

        Args:
            X: The points, a row for each.
            y: Each point's label, of which only those asked for are used; or a function that takes
                a point's position and returns its label. A missing label skips the point. If the
                function raises an exception, the answers so far are kept for ask() and tell().
            classes: The two classes. They are needed if y is a function.
        """
        if y is None:
            raise ValueError("Learner requires y to be passed, but the target y is None")
        oracle = y
        if not callable(y):
            labels = _as_targets(y, len(_as_samples(X)), self.unlabeled)
            classes = labels.classes if classes is None else classes

            def oracle(point: int) -> Any:
                return labels.decode_list(labels.codes[[point]])[0]

        elif classes is None:
            raise TypeError("fit() needs classes= when y is a function")
        self.start(X, classes)
        try:
            while len(points := self.ask()) > 0:
                self._record(points, [oracle(int(points[0]))])
        finally:
            self._refit()
        del self._session
        answered = set(self.answers_.tolist())
        if not answered:
            raise ValueError("no point was answered, so there is no boundary")
        if len(answered) == 1:
            warnings.warn(
                f"all answers name the class {answered.pop()!r}, so no boundary was found",
                NoEvidenceWarning,
                stacklevel=2,
            )
        return self

    def start(self, X: ArrayLike, classes: Any) -> Learner:
        """Forgets any earlier fit, and gets ready to ask which of two classes the points X have."""
        samples = _as_samples(X)
        known = Labels(list(classes), self.unlabeled, "classes")
        if len(known.classes) != 2:
            found = "is 1 class" if len(known.classes) == 1 else f"are {len(known.classes)} classes"
            if any(isinstance(label, float) and not label.is_integer() for label in known.classes):
                raise ValueError(f"Unknown label type: continuous. There {found}, but 2 are needed")
            raise ValueError(f"Only binary classification is supported. There {found}.")
        if self.lonlat and samples.shape[1] != 2:
            raise ValueError(f"with lonlat, X must have 2 columns, but it has {samples.shape[1]}")
        gaussian = as_choice("kernel", self.kernel, ("linear", "gaussian"))
        session = _Session(
            samples.copy(), self.lonlat, self.threads, as_whole("budget", self.budget)
        )
        session.handle.call("set_classes", 0, 1)
        session.handle.call(
            "set_strategy", as_choice("strategy", self.strategy, ("tuned", "paper"))
        )
        session.handle.call("set_intercept", bool(self.fit_intercept))
        session.handle.call("set_seed", _as_seed(self.random_state))
        if gaussian:
            session.handle.call("set_gaussian_kernel", float(self.bandwidth or 0))
        for name in [name for name in vars(self) if name.endswith("_") or name == "_model"]:
            delattr(self, name)
        self._session = session
        self.classes_ = as_array(known.classes)
        self.n_features_in_ = samples.shape[1]
        names = list(getattr(X, "columns", ()))
        if names and all(isinstance(name, str) for name in names):
            self.feature_names_in_ = np.array(names, dtype=object)
        self._refit()
        return self

    def ask(self, count: int = 1) -> NDArray[np.intp]:
        """Up to `count` points whose labels are wanted, pending ones first; none when finished."""
        session = self._started()
        return session.handle.ask(min(as_whole("count", count), max(session.size, 1)))

    def tell(self, points: ArrayLike, labels: Any) -> None:
        """Answers for one point that was asked, or for several, and fits the boundary again."""
        positions, answers = as_answers(points, labels, self._started().size)
        try:
            self._record(positions, answers)
        finally:
            self._refit()

    def decision_function(self, X: ArrayLike) -> NDArray[np.float64]:
        """Each point's score. For a linear boundary it is the signed distance from it."""
        if not self.__sklearn_is_fitted__():
            error = _sklearn_class("NotFittedError", _NotFittedError)
            raise error("this Learner is not fitted yet: call fit(), or tell() it an answer")
        samples = np.require(_as_samples(X), np.float64, ["C", "A"])
        if samples.shape[1] != self.n_features_in_:
            raise ValueError(
                f"X has {samples.shape[1]} features, but Learner is expecting "
                f"{self.n_features_in_} features as input"
            )
        expected = list(getattr(self, "feature_names_in_", ()))
        if expected and list(getattr(X, "columns", expected)) != expected:
            raise ValueError(f"the columns of X must be {expected}, as they were in fit()")
        model = Handle.make(
            make_context(self.threads), "model", "load", self._model, len(self._model)
        )
        scores = np.empty(len(samples))
        model.run("scores", samples, *samples.shape, scores)
        return scores

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Each point's class."""
        positive = self.decision_function(X) >= 0
        return self.classes_[positive.astype(np.intp)]

    def score(self, X: ArrayLike, y: Any, sample_weight: ArrayLike | None = None) -> float:
        """The share of the points with a label whose class is predicted rightly."""
        positive = self.decision_function(X) >= 0
        labels = _as_targets(y, len(positive), self.unlabeled)
        predicted = labels.encode_all(self.classes_)[positive.astype(np.intp)]
        known = labels.codes != UNLABELED
        weights = None if sample_weight is None else np.asarray(sample_weight)[known]
        return float(np.average((predicted == labels.codes)[known], weights=weights))

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Learner:
        """Changes the constructor's arguments, for the next fit."""
        for name, value in params.items():
            as_choice("a parameter", name, list(self.get_params()))
            setattr(self, name, value)
        return self

    def set_fit_request(self, *, classes: bool | str | None) -> Learner:
        """Says whether scikit-learn's metadata routing is to pass `classes` on to fit()."""
        return self._request("fit", "classes", classes)

    def set_score_request(self, *, sample_weight: bool | str | None) -> Learner:
        """Says whether it is to pass `sample_weight` on to score()."""
        return self._request("score", "sample_weight", sample_weight)

    def get_metadata_routing(self) -> Any:
        """What those two have said, for scikit-learn from version 1.3 on."""
        if hasattr(self, "_metadata_request"):
            return copy.deepcopy(self._metadata_request)
        routing = importlib.import_module("sklearn.utils.metadata_routing")
        request = routing.MetadataRequest(owner=type(self).__name__)
        request.fit.add_request(param="classes", alias=None)
        request.score.add_request(param="sample_weight", alias=None)
        return request

    def _request(self, method: str, name: str, alias: bool | str | None) -> Learner:
        request = self.get_metadata_routing()
        getattr(request, method).add_request(param=name, alias=alias)
        self._metadata_request: Any = request  # clone() copies the attribute of this name
        return self

    def __repr__(self) -> str:
        defaults = inspect.signature(type(self)).parameters
        changed = [
            f"{name}={value!r}"
            for name, value in self.get_params().items()
            if repr(value) != repr(defaults[name].default)
        ]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def __sklearn_tags__(self) -> Any:
        """scikit-learn calls this from version 1.6 on."""
        utils = sys.modules["sklearn.utils"]
        return utils.Tags(
            estimator_type="classifier",
            target_tags=utils.TargetTags(required=True),
            classifier_tags=utils.ClassifierTags(multi_class=False),
        )

    def _more_tags(self) -> dict[str, bool]:
        """Earlier versions call this."""
        return {"binary_only": True, "requires_y": True}

    def _started(self) -> _Session:
        if not hasattr(self, "_session"):
            raise RuntimeError("call start() before ask() and tell()")
        return self._session

    def _record(self, points: NDArray[np.intp], labels: list[Any]) -> None:
        codes = Labels(self.classes_, self.unlabeled).encode_all(labels, may_be_new=False)
        for point, code in zip(points.tolist(), codes.tolist()):
            self._session.handle.call("tell", point, code)

    def _refit(self) -> None:
        learner = self._session.handle
        count = learner.get("query_count")
        points, codes = np.empty(count, np.intp), np.empty(count, np.int32)
        learner.call("queries", points, codes, count)
        self.queries_ = points[codes != UNLABELED]
        self.answers_ = self.classes_[codes[codes != UNLABELED]]
        if len(self.queries_) == 0:
            return
        model = Handle(learner.context, "model", library.brd_learner_model, learner)
        self._model = model.save()
        self.intercept_ = np.array([model.get("intercept")])
        if model.get("weight_count") > 0:
            self.coef_ = model.read("weights", model.get("weight_count"), np.float64)[None]
        else:
            self.bandwidth_ = float(model.get("bandwidth"))
