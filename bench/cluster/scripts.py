"""The text of batch scripts. Every word that comes from a user is quoted."""

import shlex
import sys
from pathlib import Path

from bench.files import safe_name
from bench.study.resources import Resources

_WORK = """
# The warning reaches this shell alone. Pass it on, and the runs save themselves.
{launch} &
launcher=$!
trap 'kill -USR1 "$launcher"' USR1
trap 'kill -TERM "$launcher"' TERM
# A signal ends a wait early, so wait until the launcher is really gone.
until wait "$launcher" || ! kill -0 "$launcher" 2>/dev/null; do :; done
wait "$launcher"
code=$?

# 138 is 128 + USR1: time ran out with work left. The script will start again from the top.
if ((code == 138 && ${{SLURM_RESTART_COUNT:-0}} < {requeues})); then
    job=${{SLURM_ARRAY_JOB_ID:+${{SLURM_ARRAY_JOB_ID}}_$SLURM_ARRAY_TASK_ID}}
    scontrol requeue "${{job:-$SLURM_JOB_ID}}"
fi
exit "$code"
"""


def program(*arguments: object) -> str:
    return shlex.join([sys.executable, "-m", "bench", *map(str, arguments)])


def _head(name: str, comment: str, resources: Resources, own: dict[str, object]) -> str:
    shared = {key: getattr(resources, key) for key in ("time", "partition", "account", "qos")}
    options = {"job-name": safe_name(name), **shared, **own}
    lines = [f"#SBATCH --{key}={value}" for key, value in options.items() if value is not None]
    return "\n".join(["#!/usr/bin/env bash", f"# {comment}", *lines, ""])


def _modules(resources: Resources) -> str:
    return f"\nmodule load {shlex.join(resources.modules)}\n" if resources.modules else ""


def _worker(
    name: str, comment: str, resources: Resources, own: dict[str, object], launch: str
) -> str:
    own = own | {"mem-per-cpu": resources.memory_per_rank, "open-mode": "append"}
    head = _head(name, comment, resources, own | {"signal": f"B:USR1@{resources.warning}"})
    extras = "".join(f"#SBATCH {option}\n" for option in ("--requeue", *resources.options))
    launch = f"{shlex.join(resources.launcher)} {launch}"
    work = _WORK.format(launch=launch, requeues=resources.requeues)
    return head + extras + _modules(resources) + work


def array_range(tasks: int, resources: Resources) -> str:
    return f"0-{tasks - 1}" + (f"%{resources.throttle}" if resources.throttle else "")


def array_script(
    name: str, resources: Resources, ranks: int, tasks: int, arguments: list[str], listing: Path
) -> str:
    own: dict[str, object] = {"array": array_range(tasks, resources), "ntasks": ranks}
    own |= {"nodes": resources.nodes, "output": "%x-%A_%a.log"}
    share = f'--share={shlex.quote(str(listing))}:"$((${{1:-0}} + SLURM_ARRAY_TASK_ID))"'
    comment = "Each task does the runs on one line of tasks.txt. The argument is task 0's line."
    return _worker(name, comment, resources, own, f"{program(*arguments)} \\\n    {share}")


def point_script(name: str, resources: Resources, ranks: int, arguments: list[str]) -> str:
    own: dict[str, object] = {"ntasks": ranks, "output": "%x-%j.log"}
    return _worker(name, "One point of a scaling study.", resources, own, program(*arguments))


def finish_script(name: str, resources: Resources, results: Path) -> str:
    own: dict[str, object] = {"ntasks": 1, "output": "%x-%j.log"}
    head = _head(
        f"{name}-finish", "Merges and reports whatever the other jobs left.", resources, own
    )
    commands = [
        program("status", results),
        program("merge", results, "--out", results / "merged.h5"),
        program("report", results, "--format", "html", "--out", results / "report.html"),
    ]
    body = "".join(f"{command} || code=1\n" for command in commands)
    return f'{head}{_modules(resources)}\ncode=0\n{body}exit "$code"\n'


def submit_script(jobs: list[list[str]], one_by_one: bool) -> str:
    """Each job is the arguments of an sbatch. The last waits for the others."""
    lines = [
        "#!/usr/bin/env bash",
        "# Submits the jobs, and prints their numbers. Logs go to this folder.",
        "set -euo pipefail",
        'cd "$(dirname "$0")"',
        "jobs=",
        "submit() {",
        '    job=$(sbatch --parsable "$@")',
        '    jobs+=":${job%%;*}"',
        '    echo "${job%%;*}"',
        "}",
        "",
    ]
    for index, job in enumerate(jobs):
        waits = index > 0 and (one_by_one or index == len(jobs) - 1)
        lines.append("submit " + '--dependency="afterany$jobs" ' * waits + shlex.join(job))
    return "\n".join([*lines, ""])
