"""Builds libbrdenoise with the project's Makefile, and puts it inside the package."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent.parent.parent


def version() -> str:
    header = ROOT / "include/brdenoise/common.h"
    if not header.exists():
        sys.exit(
            "The package is built from src/python of a whole libbrdenoise source tree. "
            "With `python -m build`, add --wheel."
        )
    return str(re.findall(r'BRD_VERSION_STRING "(.*)"', header.read_text())[0])


def build_library() -> Path:
    """CC, CFLAGS and the Makefile's other variables are taken from the environment."""
    library = ROOT / "lib/libbrdenoise.so"
    command = [
        "make",
        "-C",
        str(ROOT),
        f"-j{os.cpu_count() or 1}",
        "BUILD=build",
        str(library.relative_to(ROOT)),
    ]
    if shutil.which("make") is None or subprocess.run(command).returncode != 0:
        sys.exit(
            "libbrdenoise could not be built. It needs make, a C compiler, OpenBLAS, LAPACKE, "
            "NLopt and Random123: see docs/building.md. On Debian, `make deps` installs them."
        )
    return library


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        base = Path(__file__).parent if self.editable_mode else Path(self.build_lib)
        shutil.copy(build_library(), base / "brdenoise/libbrdenoise.so")


class NativeDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    """ctypes loads the library, so the wheel is tied to a platform but not to a Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


# setuptools would leave its files among the sources, and pack stale ones in the next wheel.
with tempfile.TemporaryDirectory() as scratch:
    setup(
        options={"build": {"build_base": scratch}, "egg_info": {"egg_base": scratch}},
        version=version(),
        license="MIT",
        distclass=NativeDistribution,
        cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": WheelForAnyPython},
    )
