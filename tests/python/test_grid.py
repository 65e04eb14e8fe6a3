"""A 2-D array of labels goes in as it is, and comes back in its shape and type."""

import pickle
from typing import Any, Callable

import numpy as np
import pytest
import scipy.ndimage
from conftest import Program, World
from numpy.testing import assert_array_equal

import brdenoise

RANDOM = np.random.default_rng(5)
ROWS, COLUMNS = np.indices((50, 60))
TRUTH = (COLUMNS // 20).astype(np.uint8)
READINGS = (TRUTH + (RANDOM.random(TRUTH.shape) < 0.2) * RANDOM.integers(1, 3, TRUTH.shape)) % 3
HOLE = (abs(ROWS - 20) < 5) & (abs(COLUMNS - 20) < 5)
METHODS = [
    brdenoise.denoise,
    lambda labels, **options: brdenoise.vote(labels, radius=2, **options),
    lambda labels, **options: brdenoise.Reviewer(labels, budget=0, **options).result(),
]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "convert",
    [
        lambda codes: np.array([10, 80, 255], np.uint8)[codes],
        lambda codes: np.array([-128, 0, 127], np.int8)[codes],
        lambda codes: np.asfortranarray(codes, ">i2"),
        lambda codes: codes[None].astype(np.float32),
        lambda codes: np.array(["crop", "forest", "water"])[codes],
    ],
)
def test_shape_and_type_are_kept(method: Any, convert: Callable[[Any], Any]) -> None:
    expected = method(READINGS).labels
    assert np.mean(expected != TRUTH) < 0.04
    labels = convert(READINGS)
    result = method(labels)
    assert result.labels.dtype == labels.dtype
    assert result.labels.shape == result.confidence.shape == labels.shape
    assert_array_equal(result.labels, convert(expected))
    assert_array_equal(result.changed, result.labels != labels)


def test_a_data_array_keeps_its_coordinates() -> None:
    xarray = pytest.importorskip("xarray")
    labels = xarray.DataArray(READINGS[None], dims=("band", "y", "x"), coords={"x": -COLUMNS[0]})
    assert brdenoise.denoise(labels).labels.identical(
        labels.copy(data=brdenoise.denoise(READINGS).labels[None])
    )


def test_a_vote_equals_that_on_the_cells_as_points() -> None:
    x = np.column_stack([10 * COLUMNS.ravel(), 20 * ROWS.ravel()])
    expected = brdenoise.vote(x, READINGS.ravel(), radius=25, muted=HOLE.ravel())
    found = brdenoise.vote(READINGS, radius=25, spacing=(20, 10), muted=HOLE)
    assert_array_equal(found.labels.ravel(), expected.labels)
    assert_array_equal(found.confidence.ravel(), expected.confidence)


@pytest.mark.parametrize("method", METHODS)
def test_cells_without_data_neither_vote_nor_change(method: Any) -> None:
    masked = method(np.ma.array(np.where(HOLE, 9, READINGS), mask=HOLE, fill_value=9)).labels
    assert_array_equal(masked.mask, HOLE)
    assert masked.fill_value == 9 and np.all(masked.data[HOLE] == 9)
    for hidden, options in ((0, dict(mask=HOLE)), (2, dict(mask=HOLE)), (np.nan, {})):
        result = method(np.where(HOLE, hidden, READINGS), **options)
        assert_array_equal(result.labels, np.where(HOLE, hidden, masked.data))
        assert not result.changed[HOLE].any()


def test_lists_of_rows_may_mix_names_and_nan() -> None:
    labels = brdenoise.vote([["a", np.nan], ["a", "b"]], radius=1, rounds=1).labels
    assert repr(labels[0].tolist()) == "['a', nan]" and labels[1, 1] == "a"


def test_masked_points_are_as_if_absent(stripes: World) -> None:
    gaps = np.arange(len(stripes.x)) % 3 == 0
    found = brdenoise.vote(stripes.x, np.ma.array(stripes.readings, mask=gaps), radius=60).labels
    expected = brdenoise.vote(stripes.x[~gaps], stripes.readings[~gaps], radius=60).labels
    assert_array_equal(found.mask, gaps)
    assert_array_equal(found.compressed(), expected)
    assert_array_equal(found.data[gaps], stripes.readings[gaps])


@pytest.mark.parametrize("gap", [-1, np.nan])
def test_unlabelled_cells_are_filled(gap: Any) -> None:
    labels = np.where(HOLE, gap, READINGS).astype(float)
    labels[0, 0] = np.nan
    filled = brdenoise.denoise(labels, unlabeled=gap).labels
    assert np.all(filled[HOLE] >= 0) and np.isnan(filled[0, 0]) == (gap == -1)


