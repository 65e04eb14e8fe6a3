"""Prints tables of figures, and fails a script that misses one of its targets."""

import sys
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

Row = dict[str, float]
Columns = dict[str, list[tuple[float, str]]]


def print_table(title: str, rows: Iterable[tuple[str, Row]], columns: list[str]) -> Columns:
    """A row may lack columns. It returns each column's values with the names of their rows."""
    def print_row(name: str, row: Row) -> None:
        cells = (f"{row[column]:.3f}" if column in row else "" for column in columns)
        print(f"{name:<40}" + "".join(f"{cell:>12}" for cell in cells), flush=True)

    print(f"\n{title}\n{'':<40}" + "".join(f"{column:>12}" for column in columns))
    seen: Columns = defaultdict(list)
    for name, row in rows:
        print_row(name, row)
        for column, value in row.items():
            seen[column].append((value, name))
    print_row("mean", {column: mean(values) for column, values in seen.items()})
    print_row("highest", {column: max(values)[0] for column, values in seen.items()})
    return seen


def mean(values: list[tuple[float, str]]) -> float:
    return float(np.mean([value for value, _ in values]))


class Targets:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.missed = 0

    def at_most(self, limit: float, title: str, value: float, where: str = "") -> None:
        met = value <= limit
        self.missed += not met
        self.lines.append(f"{'met' if met else 'MISSED':<8}{value:8.4f} <= {limit:<7}{title}"
                          + (f" ({where})" if where else ""))

    def finish(self) -> None:
        print("\nTargets", *self.lines, sep="\n")
        print(f"{len(self.lines) - self.missed} passed, {self.missed} failed")
        sys.exit(self.missed > 0)
