"""The commands. Each module has a docstring, EXAMPLE, `add_arguments` and `main`."""

from bench.commands import (
    bound,
    doctor,
    fetch,
    generate,
    inspect,
    merge,
    report,
    run,
    scale,
    slurm,
    solve,
    status,
    verify,
)

COMMANDS = {
    module.__name__.rpartition(".")[2]: module
    for module in (
        *(run, solve, inspect, bound, status, report, verify, merge),
        *(slurm, scale, doctor, fetch, generate),
    )
}
RANKED = ("run", "solve", "bound", "doctor")  # the others do their work in the first process alone
