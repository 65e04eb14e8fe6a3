"""What release 1.1 pickled still opens. The file is never made again."""

import pickle
from pathlib import Path

import pytest


def test_the_pickles_of_release_1_1_keep_their_answers() -> None:
    # Each was made on the points 0 to 39 of a line, which are "low" below 20 and else "high".
    fitted, asking, reviewer = pickle.loads(
        (Path(__file__).parent / "release_1.1.pickle").read_bytes()
    )
    assert list(fitted.predict([[3], [36]])) == ["low", "high"]
    assert fitted.decision_function([[36]]) == pytest.approx(
        36 * fitted.coef_[0] + fitted.intercept_
    )
    assert len(asking.queries_) == 1 and asking.ask()[0] not in asking.queries_
    assert reviewer.checks == [(5, "rare", "known")] and reviewer.budget == 3
    assert reviewer.result().labels[5] == "rare"
