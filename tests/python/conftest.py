"""The worlds that the tests share, and the program to compare with."""

import io
import os
import subprocess
from typing import Any, Callable, NamedTuple

import numpy as np
import pandas as pd
import pytest


class World(NamedTuple):
    x: Any
    truth: Any
    readings: Any


@pytest.fixture
def stripes() -> World:
    """Three stripes, with a fifth of the readings wrong. A float16 holds every coordinate."""
    random = np.random.default_rng(1)
    x = random.integers(0, 900, (1500, 2)).astype(float)
    truth = (x[:, 0] // 300).astype(np.int64)
    wrong = random.random(len(x)) < 0.2
    return World(x, truth, (truth + wrong * random.integers(1, 3, len(x))) % 3)


Program = Callable[..., pd.DataFrame]


@pytest.fixture
def program() -> Program:
    """Runs `brdenoise denoise` with these options on a world, and returns its table."""

    def run(world: World, *options: str, **columns: Any) -> pd.DataFrame:
        table = pd.DataFrame(
            dict(x=world.x[:, 0], y=world.x[:, 1], label=world.readings, **columns)
        )
        command = [os.environ["BRDENOISE"], "denoise", "-", "--quiet", *options]
        output = subprocess.check_output(command, input=table.to_csv(index=False), text=True)
        return pd.read_csv(io.StringIO(output))

    return run
