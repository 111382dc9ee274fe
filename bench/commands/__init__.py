"""The commands. Each module has a docstring, EXAMPLE, `add_arguments` and `main`."""

from bench.commands import report, run, solve, verify

COMMANDS = {"run": run, "solve": solve, "report": report, "verify": verify}
