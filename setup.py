"""Builds the C++ core, and stamps the commit into installed copies. Metadata is in setup.cfg."""

import copy
import os
import subprocess
from pathlib import Path

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

CORE = Path("lopcore/cpp")
# A login node has many cores, of which a user may have few.
JOBS = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class BuildWithCommit(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode or not Path(".git").exists():
            return
        command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        try:
            commit = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        except OSError:
            return
        Path(self.build_lib, "bench", "COMMIT").write_text(commit)


class BuildInUnits(build_ext):
    """Most of a binding's compile time is pybind11's, so those for one core become one file."""

    def build_extension(self, extension: Pybind11Extension) -> None:
        bindings = [name for name in extension.sources if "bindings" in Path(name).parts]
        units = [Path(f"build/units/{k}.cpp") for k in range(min(JOBS, len(bindings)))]
        units[0].parent.mkdir(parents=True, exist_ok=True)
        for k, unit in enumerate(units):
            unit.write_text("".join(f'#include "../../{n}"\n' for n in bindings[k :: len(units)]))
        # A copy, as the source distribution lists the original's files.
        own = copy.copy(extension)
        own.sources = [*map(str, units), *(n for n in extension.sources if n not in bindings)]
        own.depends = [*extension.depends, *bindings]
        super().build_extension(own)


ParallelCompile(default=JOBS).install()
setup(
    cmdclass={"build_py": BuildWithCommit, "build_ext": BuildInUnits},
    ext_modules=[
        Pybind11Extension(
            "lopcore._core",
            sorted(map(str, CORE.rglob("*.cpp"))),
            depends=sorted(map(str, CORE.rglob("*.hpp"))),
            cxx_std=17,
            # No -march: the core picks an instruction set when it runs. No fused multiply-add
            # either, as it would round differently on each.
            extra_compile_args=["-O3", "-ffp-contract=off", "-fwrapv"],
        )
    ],
)
