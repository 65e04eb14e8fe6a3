"""denoise() gives the program's results, from arrays and labels of every kind."""

import pickle
from typing import Any, Callable

import numpy as np
import pandas as pd
import pytest
from conftest import Program, World
from numpy.testing import assert_allclose, assert_array_equal

import brdenoise

NAMES = np.array(["crop", "forest", "water"])


def test_it_equals_the_program(stripes: World, program: Program) -> None:
    result = brdenoise.denoise(stripes.x, stripes.readings)
    expected = program(stripes, "--confidence")
    assert_array_equal(result.labels, expected.denoised)
    assert_allclose(result.confidence, expected.confidence, atol=1e-3)
    assert_array_equal(result.changed, result.labels != stripes.readings)
    assert np.mean(result.labels != stripes.truth) < 0.05
    assert result.noise_rate == pytest.approx(0.2, abs=0.04)
    assert result.groups[None].changed == result.changed.sum()


def test_suspects_are_wrong_readings_in_falling_order(stripes: World) -> None:
    result = pickle.loads(pickle.dumps(brdenoise.denoise(stripes.x, stripes.readings)))
    assert np.all(np.diff(result.suspicion[result.suspects]) <= 0)
    assert np.all((stripes.readings != stripes.truth)[result.suspects[:50]])


def unaligned(x: Any) -> Any:
    records = np.zeros(len(x), [("flag", "u1"), ("xy", "f8", 2)])
    records["xy"] = x
    return records["xy"]


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        pd.DataFrame,
        unaligned,
        np.ndarray.tolist,
        np.ma.array,
        lambda x: x[::-1, ::-1].copy()[::-1, ::-1],
        lambda x: np.repeat(x, 2, axis=1)[:, ::2],
        lambda x: np.asfortranarray(x, np.float32),
        lambda x: pd.DataFrame(x).astype("Float64"),
        *(lambda x, dtype=dtype: x.astype(dtype) for dtype in ("f2", "f4", ">f8", "g", "u2", "i8")),
    ],
)
def test_any_order_and_number_type(stripes: World, convert: Callable[[Any], Any]) -> None:
    expected = brdenoise.vote(stripes.x, stripes.readings, radius=40)
    found = brdenoise.vote(convert(stripes.x), stripes.readings, radius=40)
    assert_array_equal(found.confidence, expected.confidence)


def test_a_broadcast_axis_and_a_flat_array(stripes: World) -> None:
    line = stripes.x[:, 0]
    twice = np.broadcast_to(line[:, None], (len(line), 2))
    assert_array_equal(
        brdenoise.vote(twice, stripes.readings, neighbors=9).labels,
        brdenoise.vote(line, stripes.readings, neighbors=9).labels,
    )


def series(values: Any, dtype: Any = None) -> pd.Series:
    return pd.Series(values, index=np.arange(len(values))[::-1], name="cover", dtype=dtype)


@pytest.mark.parametrize(
    "convert",
    [
        lambda codes: codes.astype(np.uint8),
        lambda codes: codes.astype(np.float32) / 3,
        lambda codes: np.array([-(2**63), -(2**31), 2**63 - 1])[codes],
        lambda codes: np.array([0, 2**63, 2**64 - 1], np.uint64)[codes],
        lambda codes: np.datetime64("2020-01-01", "ns") + codes,
        lambda codes: NAMES[codes],
        lambda codes: NAMES[codes].astype("S"),
        lambda codes: NAMES[codes].astype(object),
        lambda codes: series(codes, "int16"),
        lambda codes: series(codes, "Int64"),
        lambda codes: series(codes, object),
        lambda codes: series(NAMES[codes]),
        lambda codes: series(NAMES[codes], "string"),
        lambda codes: series(
            NAMES[codes], pd.CategoricalDtype(["water", "ice", "forest", "crop"], True)
        ),
        lambda codes: series(np.datetime64("2020-01-01", "ns") + codes),
        lambda codes: series(pd.cut(codes, [-1, 0, 1, 2])),
        lambda codes: pd.Categorical(codes),
        lambda codes: pd.Index(NAMES[codes], name="cover"),
    ],
)
def test_labels_come_back_in_their_own_type(stripes: World, convert: Callable[[Any], Any]) -> None:
    expected = convert(brdenoise.denoise(stripes.x, stripes.readings).labels)
    labels = convert(stripes.readings)
    found = brdenoise.denoise(stripes.x, labels).labels
    assert type(found) is type(expected) and found.dtype == expected.dtype
    assert list(found) == list(expected)
    assert list(labels) == list(convert(stripes.readings))
    if isinstance(expected, pd.Series):
        pd.testing.assert_series_equal(found, expected)


