"""The second quality table: small samples of every world, and labels with no structure at all."""

import numpy as np
from brdenoise import denoise
from quality_peers import Peers
from quality_worlds import UNIFORM_RATES, flip_uniformly, generator, make_world

SIZES = (50, 100, 200, 450, 1000, 3000)
SAMPLES_OF_A_WORLD = 6
STRUCTURELESS_DRAWS = 200
CLASS_SHARES = ([0.5, 0.5], [0.8, 0.2], [0.4, 0.3, 0.3], [0.6, 0.2, 0.1, 0.05, 0.05])
DIMS = (1, 2, 2, 3, 5)


def samples(worlds, n, random):
    """Random subsets of the worlds, of those that hold two classes."""
    for world in worlds:
        for _ in range(SAMPLES_OF_A_WORLD if n <= len(world.truth) else 0):
            chosen = random.choice(len(world.truth), n, replace=False)
            sample = make_world(world.name, world.coords[chosen], world.truth[chosen], False)
            if sample.truth.max() > 0:
                yield sample


def structureless(n, random):
    for draw in range(STRUCTURELESS_DRAWS):
        shares = CLASS_SHARES[draw % len(CLASS_SHARES)]
        coords = random.random((n, DIMS[draw % len(DIMS)]))
        yield make_world("random", coords, random.choice(len(shares), n, p=shares), True)


def count_of(flags):
    return f"{sum(flags)} of {len(flags)}"


def count_changed(worlds):
    """How many of these clean worlds have over 0.1% of their labels changed."""
    shares = [np.mean(denoise(w.coords, w.truth).labels != w.truth) for w in worlds]
    return count_of([share > 0.001 for share in shares])


def error_shares(world, rate, random):
    """Those of the input, of the adaptive denoiser and of the best vote."""
    peers = Peers(world)
    readings = flip_uniformly(world, random, rate)
    ours = peers.errors(denoise(world.coords, readings).labels)
    return np.array([peers.errors(readings), ours, peers.best_vote(readings)]) / peers.n


def print_cells(cells):
    print("".join(f"{cell:>15}" for cell in cells), flush=True)


def print_small_clouds(worlds, seed):
    print("\nSmall samples: the draws with over 0.1% of their labels changed, the mean wrong labels")
    print("left (adaptive / best vote, in %), and the noisy draws made worse by over 1% of the points.")
    print_cells(["points", "clean", "random labels", *(f"{r:.0%}" for r in UNIFORM_RATES), "worse"])
    for n in SIZES:
        random = generator("small", n, seed)
        drawn = list(samples(worlds, n, random))
        if not drawn:
            continue
        cells = [n, count_changed(drawn), count_changed(structureless(n, random))]
        worse = []
        for rate in UNIFORM_RATES:
            given, ours, vote = np.transpose([error_shares(w, rate, random) for w in drawn])
            cells.append(f"{100 * ours.mean():.1f} / {100 * vote.mean():.1f}")
            worse.extend(ours > given + 0.01)
        print_cells([*cells, count_of(worse)])
