"""The adaptive denoiser's errors on several ranks, over those of one process.

Usage: mpi_quality.py MPI_LABELS FOLDER [DRAWS]

FOLDER holds errors/*.csv, as for errors_quality.py. The published classes of the IGN tile among
them are also given made-up flips. A point is along a cut if one of its 64 nearest is in another
rank's region.

The labels depend a little on how the k-d tree happens to fall, in one process too. So each case is
run in DRAWS forms (8 unless given): as it is, and turned about the vertical by random angles. A
mirror image would not do, since it gets nearly the same tree. As a control, one process also
takes each form turned once more, and its errors are counted in the same places.

It fails if any run's ratio over all points passes 1.03, or if the errors along the cuts exceed one
process's by over three standard errors.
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
DRAWS = 8
STANDARD_ERRORS = 3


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


def turned(case: Case, seed: int) -> Case:
    """The same problem with another k-d tree."""
    angle = np.random.default_rng(seed).uniform(0, 2 * np.pi)
    cos, sin = np.cos(angle), np.sin(angle)
    coords = case.coords.copy()
    coords[:, :2] = (coords[:, :2] - coords[:, :2].mean(axis=0)) @ [[cos, sin], [-sin, cos]]
    return replace(case, coords=coords)


def count_errors(program: str, given: Case, draw: int, scratch: Path) -> NDArray[np.intp]:
    """[rank count][everywhere, along the cuts][on the ranks, in one process, in the control]"""
    case = turned(given, 2 * draw) if draw > 0 else given
    alone = [in_one_process(case), in_one_process(turned(given, 2 * draw + 1))]
    nearest = cKDTree(case.coords).query(case.coords, NEAREST + 1)[1]
    counts = []
    for ranks in RANKS:
        labels = np.array([on_ranks(program, case, ranks, scratch), *alone])
        wrong = (labels != case.truth) & (case.truth != NO_TRUTH)
        owner = regions(case.coords, ranks)
        near = (owner[nearest] != owner[:, None]).any(axis=1)
        counts.append([wrong.sum(axis=1), wrong[:, near].sum(axis=1)])
    return np.array(counts)


def compare(name: str, errors: NDArray[np.intp], alone: NDArray[np.intp]) -> bool:
    """Prints how errors compare with one process's, and tells whether they pass. Both arrays are
    [case][draw][everywhere, along the cuts]."""
    ratios = errors[:, :, 0] / alone[:, :, 0]
    print(f"{name}: over all points {ratios[:, 0].min():.3f} to {ratios[:, 0].max():.3f} as given; "
          f"{ratios.min():.3f} to {ratios.max():.3f} in all draws, mean {ratios.mean():.3f}")
    many, one = errors[:, :, 1].sum(axis=0), alone[:, :, 1].sum(axis=0)
    excess = many - one
    error = excess.std(ddof=1) / np.sqrt(len(excess))
    if one.any():
        print(f"  along the cuts {many[0]}/{one[0]} = {many[0] / one[0]:.4f} as given; "
              f"{many.sum()}/{one.sum()} = {many.sum() / one.sum():.4f} in all draws, standard "
              f"error {error / one.mean():.4f}\n  excess in each draw", *(f"{e:+}" for e in excess))
    return bool(ratios.max() <= WORST_RATIO and excess.mean() <= STANDARD_ERRORS * error)


def main(program: str, folder: Path, draws: int, scratch: Path) -> int:
    print(f"Means of {draws} draws: one process's errors; those on {RANKS} ranks over them; "
          "both along the cuts")
    results = []
    for case in cases(folder):
        results.append([count_errors(program, case, draw, scratch) for draw in range(draws)])
        mean = np.mean(results[-1], axis=0)
        print(f"{case.name:26}{mean[0, 0, 1]:7.0f} ", *(f"{a / b:.3f}" for a, b, _ in mean[:, 0]),
              *(f"{many:7.1f}/{one:<6.1f}" for many, one, _ in mean[1:, 1]), flush=True)
    if not results:
        sys.exit(f"{folder}/errors has no cases")
    passed = True
    for ranks, counts in zip(RANKS, np.moveaxis(np.array(results), 2, 0)):
        spread, alone, control = np.moveaxis(counts, -1, 0)
        passed &= compare(f"{ranks} ranks", spread, alone)
        if ranks > 1:
            compare("  the control", control, alone)
    return int(not passed)


if __name__ == "__main__":
    wanted = int(sys.argv[3]) if len(sys.argv) == 4 else DRAWS
    if len(sys.argv) not in (3, 4) or wanted < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(sys.argv[1], Path(sys.argv[2]), wanted, Path(temporary)))
