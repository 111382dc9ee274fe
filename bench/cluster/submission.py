"""A folder of scripts, and the calls to SLURM's own commands."""

import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from bench.files import make_folder, write_whole
from bench.study.resources import Resources
from bench.text import say
from lopcore import InputError

_DEFAULT_MAX_ARRAY_SIZE = 1001


def max_array_size(resources: Resources) -> int:
    if resources.max_array_size:
        return resources.max_array_size
    try:
        command = ["scontrol", "show", "config"]
        config = subprocess.run(
            command, capture_output=True, text=True, timeout=20, check=False
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        config = ""
    found = re.search(r"^MaxArraySize\s*=\s*([0-9]+)", config, re.MULTILINE)
    if found and not int(found[1]):
        raise InputError("this cluster does not allow job arrays: its MaxArraySize is 0")
    return int(found[1]) if found else _DEFAULT_MAX_ARRAY_SIZE


def check_sbatch() -> None:
    if not shutil.which("sbatch"):
        raise InputError("--submit needs sbatch, which is not on the PATH")


def new_folder(results: Path) -> Path:
    """Each submission has its own, as jobs of an earlier one may still read theirs."""
    make_folder(parent := results.absolute() / "slurm")
    folder = Path(tempfile.mkdtemp(prefix=time.strftime("%Y%m%d-%H%M%S-"), dir=parent))
    folder.chmod(parent.stat().st_mode)
    return folder


def hand_over(folder: Path, files: dict[str, str], submit: bool) -> int:
    """Write the files and print their paths, or with `submit`, the numbers of the jobs."""
    for name, text in files.items():
        write_whole(folder / name, text.encode(errors="surrogateescape"))
    if not submit:
        print(*(folder / name for name in files), sep="\n")
        say(f"To submit: bash {folder / 'submit.sh'}")
        return 0
    code = subprocess.run(["bash", folder / "submit.sh"], check=False).returncode
    say("lopbench: sbatch refused a job" if code else f"Submitted. Logs go to {folder}")
    return int(code != 0)
