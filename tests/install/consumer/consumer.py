"""A user's script: it fails unless the package in the environment argv[1] mends a noisy grid."""

import importlib.metadata
import sys
from pathlib import Path

import numpy as np

import brdenoise

package = Path(brdenoise.__file__).resolve().parent
assert Path(sys.argv[1]).resolve() in package.parents
assert str(package / "libbrdenoise.so") in Path("/proc/self/maps").read_text()
assert (package / "py.typed").exists()
assert importlib.metadata.version("brdenoise") == brdenoise.__version__

index = np.arange(2500)
x = np.column_stack(divmod(index, 50))
truth = x[:, 1] < 25
result = brdenoise.denoise(x, np.where(truth != (index % 7 == 0), "west", "east"))
assert np.sum((result.labels == "west") != truth) < 25  # 358 readings were wrong
assert brdenoise.Learner().fit(x, truth).score(x, truth) > 0.95
