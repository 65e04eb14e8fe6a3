"""The measures and peers of the reviewer's benchmark, against arithmetic and scikit-learn."""

import sys
from pathlib import Path

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier

sys.path.append(str(Path(__file__).parents[1] / "bench"))
from errors_cases import Case, read_case  # noqa: E402
from review_peers import class_counts, forest_shares  # noqa: E402
from review_quality import calibration_error, careless_answers, turned  # noqa: E402


def test_an_empty_truth_is_not_scored(tmp_path: Path) -> None:
    path = tmp_path / "case.csv"
    path.write_text("x,y,label,truth,p_7\n0,0,1,2,1\n1,0,1,2,1\n2,0,1,,1\n3,0,1,1,1\n")
    case = read_case(path)
    assert case.errors_left(np.array([1, 0, 5, 0])) == 0.5
    assert np.allclose(turned(case).coords[2], [3**0.5, 1])
    assert class_counts(case)[1][5].tolist() == [[4]] * 4


def test_calibration_errors_do_not_cancel_between_bins() -> None:
    right = np.array([True, True, False, True])
    assert np.isclose(calibration_error(right, np.array([0.5, 0.5, 1, 1])), 0.5)


def test_one_answer_in_twenty_is_wrong() -> None:
    truth = np.arange(20000) % 3 * 10
    answers = careless_answers(Case("", truth[:, None], truth, truth), 0)
    assert abs(np.mean(answers != truth) - 0.05) < 0.005
    assert set(answers) == {0, 10, 20}


def test_the_forest_is_as_good_as_scikit_learns() -> None:
    features = np.random.default_rng(0).random((1100, 4), dtype=np.float32)
    labels = (features[:, 0] + features[:, 1] > 1).astype(int)
    ours = forest_shares(features[:100], labels[:100], features[100:], 0)
    forest = ExtraTreesClassifier(random_state=0).fit(features[:100], labels[:100])
    assert np.mean(np.abs(ours - forest.predict_proba(features[100:]))) < 0.05
