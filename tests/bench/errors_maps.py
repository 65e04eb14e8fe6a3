"""Made-up maps and scans with true detail, and made-up errors of the kinds that classifiers make.

Every maker takes a generator, so that the fit of the weights and their check use other draws.
"""

from dataclasses import replace

import numpy as np
from errors_cases import Case, Floats, Labels, grid_case
from numpy.random import Generator
from scipy.ndimage import distance_transform_edt, gaussian_filter
from scipy.ndimage import label as find_patches
from scipy.spatial import cKDTree

SIDE = 110


def smooth_field(random: Generator, width: float, side: int = SIDE) -> Floats:
    field = gaussian_filter(random.normal(size=(side, side)), width, mode="wrap")
    return np.asarray(field / field.std())


def regions(random: Generator, classes: int, width: float) -> Labels:
    scores = [smooth_field(random, width) + 0.3 * random.normal() for _ in range(classes)]
    return np.argmax(scores, axis=0).astype(np.int32)


def draw_lines(random: Generator, cells: Labels, count: int, length: int, bend: float) -> Labels:
    """Lines one cell wide, of a class of their own."""
    drawn = cells.copy()
    for _ in range(count):
        place, heading = random.random(2) * len(cells), random.random() * 2 * np.pi
        for _ in range(int(length * (0.5 + random.random()))):
            drawn[int(place[0]) % len(cells), int(place[1]) % len(cells)] = cells.max() + 1
            heading += bend * random.normal()
            step = np.array([np.cos(heading), np.sin(heading)])
            place += step / np.abs(step).max()
    return drawn


def flipped(random: Generator, truth: Labels, rate: float) -> Labels:
    classes = truth.max() + 1
    others = (truth + random.integers(1, classes, truth.shape)) % classes
    return np.where(random.random(truth.shape) < rate, others, truth).astype(np.int32)


def misclassified(random: Generator, case: Case, signal: float, clump: int, white: float) -> Case:
    """A classifier sees each class's `signal` through noise that is shared by `clump` neighbours,
    but for the part `white`."""
    known = np.flatnonzero(case.truth >= 0)
    classes, truth = np.unique(case.truth[known], return_inverse=True)
    nearest = cKDTree(case.coords[known]).query(case.coords[known], clump)[1]
    shared, own = random.normal(size=(2, len(known), len(classes)))
    seen = (np.sqrt((1 - white) / clump) * shared[nearest].sum(axis=1) + np.sqrt(white) * own
            + signal * np.eye(len(classes))[truth])
    scores = signal * seen + 0.5 * np.log(np.bincount(truth))
    readings = case.truth.copy()
    readings[known] = classes[scores.argmax(axis=1)]
    return replace(case, name=f"{case.name} misread", readings=readings)


def fields(random: Generator, with_roads: bool) -> Case:
    """Large regions under clumped errors, which spare the roads."""
    truth = regions(random, int(random.integers(3, 7)), random.uniform(5, 14))
    noise = random.uniform(1.8, 3), int(random.integers(4, 14)), random.uniform(0, 0.5)
    readings = misclassified(random, grid_case("", truth, truth), *noise).readings
    mapped = draw_lines(random, truth, 3 * with_roads, SIDE, 0.03)
    readings = np.where(mapped == truth, readings.reshape(truth.shape), mapped)
    case = grid_case("roads" if with_roads else "fields", readings, mapped)
    case.lines = (mapped != truth).ravel() if with_roads else None
    return case


def speckled_fields(random: Generator) -> Case:
    """Large regions with solid specks of another region's class, and roads that were spared."""
    truth = regions(random, int(random.integers(3, 6)), random.uniform(8, 14))
    specks = smooth_field(random, random.uniform(0.5, 0.9)) > random.uniform(1.1, 1.7)
    readings = (truth + specks) % (truth.max() + 1)
    mapped = draw_lines(random, truth, 4, SIDE, 0.03)
    case = grid_case("speckled fields", np.where(mapped == truth, readings, mapped), mapped)
    case.lines = (mapped != truth).ravel()
    return case


