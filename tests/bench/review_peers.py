"""What one would do with the same checks and no reviewer. Results are cached, for they are slow."""

import hashlib
import json
from pathlib import Path

import numpy as np
from errors_cases import NO_TRUTH, Case
from review_cases import Array
from scipy.spatial import cKDTree
from sklearn.tree import ExtraTreeClassifier

BUDGETS = (30, 100, 300)
TREES = 100
VOTE_SIZES = (1, 5, 9, 15, 25, 51, 101, 201)


def class_counts(case: Case) -> tuple[Array, dict[int, Array]]:
    """The classes of the readings, and their counts among each point's k nearest, itself too."""
    classes, codes = np.unique(case.readings, return_inverse=True)
    n = len(codes)
    nearest = cKDTree(case.coords).query(case.coords, min(max(VOTE_SIZES), n))[1]
    nearest[:, 0] = np.arange(n)
    counts = {}
    for k in (*VOTE_SIZES, 65):
        cells = np.arange(n)[:, None] * len(classes) + codes[nearest[:, :k]]
        counts[k] = np.bincount(cells.ravel(), minlength=n * len(classes)).reshape(n, -1)
    return classes, counts


def errors_left_with_checks(case: Case, labels: Array, checked: Array) -> float:
    labels = labels.copy()
    labels[checked] = case.truth[checked]
    return case.errors_left(labels)


def forest_shares(features: Array, labels: Array, queries: Array, seed: int) -> Array:
    """What ExtraTreesClassifier gives by default, without the checks that take most of its time."""
    state = np.random.RandomState(seed)
    shares = np.zeros((len(queries), len(np.unique(labels))))
    for _ in range(TREES):
        tree = ExtraTreeClassifier(random_state=state).fit(features, labels, check_input=False)
        counts = tree.tree_.value[:, 0]
        leaves = tree.tree_.apply(queries)
        shares += (counts / counts.sum(axis=1, keepdims=True)).take(leaves, axis=0)
    return shares / TREES


def trees(case: Case, features: Array, seed: int) -> list[float]:
    """Extra trees: 20 random checks, then the 5 smallest margins of 4,000 points at a time."""
    random = np.random.default_rng(seed)
    free = np.flatnonzero(case.truth != NO_TRUTH)
    checked = random.choice(free, 20, replace=False)
    results = []
    while len(checked) <= max(BUDGETS):
        known, answers = features[checked], case.truth[checked]
        if len(checked) in BUDGETS:
            best = forest_shares(known, answers, features, seed).argmax(axis=1)
            results.append(errors_left_with_checks(case, np.unique(answers)[best], checked))
        free = free[~np.isin(free, checked)]
        sample = random.choice(free, min(4000, len(free)), replace=False)
        shares = forest_shares(known, answers, features[sample], seed)
        ranked = np.sort(np.pad(shares, ((0, 0), (1, 0))))
        margins = ranked[:, -1] - ranked[:, -2]
        checked = np.append(checked, sample[np.argsort(margins, kind="stable")[:5]])
    return results


def chosen_vote(case: Case, votes: list[Array], seed: int) -> list[float]:
    """The vote that gets the most of some random checks right."""
    order = np.random.default_rng(seed).permutation(np.flatnonzero(case.truth != NO_TRUTH))
    results = []
    for budget in BUDGETS:
        checked = order[:budget]
        right = [np.sum(labels[checked] == case.truth[checked]) for labels in votes]
        results.append(errors_left_with_checks(case, votes[int(np.argmax(right))], checked))
    return results


def run_peers(case: Case, seeds: int) -> dict[str, list[float]]:
    classes, counts = class_counts(case)
    features = np.column_stack([case.coords, counts[1], counts[9], counts[65]]).astype(np.float32)
    # Half a vote more for the point's own reading settles ties.
    votes = [classes[np.argmax(2 * counts[k] + counts[1], axis=1)] for k in VOTE_SIZES]
    runs = {"trees": [trees(case, features, seed) for seed in range(seeds)],
            "vote": [chosen_vote(case, votes, seed) for seed in range(seeds)]}
    return {name: np.mean(results, axis=0).tolist() for name, results in runs.items()}


def peer_results(case: Case, seeds: int, cache: Path) -> dict[str, list[float]]:
    """Each peer's mean errors left at each budget. The key covers the case and this file."""
    key = hashlib.sha256(Path(__file__).read_bytes())
    for array in (case.coords, case.readings, case.truth):
        key.update(array.tobytes())
    path = cache / f"{key.hexdigest()[:20]}-{seeds}.json"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".part")
        draft.write_text(json.dumps(run_peers(case, seeds)))
        draft.replace(path)
    return dict(json.loads(path.read_text()))
