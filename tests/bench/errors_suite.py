"""The maps on which the denoiser's weights are fitted and its safety is checked, by kind."""

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path

import errors_maps as maps
import numpy as np
from errors_cases import Case, grid_case, read_map, real_cases, sensor_cases
from numpy.random import Generator
from quality_worlds import generator, noisy_readings, synthetic_worlds

# Truly scattered, so that its truth cannot be told from noise.
SCATTERED = "washington_plots"
# The tables whose points are the cells of a raster.
RASTERS = ("pines_network", "slovenia_forest", "slovenia_nearest")
# A classifier's signal, clump and white part, for errors_maps.misclassified().
CLASSIFIERS = ((2.8, 5, 0.5), (2.2, 9, 0.3), (3.3, 13, 0.1))


class Kind(Enum):
    REAL = auto()  # a real classifier's errors
    GRIDDED = auto()  # the same on a grid
    VARIANT = auto()  # those thinned, or made-up ones on a map that has true detail
    FINISHED = auto()  # no errors, but detail that looks like some
    CLEAN = auto()  # no errors, and nothing like them
    SMALL = auto()  # a small sample of a clean map
    SPECKLED = auto()  # made-up errors that stand out from the truth
    FLIPPED = auto()
    POCKETED = auto()
    SENSOR = auto()


Suite = Iterator[tuple[Kind, Case]]


def both_ways(kind: Kind, case: Case) -> Suite:
    yield kind, case
    yield kind, replace(case.as_points(), name=f"{case.name} as points")


def on_its_side(scan: Case) -> Case:
    """Its layers must survive also where the height axis is not recognised."""
    return replace(scan, name=f"{scan.name} on its side", coords=scan.coords[:, ::-1].copy())


def sparser(random: Generator, clean: Case) -> Suite:
    """Scans of the same ground with fewer points, in which more of the detail looks like noise."""
    for share in (0.5, 0.2, 0.08):
        if share * len(clean.truth) > 2000:
            sparse = clean.part(random.random(len(clean.truth)) < share)
            yield Kind.FINISHED, replace(sparse, name=f"{clean.name} thinned to {share}")


def misread(random: Generator, case: Case) -> Suite:
    for classifier in CLASSIFIERS:
        yield Kind.VARIANT, maps.misclassified(random, case, *classifier)


def made_up_detail(seed: int) -> Suite:
    random = generator("detail", seed)
    for draw in range(12):
        case = maps.fields(random, with_roads=draw % 2 == 1)
        yield Kind.SPECKLED, case if draw % 3 else case.as_points()
    for _ in range(4):
        yield Kind.SPECKLED, maps.speckled_fields(random)
    for width in (3, 5):
        yield from both_ways(Kind.POCKETED, maps.blotched_fields(random, width))
    for signal, width in ((1, 6), (1.2, 14), (1.5, 9), (2, 4), (2, 14)):
        yield Kind.SPECKLED, maps.with_probabilities(random, signal, width)
    for width, rate in ((2, 0.05), (4, 0.02), (4, 0.1)):
        yield Kind.SPECKLED, maps.wide_roads(random, width, rate)
    for rate, side in ((0.002, 110), (0.05, 110), (0.05, 500)):
        yield from both_ways(Kind.SPECKLED, maps.lone_road(random, rate, side))
    for length in (4, 7, 40, 100):
        yield from both_ways(Kind.CLEAN, maps.streams(random, length, 0))
        for rate in (0.03, 0.08, 0.15):
            yield from both_ways(Kind.SPECKLED, maps.streams(random, length, rate))
    for count in (1, 3, 10):
        for rate in (0, 0.005, 0.03, 0.1):
            case = maps.rivers(random, count, rate)
            yield Kind.SPECKLED if rate else Kind.CLEAN, case if count != 3 else case.as_points()
        yield Kind.SPECKLED, maps.misclassified(random, maps.rivers(random, count, 0), 3.5, 5, 0.3)
    for density in (0.02, 0.1, 0.2, 0.25, 0.3, 0.06, 0.1, 0.14):
        yield Kind.FINISHED, maps.scattered_class(random, density, False)
        yield Kind.FINISHED, maps.scattered_class(random, density, True).as_points()
    for classes in (4, 5, 7):
        yield Kind.FINISHED, maps.rough_map(random, classes)
    for smallest in (2, 3, 5):
        cover = maps.land_cover(random, smallest)
        yield from both_ways(Kind.FINISHED, cover)
        yield Kind.VARIANT, maps.misclassified(random, cover, *CLASSIFIERS[smallest % 3])
    for roughness, tallness in ((0, 0.05), (0.03, 0.3), (0.1, 0.3), (0.2, 0.3)):
        plants = maps.low_plants(random, roughness, tallness)
        yield Kind.FINISHED if roughness else Kind.CLEAN, plants
    for thickness, classifier in zip((5, 10, 30), CLASSIFIERS):
        yield Kind.CLEAN, maps.beds(random, thickness)
        yield Kind.VARIANT, maps.misclassified(random, maps.beds(random, thickness), *classifier)
    yield Kind.CLEAN, maps.beds(random, 3)
    for share, canopy in ((0.15, 20), (0.35, 8), (0.35, 16), (0.6, 12)):
        ground = maps.thinned_ground(random, share, canopy)
        yield Kind.FINISHED, on_its_side(ground)
        yield Kind.CLEAN, ground
    for size, highest in ((3000, 0.35), (5000, 0.25), (8000, 0.38)):
        yield Kind.SPECKLED, maps.uneven_flips(random, size, highest)
    scan = maps.power_line(random)
    yield Kind.FINISHED, scan
    yield from sparser(random, scan)
    yield from misread(random, scan)


