"""Turns labels of any type into the library's int32 codes, and codes back into that type."""

from __future__ import annotations

import sys
from typing import Any, Iterator

import numpy as np
from numpy.typing import NDArray

from ._library import UNLABELED

Codes = NDArray[np.int32]

# NumPy widens an index to 64 bits. So many at a time stay in the cache.
_BLOCK = 2**15
# Integers that span fewer values than this are looked up in a table.
_TABLE_SPAN = 2**17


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
    if array.dtype.kind in "SU" and not hasattr(values, "dtype"):
        items = np.array(values, dtype=object)
        if not all(isinstance(item, (str, bytes)) for item in items.flat):
            return items
    return array


def sample_of(array: NDArray[Any]) -> NDArray[Any]:
    """Some thousand values, from all over an array."""
    return np.asarray(array.flat[:: array.size // 4096 | 1])


def _blocks(keys: NDArray[Any], low: int) -> Iterator[tuple[slice, NDArray[np.intp]]]:
    for start in range(0, len(keys), _BLOCK):
        block = slice(start, start + _BLOCK)
        yield block, np.subtract(keys[block], low, dtype=np.intp, casting="unsafe")


def _look_up(table: NDArray[Any], keys: NDArray[Any], low: int) -> NDArray[Any]:
    """table[keys - low], without an array of that size between."""
    out = np.empty(len(keys), table.dtype)
    for block, places in _blocks(keys, low):
        table.take(places, out=out[block], mode="clip")
    return out


def _factorize(column: Any) -> tuple[NDArray[Any], int, Any]:
    """Keys, the lowest key, and a table in the column's type: column is table[keys - lowest].

    pandas' missing values have the key -1, and no entry. Entries may be unused.
    """
    if not isinstance(column, np.ndarray):
        keys, distinct = _pandas().factorize(column)
        return keys, 0, distinct
    if column.dtype.kind in "biu" and len(column) > 0:
        low, high = int(column.min()), int(column.max())
        if high - low < _TABLE_SPAN and high < 2**62:
            return column, low, np.arange(low, high + 1).astype(column.dtype)
    if column.dtype.kind in "biufSUMm":
        # Classes are few, so a search among those of a sample is far quicker than a sort.
        distinct = np.unique(sample_of(column))
        keys = distinct.searchsorted(column)
        found = distinct.take(keys, mode="clip")
        missed = (found != column) & ((found == found) | (column == column))
        if missed.any():
            distinct = np.union1d(distinct, column[missed])
            keys = distinct.searchsorted(column)
        return keys, 0, distinct
    seen: dict[Any, int] = {}
    keys = np.fromiter((seen.setdefault(item, len(seen)) for item in column), np.intp, len(column))
    rows = np.empty(len(seen), np.intp)
    rows[keys] = np.arange(len(keys))
    return keys, 0, column[rows]


def _as_list(column: Any) -> list[Any]:
    if not isinstance(column, np.ndarray):
        return list(column.astype(object))
    return list(column) if column.dtype.kind in "Mm" else list(column.tolist())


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


def _with_new_class(column: Any, rows: NDArray[np.intp], label: Any) -> Any:
    if isinstance(column, np.ndarray):
        column = _widened(column, label)
    elif hasattr(column, "categories"):
        column = column if label in column.categories else column.add_categories([label])
    elif column.dtype.kind in "biuf" and hasattr(column.dtype, "numpy_dtype"):
        wide = _widened(np.empty(0, column.dtype.numpy_dtype), label)
        if wide.dtype != column.dtype.numpy_dtype:
            column = column.astype(object if wide.dtype == object else _pandas().array(wide).dtype)
        label = label if wide.dtype == object else wide.dtype.type(label)
    column[rows] = label
    return column


class Labels:
    """A column or grid of labels. A class's code is its place in `classes`, which starts sorted.

    The codes are flat. `masked` marks the points that `mask` or the array's own mask hides.
    """

    def __init__(
        self,
        values: Any,
        unlabeled: Any = None,
        name: str = "labels",
        *,
        is_flat: bool = True,
        mask: NDArray[np.bool_] | None = None,
    ) -> None:
        self._given = values
        self.values = values if _is_pandas(values) else as_array(values)
        if is_flat and self.values.ndim != 1:
            raise ValueError(
                f"{name} must have one dimension, but has the shape {self.values.shape}"
            )
        if isinstance(self.values.dtype, np.dtype):
            self._column: Any = np.asarray(self.values).ravel()
        else:
            self._column = getattr(values, "array", values)
        self.masked = mask
        if isinstance(values, np.ma.MaskedArray) and values.mask is not np.ma.nomask:
            own = values.mask.ravel()
            self.masked = own if mask is None else mask | own
        self.classes: list[Any] = []
        self._read(unlabeled)

    def _read(self, unlabeled: Any) -> None:
        keys, low, self._table = _factorize(self._column)
        # The entry after the table's last is for the points without a key.
        used = np.zeros(len(self._table) + 1, bool)
        for block, places in _blocks(keys, low):
            used[places if self.masked is None else places[~self.masked[block]]] = True
            if used[:-1].all():
                break
        entries = np.flatnonzero(used[:-1])
        entry_of = dict(zip(_as_list(self._table[entries]), entries.tolist()))
        self._has_missing = any(map(is_missing, entry_of))
        self.unlabeled = self._as_stored(unlabeled, entry_of)
        self.restore(_sorted([label for label in entry_of if not self._is_none(label)]))
        self._entries = np.array([entry_of[label] for label in self.classes], np.intp)
        is_run = np.array_equal(self._entries, np.arange(len(self._table)))
        if is_run and isinstance(self._column, np.ndarray) and abs(low) < 2**30:
            self.codes: Codes = np.subtract(keys, low, dtype=np.int32, casting="unsafe")
        else:
            codes = np.full(len(self._table) + 1, UNLABELED, np.int32)
            codes[self._entries + 1] = np.arange(len(self.classes))
            self.codes = _look_up(codes, keys, low - 1)
        if self.masked is not None:
            np.copyto(self.codes, UNLABELED, where=self.masked)

    def restore(self, classes: list[Any]) -> None:
        """Takes the classes as they were once listed, with those that only answers name."""
        self.classes = self.classes + classes[len(self.classes):]
        self._code_of = {label: code for code, label in enumerate(self.classes)}

    def missing(self) -> NDArray[np.bool_] | None:
        """Marks a grid's cells that are masked, None or NaN, but not those read `unlabeled`."""
        if not self._has_missing:
            return self.masked
        marks: NDArray[np.bool_] = self.codes == UNLABELED
        if self.unlabeled is not None:
            marks &= self._column != self.unlabeled
        return marks if self.masked is None else marks | self.masked

    def _as_stored(self, label: Any, classes: dict[Any, int]) -> Any:
        """The label as the column would hold it: 0.1 and the float32 nearest to it are one."""
        if isinstance(label, (np.number, np.bool_, np.character)):
            label = label.item()
        if not isinstance(label, float) or label in classes:
            return label
        dtype = getattr(self._column.dtype, "numpy_dtype", self._column.dtype)
        with np.errstate(over="ignore"):
            for known in classes:
                if isinstance(known, float) and not known.is_integer():
                    if float(np.float32(known)) == label or float(np.float32(label)) == known:
                        return known
            stored = float(dtype.type(label)) if dtype in (np.float16, np.float32) else label
        return stored if np.isfinite(stored) else label

    def _is_none(self, label: Any) -> bool:
        return is_missing(label) or (not is_missing(self.unlabeled) and label == self.unlabeled)

    def has(self, label: Any) -> bool:
        return self._as_stored(label, self._code_of) in self._code_of

    def encode(self, label: Any, may_be_new: bool = True) -> int:
        """The code of one label. A class that no point has gets the next code."""
        label = self._as_stored(label, self._code_of)
        if self._is_none(label):
            return UNLABELED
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

    def decode(self, codes: Codes) -> tuple[Any, NDArray[np.bool_]]:
        """The caller's array with these labels, and which changed. UNLABELED keeps a value."""
        codes = codes.astype(np.int32, copy=False).ravel()
        changed = codes != self.codes
        rows = np.flatnonzero(changed)
        wanted = codes[rows]
        # A class that was read is copied from the table, which keeps every type exactly.
        is_read = (wanted >= 0) & (wanted < len(self._entries))
        column = self._column.copy()
        if is_read.any():
            column[rows[is_read]] = self._table[self._entries[wanted[is_read]]]
        for code in range(len(self._entries), int(wanted.max(initial=-1)) + 1):
            if code in wanted:
                column = _with_new_class(column, rows[wanted == code], self.classes[code])
        return self._like_given(column, changed), changed.reshape(self.values.shape)

    def _like_given(self, column: Any, changed: NDArray[np.bool_]) -> Any:
        given, pandas = self._given, _pandas()
        if _is_pandas(given):
            if isinstance(given, pandas.Series):
                return pandas.Series(column, given.index, column.dtype, given.name)
            if isinstance(given, pandas.Index):
                return pandas.Index(column, column.dtype, name=given.name)
            return column
        array = column.reshape(self.values.shape)
        if isinstance(given, np.ma.MaskedArray):  # only a known check changes a masked point
            mask = given.mask & ~changed.reshape(array.shape)
            fill = given.fill_value if array.dtype == given.dtype else None
            return np.ma.MaskedArray(array, mask, fill_value=fill)  # type: ignore[no-untyped-call]
        return given.copy(data=array) if hasattr(given, "dims") else array  # xarray's