@pytest.mark.parametrize("dtype", ["u1", "i8", "f4", "U3"])
def test_a_class_that_one_point_has_is_found(dtype: str) -> None:
    labels = np.ones(70000).astype(int).astype(dtype)
    labels[-2] = 200
    result = brdenoise.vote(np.arange(len(labels)), labels, radius=1, rounds=1)
    assert list(np.flatnonzero(result.changed)) == [69998, 69999]
    assert list(result.labels[-2:]) == [labels[0], labels[-2]]


def test_lists_of_booleans_and_of_mixed_types(stripes: World) -> None:
    expected = brdenoise.denoise(stripes.x, np.minimum(stripes.readings, 1)).labels
    for pair in ((False, True), (1, "1")):
        found = brdenoise.denoise(
            stripes.x, [pair[min(code, 1)] for code in stripes.readings]
        ).labels
        assert list(map(repr, found.tolist())) == [repr(pair[code]) for code in expected]


@pytest.mark.parametrize(
    "hide",
    [
        lambda codes, gaps: np.where(gaps, np.nan, codes),
        lambda codes, gaps: np.where(gaps, None, codes),
        lambda codes, gaps: pd.Series(codes, dtype="Int8").mask(gaps),
        lambda codes, gaps: pd.Series(codes, dtype="category").mask(gaps),
        lambda codes, gaps: np.where(gaps, -1, codes),
    ],
)
def test_missing_labels_are_filled_unless_frozen(stripes: World, hide: Callable[..., Any]) -> None:
    gaps = np.arange(len(stripes.x)) % 3 == 0
    labels = hide(stripes.readings, gaps)
    result = brdenoise.denoise(stripes.x, labels, unlabeled=-1, frozen=np.arange(len(gaps)) == 0)
    assert repr(result.labels[0]) == repr(labels[0])
    assert np.mean(np.asarray(result.labels[1:], int) != stripes.truth[1:]) < 0.06
    assert result.changed[gaps][1:].all() and not set(result.suspects) & set(np.flatnonzero(gaps))


def test_groups_are_cleaned_apart(stripes: World) -> None:
    other = (stripes.readings + 1) % 3
    alone = [brdenoise.denoise(stripes.x, labels) for labels in (stripes.readings, other)]
    together = brdenoise.denoise(
        np.repeat(stripes.x, 2, axis=0),
        np.column_stack([stripes.readings, other]).ravel(),
        groups=["b", None] * len(other),
    )
    for start, name in enumerate(("b", None)):
        assert_array_equal(together.labels[start::2], alone[start].labels)
        assert_array_equal(together.suspicion[start::2], alone[start].suspicion)
        assert together.groups[name] == alone[start].groups[None]
    assert np.all(np.diff(together.suspicion[together.suspects]) <= 0)


def test_threads_change_nothing(stripes: World) -> None:
    one, three = (brdenoise.denoise(stripes.x, stripes.readings, threads=n) for n in (1, 3))
    assert_array_equal(one.confidence, three.confidence)


def test_the_columns_of_probabilities_are_matched_to_classes(stripes: World) -> None:
    table = 0.1 + 0.7 * np.eye(3)[stripes.readings]
    labels = NAMES[stripes.readings]
    expected = brdenoise.denoise(stripes.x, labels, probabilities=table)
    for found in (
        brdenoise.denoise(stripes.x, labels, probabilities=table[:, ::-1], classes=NAMES[::-1]),
        brdenoise.denoise(stripes.x, probabilities=pd.DataFrame(table, columns=NAMES)),
    ):
        assert_array_equal(found.labels, expected.labels)
        assert_array_equal(found.changed, expected.changed)