def test_probabilities_may_have_their_classes_first_or_last() -> None:
    table = 0.01 + 0.5 * np.eye(3)[READINGS] + 0.47 * np.eye(3)[TRUTH]
    expected = brdenoise.denoise(READINGS, probabilities=table, mask=HOLE)
    assert np.sum((expected.labels != TRUTH)[~HOLE]) < np.sum(READINGS != TRUTH) / 20
    table[HOLE] = np.nan
    bands = np.moveaxis(table, 2, 0)
    for found in (
        brdenoise.denoise(READINGS, probabilities=bands, mask=HOLE),
        brdenoise.denoise(probabilities=table),
        brdenoise.denoise(probabilities=bands),
        brdenoise.denoise(probabilities=bands, classes=[0, 1, 2]),
    ):
        assert_array_equal(found.labels[~HOLE], expected.labels[~HOLE])
        assert_array_equal(found.confidence, expected.confidence)


def test_the_strength_none_only_estimates() -> None:
    result = brdenoise.denoise(READINGS, strength="none")
    assert not result.changed.any() and result.held_back is False
    assert result.noise_rate == pytest.approx(0.2, abs=0.04)
    assert np.all((READINGS != TRUTH).flat[result.suspects[:50]])
    assert result.suspicion.flat[result.suspects[0]] == result.suspicion.max()


@pytest.mark.parametrize("connectivity", [4, 8])
def test_no_patch_below_the_minimum_size_is_left(connectivity: int) -> None:
    options = dict(min_size=6, connectivity=connectivity)
    sieved = brdenoise.sieve(READINGS, **options)
    touching = scipy.ndimage.generate_binary_structure(2, connectivity // 4)
    for label in range(3):
        before, after = (scipy.ndimage.label(a == label, touching)[0] for a in (READINGS, sieved))
        assert np.bincount(after.ravel()).min() >= 6
        assert np.all(sieved[(before > 0) & (np.bincount(before.ravel())[before] >= 6)] == label)
    for result in (
        brdenoise.denoise(READINGS, strength="none", **options),
        brdenoise.vote(READINGS, radius=1, rounds=0, **options),
    ):
        assert_array_equal(result.labels, sieved)
        assert not result.confidence[result.changed].any()
    assert_array_equal(brdenoise.sieve(READINGS, frozen=HOLE, **options)[HOLE], READINGS[HOLE])


def test_the_minimum_size_on_points_equals_the_programs(stripes: World, program: Program) -> None:
    sieved = brdenoise.sieve(stripes.x, stripes.readings, min_size=9, connectivity=4)
    options = "--strength none --min-size 9 --connectivity 4".split()
    assert_array_equal(sieved, program(stripes, *options).denoised)
    assert np.sum(sieved != stripes.truth) < np.sum(stripes.readings != stripes.truth) / 2


def test_a_review_of_a_grid_mends_a_patch_across_a_pickle() -> None:
    labels = np.where((ROWS > 25) & (COLUMNS > 40), 0, TRUTH)
    reviewer = brdenoise.Reviewer(labels, budget=30, mask=HOLE)
    points = reviewer.ask(5)
    reviewer.tell(points, TRUTH.flat[points])
    reviewer = pickle.loads(pickle.dumps(reviewer))
    result = reviewer.run(lambda point: TRUTH.flat[point])
    assert np.sum(result.labels != TRUTH) < np.sum(labels != TRUTH) / 2
    assert not HOLE.flat[[check.point for check in reviewer.checks]].any()


def test_a_spacing_is_for_grids_and_has_two_sides(stripes: World) -> None:
    with pytest.raises(ValueError, match="one number or two"):
        brdenoise.vote(READINGS, radius=1, spacing=(1, 2, 3))
    with pytest.raises(ValueError, match="x holds points"):
        brdenoise.vote(stripes.x, stripes.readings, radius=1, spacing=2)


def test_coordinates_alone_are_no_grid() -> None:
    with pytest.raises(TypeError, match="needs labels"):
        brdenoise.denoise(RANDOM.random((50, 2)))
    for x in (RANDOM.random((50, 8)), RANDOM.integers(0, 99, (50, 3))):
        assert brdenoise.Reviewer(x, budget=1).result().labels.shape == (50,)


@pytest.mark.parametrize(
    "options, words",
    [
        (dict(mask=HOLE.T), r"mask has the shape \(60, 50\)"),
        (dict(mask=HOLE * 255), "True or False"),
        (dict(probabilities=np.ones((60, 50, 3))), r"shape \(60, 50, 3\)"),
        (dict(probabilities=np.ones((3000, 3))), "a grid for each class"),
        (dict(labels=np.ones((2, 9, 9))), "rows and columns"),
        (dict(groups=HOLE), "groups is for points"),
        (dict(lonlat=True), "lonlat is for points"),
        (dict(connectivity=6), "4 or 8"),
        (dict(min_size=-1), "min_size"),
    ],
)
def test_bad_input_is_named(options: dict[str, Any], words: str) -> None:
    with pytest.raises(ValueError, match=words):
        brdenoise.denoise(**{"labels": READINGS, **options})