def blotched_fields(random: Generator, width: int) -> Case:
    """Large regions with square patches of a wrong class."""
    truth = regions(random, 3, 16)
    readings = truth.copy()
    for top, left in random.integers(SIDE - width, size=(SIDE * SIDE // (16 * width * width), 2)):
        readings[top:top + width, left:left + width] = (truth[top, left] + 1) % 3
    return grid_case(f"patches of {width}", readings, truth)


def with_probabilities(random: Generator, signal: float, width: float) -> Case:
    """A classifier sees each class's signal plus its own noise, and gives Bayes' probabilities."""
    truth = regions(random, 4, width)
    odds = np.exp(signal * (signal * np.eye(4)[truth] + random.normal(size=(*truth.shape, 4))))
    case = grid_case("with probabilities", odds.argmax(axis=2), truth)
    return replace(case, probabilities=(odds / odds.sum(axis=2, keepdims=True)).reshape(-1, 4))


def streams(random: Generator, length: int, rate: float) -> Case:
    """Winding lines of about `length` cells, under flips."""
    truth = regions(random, int(random.integers(2, 4)), 12)
    truth = draw_lines(random, truth, 500 // length, length, 0.1 + 3 / length)
    case = grid_case(f"streams of {length}", flipped(random, truth, rate), truth)
    case.lines = case.truth == truth.max()
    return case


def rivers(random: Generator, count: int, rate: float) -> Case:
    """Lines of a class that has large regions too, as water and built-up land have, under flips."""
    truth = regions(random, int(random.integers(3, 6)), random.uniform(8, 14))
    drawn = draw_lines(random, truth, count, SIDE, random.uniform(0, 0.2))
    truth = np.where(drawn == truth, truth, np.argsort(np.bincount(truth.ravel()))[-2])
    case = grid_case("rivers", flipped(random, truth, rate), truth)
    case.lines = (drawn == drawn.max()).ravel()
    return case


def uneven_flips(random: Generator, size: int, highest: float) -> Case:
    """Scattered points in two regions, flipped far more often on one side of the map."""
    places = random.random((size, 2))
    boundary = 0.5 + 0.1 * np.sin(random.uniform(0, 9) * places[:, 1])
    truth = (places[:, 0] > boundary).astype(np.int32)
    readings = truth ^ (random.random(size) < np.where(places[:, 1] > 0.5, highest, 0.05))
    return Case("uneven flips", places, readings, truth)


def lone_road(random: Generator, rate: float, side: int) -> Case:
    """One road on a map that has nothing else but a straight boundary, under flips."""
    halves = (np.indices((side, side))[1] > side / 2).astype(np.int32)
    truth = draw_lines(random, halves, 1, side // 2, 0)
    case = grid_case("lone road", flipped(random, truth, rate), truth)
    case.lines = case.truth == 2
    return case


def wide_roads(random: Generator, width: float, rate: float, size: int = 30_000) -> Case:
    """Scattered points, and winding roads that are `width` of their spacings wide, under flips."""
    places = random.random((size, 2))
    phase = 5 * places[:, 0] + np.sin(4 * places[:, 1] + 6 * random.random())
    truth = (np.abs(np.sin(phase)) < 3 * width / np.sqrt(size)).astype(np.int32)
    return Case("wide roads", places, flipped(random, truth, rate), truth, lines=truth == 1)


def scattered_class(random: Generator, density: float, in_villages: bool) -> Case:
    """A class that holds this share of some places and most of none, as houses do in a wood. The
    wood is half of the map: if it were nearly all, nothing could tell the houses from flips."""
    field = smooth_field(random, 12)
    truth = (field > np.median(field)).astype(np.int32)
    settled = (truth == 0) & (smooth_field(random, 4) > (0 if in_villages else -np.inf))
    truth[settled & (random.random(truth.shape) < density)] = 2
    return grid_case("scattered class", truth, truth)


def rough_map(random: Generator, classes: int) -> Case:
    """Regions whose outlines have detail at every scale."""
    power = random.uniform(0.4, 0.9)
    scores = [2 * random.normal() + sum(width ** power * smooth_field(random, width, 160)
                                        for width in (1, 2, 4, 8, 16)) for _ in range(classes)]
    truth = np.argmax(scores, axis=0).astype(np.int32)
    return grid_case("rough map", truth, truth)


def land_cover(random: Generator, smallest: int) -> Case:
    """A published map: ragged regions, rare classes in small patches, broken roads, and few patches
    of under `smallest` cells."""
    widths = (0.6, 1.2, 4, 10)
    scores = [offset + sum(width ** 0.3 * smooth_field(random, width) for width in widths)
              for offset in (0, 0, -1, -2.5, -4, -5)]
    truth = draw_lines(random, np.argmax(scores, axis=0).astype(np.int32), 4, 60, 0.15)
    truth[(truth == truth.max()) & (random.random(truth.shape) < 0.08)] = 0
    small = np.zeros(truth.shape, bool)
    for label in np.unique(truth):
        patches = find_patches(truth == label, np.ones((3, 3)))[0]
        sizes = np.bincount(patches.ravel())
        sieved = (sizes < smallest) & (random.random(len(sizes)) < 0.9)
        small |= sieved[patches] & (patches > 0)
    nearest = distance_transform_edt(small, return_distances=False, return_indices=True)
    return grid_case("land cover", truth[tuple(nearest)], truth[tuple(nearest)])


def low_plants(random: Generator, roughness: float, tallness: float, size: int = 12_000) -> Case:
    """Whatever stands a little above uneven ground is unclassified, in some places most of it."""
    places = random.random((size, 2)) * SIDE
    cells = tuple(places.astype(int).T)
    is_plant = random.normal(size=size) < 1.2 * smooth_field(random, 7)[cells] - 0.3
    heights = (is_plant * tallness * (0.3 + random.exponential(size=size))
               + roughness * (smooth_field(random, 1)[cells] + 10 * np.sin(places[:, 0] / 9)))
    truth = is_plant.astype(np.int32)
    roof = np.abs(places - random.uniform(20, 90, 2)).max(axis=1) < 12
    heights[roof], truth[roof] = 7, 2
    return Case("low plants", np.column_stack([places, heights]), truth, truth)


def beds(random: Generator, thickness: int) -> Case:
    """A borehole's log."""
    depths = np.arange(5000.0)
    steps = (random.random(len(depths)) < 1 / thickness) * random.integers(1, 5, len(depths))
    truth = (np.cumsum(steps) % 5).astype(np.int32)
    return Case(f"beds of {thickness}", depths[:, None], truth, truth)


def power_line(random: Generator, size: int = 30_000) -> Case:
    """Ground, plants in three classes by height, houses with walls, wires, pylons and poles."""
    side = np.sqrt(size / random.uniform(4, 12))
    parts: list[Floats] = []

    def add(places: Floats, heights: Floats, label: int | None) -> None:
        ground = 3 * np.sin(places[:, 0] / 17) + 2 * np.cos(places[:, 1] / 11)
        labels = np.digitize(heights, [0.5, 2]) + 3 if label is None else label + 0 * heights
        parts.append(np.column_stack([places, ground + heights, labels]))

    add(random.random((size // 2, 2)) * side, 0.03 * random.normal(size=size // 2), 2)
    grass = size // 12
    add(random.random((grass, 2)) * side * 0.6, 0.1 + random.exponential(0.3, grass), None)
    for height in random.uniform(2, 16, 25):
        crown = random.normal(size=(size // 70, 3)) * height / 6
        add(random.random(2) * side + crown[:, :2], abs(0.65 * height + crown[:, 2]), None)
    for corner in random.random((3, 2)) * side * 0.8:
        add(corner + random.random((size // 40, 2)) * 9, np.full(size // 40, 6.0), 6)
        add(corner + random.random((size // 300, 1)) * [9, 0], random.random(size // 300) * 6, 6)
    for wire in range(4):
        along = random.random(int(2.5 * side))
        add(side * np.column_stack([along, 0.5 + 0.1 * along]) + [0, 1.5 * wire],
            11 + wire % 2 * 2 + 8 * (along - 0.5) ** 2, 7)
    for along in (0.05, 0.95):
        foot = side * np.array([along, 0.5 + 0.1 * along]) + [0, 2]
        add(foot + random.uniform(-1, 1, (130, 2)), random.random(130) * 16, 0)
    for foot in random.random((8, 2)) * side:
        add(foot + 0.05 * random.normal(size=(16, 2)), random.random(16) * 5, 1)
    rows = np.vstack(parts)
    truth = rows[:, 3].astype(np.int32)
    return Case("power line", np.ascontiguousarray(rows[:, :3]), truth, truth)


def thinned_ground(random: Generator, share: float, canopy: float, size: int = 9000) -> Case:
    """A filter has marked only a share of the ground. The rest, and the trees, are unclassified."""
    places = random.random((size, 2)) * 100
    heights = np.where(random.random(size) < 0.4, 0, random.random(size) * canopy)
    truth = ((heights == 0) & (random.random(size) < share)).astype(np.int32)
    heights += 0.1 * places[:, 0] + 3 * np.sin(places[:, 1] / 15) + 0.05 * random.normal(size=size)
    lake = np.hypot(*(places - random.uniform(20, 80, 2)).T) < 14
    heights[lake], truth[lake] = heights[lake].min(), 2
    return Case("thinned ground", np.column_stack([places, heights]), truth, truth)