def test_a_greater_strength_removes_more_small_patches(stripes: World, program: Program) -> None:
    centres = np.random.default_rng(4).integers(0, 900, (25, 2))
    in_patch = np.linalg.norm(stripes.x[:, None] - centres, axis=2).min(axis=1) < 40
    world = stripes._replace(readings=(stripes.truth + in_patch) % 3)
    errors = []
    for strength in ("cautious", "auto", "smooth"):
        labels = brdenoise.denoise(world.x, world.readings, strength=strength).labels
        assert_array_equal(labels, program(world, "--strength", strength).denoised)
        errors.append(np.sum(labels != world.truth))
    assert errors[0] >= errors[1] >= errors[2] and errors[0] > errors[2]


def test_probabilities_that_doubt_the_wrong_readings_leave_fewer_errors(stripes: World) -> None:
    read, true = np.eye(3)[stripes.readings], np.eye(3)[stripes.truth]
    table = 0.01 + 0.5 * read + 0.47 * true
    plain = brdenoise.denoise(stripes.x, stripes.readings).labels
    helped = brdenoise.denoise(stripes.x, stripes.readings, probabilities=table).labels
    assert np.sum(helped != stripes.truth) < np.sum(plain != stripes.truth)


def test_it_warns_when_it_has_nothing_to_go_on(stripes: World) -> None:
    groups = np.where(np.arange(len(stripes.x)) < 3, "tiny", "large")
    with pytest.warns(brdenoise.NoEvidenceWarning, match="1 of 2 groups, such as 'tiny'"):
        result = brdenoise.denoise(stripes.x, stripes.readings, groups=groups)
    assert result.groups["tiny"].stop == "too few points" and not result.changed[:3].any()


@pytest.mark.parametrize("groups", [None, []])
def test_no_points(groups: Any) -> None:
    assert len(brdenoise.denoise(np.empty((0, 2)), [], groups=groups).labels) == 0


N = 300
NAN_AT_7 = np.where(np.arange(N) == 7, np.nan, 1.0)


@pytest.mark.parametrize(
    "arguments, words",
    [
        (dict(x=NAN_AT_7), "point 7 is NaN"),
        (dict(x=np.ma.masked_invalid(NAN_AT_7)), "point 7 is NaN"),
        (dict(x=NAN_AT_7, groups=np.arange(N) % 2), "group 1, coordinate 0 of point 7 is NaN"),
        (dict(x=np.ones((2, N))), "labels has length 300, but x has 2 rows"),
        (dict(x=np.ones((N, 2, 2))), "shape"),
        (dict(x=np.ones(N, complex)), "real numbers"),
        (dict(x=pd.DataFrame({"name": ["a"] * N})), "real numbers"),
        (dict(x=np.full((N, 2), 100), lonlat=True), "latitude"),
        (dict(lonlat=True), "2 columns"),
        (dict(labels=np.arange(N)), "256"),
        (dict(labels=np.ones((N, 2))), "one dimension"),
        (dict(groups=[1]), "groups has length 1"),
        (dict(strength="strong"), "'auto', 'cautious', 'smooth'"),
        (dict(threads=-1), "threads must be from 0"),
        (dict(threads=5000), "1024"),
        (dict(height_axis=1), "height_axis"),
        (dict(frozen=[1, 5]), "True or False"),
        (dict(classes=[0, 1]), "not given"),
        (dict(probabilities=np.ones((N, 3))), "3 columns, but there are 2 classes"),
        (dict(probabilities=np.column_stack([NAN_AT_7, NAN_AT_7])), "point 7"),
        (dict(probabilities=pd.DataFrame(np.ones((N, 2)), columns=["p0", "p1"])), "such as 'p0'"),
        (dict(probabilities=np.ones((N, 2)), labels=pd.Categorical([0] * N, [1, 0])), "not sorted"),
    ],
)
def test_bad_input_is_named(arguments: dict[str, Any], words: str) -> None:
    with pytest.raises(ValueError, match=words):
        brdenoise.denoise(**{"x": np.arange(N), "labels": np.arange(N) * 2 // N, **arguments})
