"""What each release pickled still opens. The files are never made again."""

import pickle
from pathlib import Path

import numpy as np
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


def test_release_1_1_read_some_labels_otherwise_and_its_pickles_stay_whole() -> None:
    # The points are as above. The odd ones are masked, and they alone can be checked.
    masked, floats, denoised, voted = pickle.loads(
        (Path(__file__).parent / "release_1.1_labels.pickle").read_bytes()
    )
    masked = pickle.loads(pickle.dumps(masked))
    assert masked.checks == [(19, 0, "chosen"), (33, 1, "chosen"), (7, 0, "chosen")]
    assert list(masked.ask()) == [27]
    assert masked.run(lambda point: int(point >= 20)).labels[33] == 1 and masked.audit == 3
    # These readings are float32, and point 30 reads -9999.9, which was given as `unlabeled`.
    assert floats.checks == [(5, 0.1, "known"), (35, 0.7, "known")]
    assert floats.result().labels[35] == 0.7
    assert denoised.held_back is False and denoised.suspicion.shape == (40,)
    assert list(voted.confidence[18:22]) == [1, 0.5, 0.5, 1]


def test_the_pickles_of_release_1_2_keep_their_answers() -> None:
    # The grid is 6 by 8, with class 10 in its left half and 20 in its right. Its cell 0 is masked.
    drawn, taken, of_grid, of_groups, voted = pickle.loads(
        (Path(__file__).parent / "release_1.2.pickle").read_bytes()
    )
    grid = np.tile(np.repeat([10, 20], 4), (6, 1))
    assert (drawn.size, len(drawn.ask()), drawn.result().skipped) == (12, 10, 1)
    result = drawn.run(lambda cell: grid.flat[cell])
    assert (result.classes, result.answered) == ([10, 20, 30], 11)
    assert sum(area.estimate for area in result.area.values()) == pytest.approx(47 * 0.5)
    # "a" has 30 cells, with one of two checks right, and "b" has 10, with both right.
    assert taken.result().overall_accuracy.estimate == pytest.approx(25 / 40)
    assert of_grid.checks == of_groups.checks == [(5, 30, "known")]
    labels = of_grid.result().labels
    assert labels[0, 5] == 30 and list(np.flatnonzero(labels.mask)) == [0]
    assert of_groups.result().labels[5] == 30 and len(of_groups.ask(9)) == 3
    assert voted.confidence[3, 3] == 0.75 and voted.labels.dtype == np.uint8
