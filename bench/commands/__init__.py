"""The commands. Each module has a docstring, EXAMPLE, `add_arguments` and `main`."""

from bench.commands import bound, report, run, solve, verify

COMMANDS = {"run": run, "solve": solve, "bound": bound, "report": report, "verify": verify}