def made_up_noise(seed: int) -> Suite:
    random = generator("samples", seed)
    for world in synthetic_worlds(seed):
        for noise, is_uniform, readings in noisy_readings(world, seed):
            kinds = {"clean": Kind.CLEAN, "pockets": Kind.POCKETED}
            kind = Kind.FLIPPED if is_uniform else kinds.get(noise, Kind.SPECKLED)
            yield kind, Case(f"{world.name}, {noise}", world.coords, readings.astype(np.int32),
                             world.truth)
        for size in (60, 200, 1000, 3000):
            chosen = random.permutation(len(world.truth)) < size
            yield Kind.SMALL, Case(world.name, world.coords, world.truth, world.truth).part(chosen)


def real_tables(folder: Path, seed: int) -> Suite:
    random = generator("tables", seed)
    for case in real_cases(folder):
        yield Kind.REAL, case
        if case.name in RASTERS:
            yield Kind.GRIDDED, replace(case.as_grid(), name=f"{case.name} as a grid")
        if case.name != SCATTERED:
            yield Kind.FINISHED, replace(case.clean(), name=f"{case.name}'s truth")
        if case.coords.shape[1] == 3:
            yield Kind.FINISHED, on_its_side(replace(case.clean(), name=f"{case.name}'s truth"))
        if len(case.truth) > 10_000:
            thinned = case.part(random.random(len(case.truth)) < max(0.2, 6000 / len(case.truth)))
            yield Kind.VARIANT, replace(thinned, name=f"{case.name} thinned")
            yield from sparser(random, replace(case.clean(), name=f"{case.name}'s truth"))


def finished_maps(folder: Path, reader: Path) -> Iterator[Case]:
    for path in sorted([*folder.glob("finished/*.tif"), *folder.glob("finished/*.la[sz]")]):
        yield read_map(reader, path)


def real_maps(folder: Path, reader: Path, seed: int) -> Suite:
    random = generator("maps", seed)
    for case in finished_maps(folder, reader):
        if case.shape is None:
            yield Kind.FINISHED, case
            yield from sparser(random, case)
            continue
        yield from both_ways(Kind.FINISHED, case)
        cells = case.truth.reshape(case.shape)
        top, left = np.array(case.shape) // 2 - 90
        crop = cells[top:top + 180, left:left + 180]
        yield from misread(random, grid_case(case.name, crop, crop))
        coarse = cells[::2, ::2][:180, :180]
        yield Kind.VARIANT, maps.misclassified(
            random, grid_case(f"{case.name} coarser", coarse, coarse), *CLASSIFIERS[0])


def whole_suite(folder: Path, reader: Path, seed: int) -> Suite:
    yield from real_tables(folder, seed)
    yield from real_maps(folder, reader, seed)
    yield from made_up_detail(seed)
    yield from made_up_noise(seed)
    # The sine's draws differ more than the larger survey's.
    for draw in range(8 * seed, 8 * seed + 8):
        cases = sensor_cases(folder, draw)
        yield from ((Kind.SENSOR, case) for case in cases if "sine" in case.name or draw % 4 == 0)
