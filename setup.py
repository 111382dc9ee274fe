"""Builds the C++ core, and stamps the commit into installed copies. Metadata is in setup.cfg."""

import subprocess
from pathlib import Path

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import setup
from setuptools.command.build_py import build_py

CORE = Path("lopcore/cpp")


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


ParallelCompile().install()
setup(
    cmdclass={"build_py": BuildWithCommit},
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
