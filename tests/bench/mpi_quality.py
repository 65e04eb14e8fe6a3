"""The adaptive denoiser's errors on several ranks, over those of one process.

Usage: mpi_quality.py MPI_LABELS FOLDER

FOLDER holds errors/*.csv, as for errors_quality.py. The published classes of the IGN tile among
them are also given made-up flips. A point is along a cut if one of its 64 nearest is in another
rank's region. It fails if a ratio over all points passes 1.03.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

import brdenoise
from errors_cases import NO_TRUTH, Case, Floats, Labels, real_cases

MPIRUN = Path(__file__).parents[1] / "mpi" / "mpirun.sh"
RANKS = (1, 2, 3, 5)
FLIP_RATES = (0.1, 0.2, 0.35)
NEAREST = 64
SLAB_PARTS = 16
WORST_RATIO = 1.03


def cases(folder: Path) -> Iterator[Case]:
    for case in real_cases(folder):
        yield replace(case, probabilities=None)
        if case.probabilities is not None:
            yield replace(case, name=f"{case.name} + p")
        if case.name == "ign_classes":
            random = np.random.default_rng(0)
            classes = case.truth.max() + 1
            for rate in FLIP_RATES:
                others = (case.truth + random.integers(1, classes, len(case.truth))) % classes
                readings = np.where(random.random(len(others)) < rate, others, case.truth)
                yield Case(f"IGN, {rate:.0%} flips", case.coords, readings, case.truth)


def regions(coords: Floats, ranks: int) -> NDArray[np.intp]:
    """Each point's rank, by the cuts of src/mpi/cuts.c on a cloud too small to be sampled."""
    owner = np.zeros(len(coords), np.intp)
    if ranks > 1:
        below = len(coords) * (ranks // 2) // ranks
        slab = len(coords) // SLAB_PARTS
        ordered = np.sort(coords, axis=0)
        axis = np.argmax(ordered[below + slab] - ordered[below - slab])
        order = np.argsort(coords[:, axis], kind="stable")
        lower, upper = np.sort(order[:below]), np.sort(order[below:])
        owner[lower] = regions(coords[lower], ranks // 2)
        owner[upper] = ranks // 2 + regions(coords[upper], ranks - ranks // 2)
    return owner


def on_ranks(program: str, case: Case, ranks: int, scratch: Path) -> Labels:
    given = np.empty((0, 0)) if case.probabilities is None else case.probabilities
    arrays = (case.coords, case.readings.astype(np.int32), given.astype(np.float32))
    (scratch / "in").write_bytes(b"".join(array.tobytes() for array in arrays))
    sizes = (*case.coords.shape, given.shape[1])
    arguments = (ranks, program, *sizes, scratch / "in", scratch / "out")
    subprocess.run([MPIRUN, "-n", *map(str, arguments)], check=True)
    return np.fromfile(scratch / "out", np.int32)


def in_one_process(case: Case) -> Labels:
    classes = None if case.probabilities is None else np.arange(case.probabilities.shape[1])
    result = brdenoise.denoise(
        case.coords, case.readings, probabilities=case.probabilities, classes=classes
    )
    return np.asarray(result.labels, np.int32)


def main(program: str, folder: Path, scratch: Path) -> int:
    print(f"{'':26}{'errors':>7}  over one process's on {RANKS} ranks; then along the cuts")
    ratios = []
    along_cuts = np.zeros((len(RANKS) - 1, 2), int)
    for case in cases(folder):
        known = case.truth != NO_TRUTH
        alone = (in_one_process(case) != case.truth) & known
        nearest = cKDTree(case.coords).query(case.coords, NEAREST + 1)[1]
        counts = []
        for ranks in RANKS:
            wrong = (on_ranks(program, case, ranks, scratch) != case.truth) & known
            ratios.append(wrong.sum() / alone.sum())
            owner = regions(case.coords, ranks)
            near = (owner[nearest] != owner[:, None]).any(axis=1)
            counts.append((wrong[near].sum(), alone[near].sum()))
        along_cuts += counts[1:]
        print(f"{case.name:26}{alone.sum():7} ", *(f"{r:.3f}" for r in ratios[-len(RANKS):]),
              *(f"{many:6}/{one:<5}" for many, one in counts[1:]), flush=True)
    if not ratios:
        sys.exit(f"{folder}/errors has no cases")
    for column, ranks in enumerate(RANKS):
        own = ratios[column::len(RANKS)]
        print(f"{ranks} ranks: mean {np.mean(own):.3f}, {min(own):.3f} to {max(own):.3f}", end="")
        print("" if ranks == 1 else "; along the cuts {}/{}".format(*along_cuts[column - 1]))
    return int(max(ratios) > WORST_RATIO)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(sys.argv[1], Path(sys.argv[2]), Path(temporary)))
