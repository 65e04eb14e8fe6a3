"""Turns labels of any type into the library's int32 codes, and codes back into that type."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import UNLABELED

Codes = NDArray[np.int32]


def _pandas() -> Any:
    """pandas if the caller has imported it. Otherwise no argument can be one of its objects."""
    return sys.modules.get("pandas")


def _is_pandas(values: Any) -> bool:
    pandas = _pandas()
    return pandas is not None and isinstance(
        values, (pandas.Series, pandas.Index, pandas.api.extensions.ExtensionArray)
    )


def is_missing(label: Any) -> bool:
    """None, NaN, NaT, a masked value or pandas' NA."""
    if label is None or label is np.ma.masked or label is getattr(_pandas(), "NA", None):
        return True
    return bool(label != label)


def as_array(values: Any) -> NDArray[Any]:
    """Like numpy.asarray, which would turn [1, "a"] or ["a", nan] into strings."""
    if isinstance(values, np.ndarray):
        return values
    array = np.asarray(values)
    if (
        array.dtype.kind in "SU"
        and array.ndim == 1
        and not all(isinstance(value, (str, bytes)) for value in values)
    ):
        return np.array(values, dtype=object)
    return array


def _factorize(values: Any) -> tuple[NDArray[Any], list[Any]]:
    """Each value's place among the distinct ones, or -1 if it is missing; and those values."""
    if _is_pandas(values):
        places, distinct = _pandas().factorize(getattr(values, "array", values))
        return places, list(distinct.astype(object))
    array = np.ma.getdata(values)  # type: ignore[no-untyped-call]
    if array.dtype.kind in "biufSUMm":
        distinct, places = np.unique(array, return_inverse=True)
        found = list(distinct) if array.dtype.kind in "Mm" else distinct.tolist()
    else:
        seen: dict[Any, int] = {}
        places = np.fromiter(
            (seen.setdefault(value, len(seen)) for value in array), np.intp, len(array)
        )
        found = list(seen)
    if isinstance(values, np.ma.MaskedArray):
        places[np.ma.getmaskarray(values)] = -1  # type: ignore[no-untyped-call]
    return places, found


def _sorted(classes: list[Any]) -> list[Any]:
    try:
        return sorted(classes)
    except TypeError:
        return classes


def _widened(values: NDArray[Any], label: Any) -> NDArray[Any]:
    """`values`, in a wider type if their own cannot hold the label."""
    wanted = np.asarray(label)
    kinds = {values.dtype.kind, wanted.dtype.kind}
    if kinds <= set("biuf") and wanted.astype(values.dtype).item() == label:
        return values
    if kinds <= set("biuf") or len(kinds) == 1:
        return values.astype(np.promote_types(values.dtype, wanted.dtype))
    return values.astype(object)


def _with_new_class(column: Any, rows: NDArray[np.bool_], label: Any) -> Any:
    if isinstance(column, np.ndarray):
        column = _widened(column, label)
    elif hasattr(column, "categories") and label not in column.categories:
        column = column.add_categories([label])
    column[rows] = label
    return column


class Labels:
    """A column of labels. A class's code is its place in `classes`, which starts out sorted."""

    def __init__(self, values: Any, unlabeled: Any = None, name: str = "labels") -> None:
        self.values = values if _is_pandas(values) else as_array(values)
        if self.values.ndim != 1:
            raise ValueError(
                f"{name} must have one dimension, but has the shape {self.values.shape}"
            )
        self.unlabeled = unlabeled
        places, distinct = _factorize(self.values)
        used = np.bincount(places + 1, minlength=len(distinct) + 1)[1:]
        self.classes = _sorted(
            [label for label, count in zip(distinct, used) if count and not self._is_none(label)]
        )
        self._code_of = {label: code for code, label in enumerate(self.classes)}
        codes = [self._code_of.get(label, UNLABELED) for label in distinct]
        self.codes: Codes = np.array(codes + [UNLABELED], np.int32)[places]

    def _is_none(self, label: Any) -> bool:
        return is_missing(label) or (not is_missing(self.unlabeled) and label == self.unlabeled)

    def encode(self, label: Any, may_be_new: bool = True) -> int:
        """The code of one label. A class that no point has gets the next code."""
        if self._is_none(label):
            return UNLABELED
        if isinstance(label, (np.number, np.bool_, np.character)):
            label = label.item()
        if label not in self._code_of:
            # The text "3" beside the number 3 is a slip, not a class of its own.
            is_alike = any(
                isinstance(known, str) == isinstance(label, str) for known in self.classes
            )
            if not may_be_new or (self.classes and not is_alike):
                shown = ", ".join(map(repr, self.classes[:5])) + ", ..." * (len(self.classes) > 5)
                problem = "of another type than" if may_be_new else "not one of"
                raise ValueError(f"the label {label!r} is {problem} the classes {shown}")
            self._code_of[label] = len(self.classes)
            self.classes.append(label)
        return self._code_of[label]

    def encode_all(self, labels: Any, may_be_new: bool = True) -> Codes:
        return np.array([self.encode(label, may_be_new) for label in labels], np.int32)

    def decode_list(self, codes: Codes) -> list[Any]:
        return [None if code == UNLABELED else self.classes[code] for code in codes.tolist()]

    def decode(self, codes: Codes) -> Any:
        """The caller's column with these labels. A point without one keeps its old value."""
        # A class is copied from a point that reads it, which keeps every type exactly.
        readers = np.flatnonzero(self.codes != UNLABELED)
        reader_of = np.full(len(self.classes), -1)
        reader_of[self.codes[readers]] = readers
        changed = np.flatnonzero((codes != self.codes) & (codes != UNLABELED))
        sources = np.arange(len(codes))
        sources[changed] = reader_of[codes[changed]]
        is_numpy = isinstance(self.values.dtype, np.dtype)
        column = self.values
        if _is_pandas(column):
            column = column.to_numpy() if is_numpy else getattr(column, "array", column)
        column = column[sources]
        for code in np.unique(codes[sources < 0]):
            column = _with_new_class(column, codes == code, self.classes[code])
        if not _is_pandas(self.values):
            return column
        pandas = _pandas()
        if isinstance(self.values, pandas.Series):
            return pandas.Series(column, self.values.index, column.dtype, self.values.name)
        if isinstance(self.values, pandas.Index):
            return pandas.Index(column, column.dtype, name=self.values.name)
        return column
