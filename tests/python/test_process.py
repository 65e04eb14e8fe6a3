"""The package in a process: its imports, its C prototypes, signals, threads and forks."""

import importlib.metadata
import re
import subprocess
import sys
from pathlib import Path

import brdenoise
from brdenoise._library import PROTOTYPES

HEADERS = "".join(
    path.read_text() for path in (Path(__file__).parents[2] / "include/brdenoise").glob("*.h")
)

# The randomized rule never ends early, so only a signal ends this call.
PRELUDE = """
import os, signal, sys, threading, time
import numpy as np, brdenoise
x = np.random.default_rng(0).random((20000, 2))
labels = x[:, 0] > 0.5
def endless():
    brdenoise.vote(x, labels, neighbors=8, rule="randomized", rounds=10**15, threads=2)
"""


def output_of(script: str) -> str:
    """A hang becomes a failure."""
    return subprocess.check_output([sys.executable, "-c", PRELUDE + script], text=True, timeout=120)


def letter(declaration: str) -> str:
    if "*" in declaration or "[" in declaration or "_fn " in declaration:
        return "s" if declaration.strip() == "const char *" else "p"
    kind = declaration.split()[0]
    letters = dict(
        void="v", bool="b", int32_t="i", size_t="z", ptrdiff_t="t", uint64_t="u", double="d"
    )
    return "i" if f"typedef enum {kind} " in HEADERS else letters[kind]


def test_the_prototypes_equal_the_headers() -> None:
    declared = {
        name: (result, parameters)
        for result, name, parameters in re.findall(
            r"\nBRD_API ([\w *]+?)(brd_\w+)\(([^)]*)\);", HEADERS
        )
    }
    for name, prototype in PROTOTYPES.items():
        result, parameters = declared[name]
        letters = "".join(letter(part) for part in parameters.split(",") if part != "void")
        assert (name, prototype) == (name, f"{letter(result)}:{letters}")


def test_the_version_is_the_headers() -> None:
    assert f'BRD_VERSION_STRING "{brdenoise.__version__}"' in HEADERS


def test_the_package_states_its_licence() -> None:
    assert importlib.metadata.metadata("brdenoise")["License"] == "MIT"


def test_it_needs_numpy_alone() -> None:
    assert (
        output_of(
            """
brdenoise.denoise(x, labels)
brdenoise.Learner().fit(x, labels).predict(x)
print({"geopandas", "pandas", "scipy", "sklearn"} & set(sys.modules))
"""
        )
        == "set()\n"
    )


def test_another_thread_runs_during_a_call_and_ctrl_c_cancels_it() -> None:
    assert (
        output_of(
            """
signal.signal(signal.SIGINT, signal.default_int_handler)
def interrupt():
    start = time.process_time()
    while time.process_time() < start + 0.5:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=interrupt).start()
try:
    endless()
except KeyboardInterrupt:
    for thread in threading.enumerate()[1:]:
        thread.join()
    print(brdenoise.vote([0, 1, 2], [7, 8, 7], radius=2, rounds=1).labels)
"""
        )
        == "[7 7 7]\n"
    )


def test_a_child_forked_after_a_call_on_several_threads_can_use_them_too() -> None:
    assert (
        output_of(
            """
import multiprocessing
def changes(threads):
    return brdenoise.vote(x, labels, neighbors=8, threads=threads).changed.sum()
expected = changes(2)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(changes, [2]).get(60) == expected)
"""
        )
        == "True\n"
    )
