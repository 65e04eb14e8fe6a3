"""An assessment gives the published figures, and a census gives the truth."""

import pickle
from typing import Any

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from brdenoise import Assessment

RANDOM = np.random.default_rng(6)
TRUTH = np.indices((30, 40))[1] // 15 * 10
MAP = np.where(RANDOM.random(TRUTH.shape) < 0.2, 10, TRUTH).astype(np.uint8)


def figures(estimates: dict[Any, Any], names: Any) -> list[Any]:
    return [estimates[name][:2] for name in names]


def test_table_8_of_olofsson_2014() -> None:
    names = np.array(["deforestation", "gain", "forest", "non-forest"])
    cells = pd.Series([200_000, 150_000, 3_200_000, 6_450_000], names)
    counts = np.array([[66, 0, 5, 4], [0, 55, 8, 12], [1, 0, 153, 11], [2, 1, 9, 313]])
    mapped, truth = (names[axis.ravel()].repeat(counts.ravel()) for axis in np.indices((4, 4)))
    result = Assessment.from_sample(mapped, truth, cells, cell_area=0.09).result()
    assert_allclose(result.overall_accuracy[:2], (0.9465, 0.0094), atol=1e-4)
    users = [(0.8800, 0.0378), (0.7333, 0.0514), (0.9273, 0.0203), (0.9631, 0.0105)]
    assert_allclose(figures(result.users_accuracy, names), users, atol=1e-4)
    producers = [(0.7487, 0.1088), (0.8472, 0.1298), (0.9345, 0.0175), (0.9616, 0.0094)]
    assert_allclose(figures(result.producers_accuracy, names), producers, atol=1e-4)
    hectares = [(21158, 3142), (11686, 1916), (285770, 7913), (581386, 8307)]
    assert_allclose(figures(result.area, names), hectares, atol=1)
    matrix = pd.DataFrame(result.matrix, result.classes, result.classes).loc[names, names]
    assert_allclose(matrix, counts * (cells.to_numpy() / 1e7 / counts.sum(axis=1))[:, None])


def test_the_example_of_stehman_2014() -> None:
    result = Assessment.from_sample(
        list("AAAAAAABBB" "ABBBBBBBBB" "BBCCCCCCBB" "DDDDDDDDDD"),
        list("AAAAACBABC" "ABBBBBAABB" "CCCCCDDBBA" "DDDDDDDCCB"),
        {4: 10_000, 1: 40_000, 2: 30_000, 3: 20_000},
        strata=np.repeat([1, 2, 3, 4], 10),
    ).result()
    assert_allclose(result.overall_accuracy[:2], (0.63, 0.0846), atol=1e-4)
    users = [(0.7419, 0.1645), (0.5745, 0.1248), (0.5000, 0.2151), (0.7000, 0.1527)]
    assert_allclose(figures(result.users_accuracy, "ABCD"), users, atol=1e-4)
    producers = [(0.6571, 0.1477), (0.7941, 0.1165), (0.3000, 0.1504), (0.6364, 0.1623)]
    assert_allclose(figures(result.producers_accuracy, "ABCD"), producers, atol=1e-4)
    shares = [(0.35, 0.0822), (0.34, 0.0759), (0.20, 0.0643), (0.11, 0.0307)]
    assert_allclose(figures(result.share, "ABCD"), shares, atol=1e-4)


def test_a_simple_random_sample_with_a_skip() -> None:
    result = Assessment.from_sample([1, 1, 2, 2, 2], [1, 2, 2, 2, np.nan], 1000).result()
    assert (result.overall_accuracy.estimate, result.answered, result.skipped) == (0.75, 4, 1)


@pytest.mark.parametrize("cell_area", [0.01, np.linspace(1, 2, 30)[:, None]])
def test_a_census_gives_the_true_areas(cell_area: Any) -> None:
    mask = RANDOM.random(MAP.shape) < 0.1
    sample = Assessment(np.ma.array(MAP, mask=mask), 10**9, cell_area=cell_area)
    assert_array_equal(np.sort(sample.ask()), np.flatnonzero(~mask))
    sample.tell(sample.ask(), TRUTH.flat[sample.ask()])
    result, areas = sample.result(), cell_area * ~mask
    assert result.overall_accuracy.estimate == pytest.approx(np.average(MAP == TRUTH, None, areas))
    for label in (0, 10, 20):
        assert result.area[label].estimate == pytest.approx(areas[TRUTH == label].sum())


def test_a_sample_grows_across_a_pickle_and_keeps_its_answers() -> None:
    first = Assessment(MAP, 60, confidence=np.where(MAP == TRUTH, 0.9, 0.4), seed=3)
    points = first.ask()
    first.tell(points[:3], [99, None, 10])
    second = pickle.loads(pickle.dumps(first))
    second.size = 200
    assert_array_equal(second.ask(57), points[3:])
    result = second.run(lambda point: TRUTH.flat[point])
    assert (result.classes, result.answered, result.skipped) == ([0, 10, 20, 99], 199, 1)
    assert result.overall_accuracy.low < np.mean(MAP == TRUTH) < result.overall_accuracy.high
    assert result.share[99].estimate > 0 and np.isnan(result.users_accuracy[99].estimate)
    assert 199 < second.checks_needed(0.02, "share", 10) < second.checks_needed(0.01, "share", 10)


def test_bad_input_is_named() -> None:
    sample = Assessment(MAP, 20)
    with pytest.raises(RuntimeError, match="answer"):
        sample.result()
    with pytest.raises(ValueError, match="not in the sample"):
        sample.tell(np.arange(21), [0] * 21)
    with pytest.raises(ValueError, match="only be raised"):
        sample.size = 19
    with pytest.raises(TypeError, match="needs a label"):
        sample.checks_needed(0.1, "share")
    with pytest.raises(ValueError, match="confidence has the shape"):
        Assessment(MAP, 20, confidence=np.ones(MAP.T.shape))
    with pytest.raises(ValueError, match="cell_area"):
        Assessment(MAP, 20, cell_area=-1)
    with pytest.raises(ValueError, match="lacks the stratum 'b'"):
        Assessment.from_sample(["a", "b"], ["a", "a"], {"a": 10})
