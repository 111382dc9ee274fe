"""Everything that a program or a study file may rely on, as one fact a line.

To record a release, run at its commit: python -m tests.surface > tests/fixtures/surface-COMMIT.txt
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
from pathlib import Path

import lopcore
from bench import cli
from bench.commands import COMMANDS
from bench.instances.generate import FAMILIES
from bench.study.keys import KEYS
from lopcore.methods import METHODS

FIXTURES = Path(__file__).with_name("fixtures")


def _signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    for place, parameter in enumerate(parameters):
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"python {name} takes {parameter.name} at {place}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"python {name} takes {parameter.name}{default}"
    # As one fact, so that a new required argument counts as a loss.
    yield f"python {name} needs {[p.name for p in parameters if p.default is p.empty]}"


def _members(name, thing):
    for member in dir(thing):
        if not member.startswith("_") and not hasattr((), member):
            yield f"python {name} has {member}"
            if inspect.ismethod(found := getattr(thing, member)):
                yield from _signature(f"{name}.{member}", found)


def python_facts():
    for name in lopcore.__all__:
        yield f"python {name}"
        thing = getattr(lopcore, name)
        if name == "InputError":
            yield from (f"python {name} is {base.__name__}" for base in thing.__mro__)
        elif name == "Team":
            yield f"python Team needs {[m for m in dir(thing) if not m.startswith('_')]}"
        else:
            yield from _signature(name, thing)
    instance, reports = lopcore.Instance([[0, 2, 0], [0, 0, 1], [3, 0, 0]]), []
    result = lopcore.solve(instance, rounds=1, progress=reports.append)
    examples = {"Instance": instance, "Result": result, "Progress": reports[0]}
    for name, example in examples.items():
        yield from _members(name, example)
    for log in ("trace", "rounds", "windows", "proof"):
        fields = enumerate(getattr(result, log)[0]._fields)
        yield from (f"python Result.{log} has {field} at {place}" for place, field in fields)


def _actions(command):
    COMMANDS[command].add_arguments(parser := argparse.ArgumentParser())
    return parser._actions


def option_facts():
    for command in COMMANDS:
        for action in _actions(command):
            for flag in action.option_strings or [f"arguments {action.nargs}"]:
                yield f"command {command} {flag}" + " VALUE" * (action.nargs != 0)
                yield from (f"command {command} {flag} {word}" for word in action.choices or ())
    for method, (params, _) in METHODS.items():
        for field in dataclasses.fields(params):
            yield f"parameter {method} {field.name}"
            for word in field.metadata.get("choices", ()):
                yield f"parameter {method} {field.name} {word}"
    yield from (f"family {name}" for name in FAMILIES)
    yield from (f"study [{table}] {key}" for table, keys in KEYS.items() for key in keys)


def _printed(*arguments):
    with contextlib.redirect_stdout(out := io.StringIO()):
        assert cli.main(list(map(str, arguments))) == 0
    return out.getvalue()


def output_facts():
    six, results = FIXTURES / "six.lop", FIXTURES / "results-v1"
    for command, subject in (("solve", six), ("bound", six), ("status", results)):
        keys = json.loads(_printed(command, subject, "--json"))
        yield from (f"json {command} {key}" for key in keys)
    run, *_ = json.loads(_printed("report", results, "--format=json"))
    yield from (f"json report {key}" for key in run)

    (tables,) = (action.choices for action in _actions("report") if action.dest == "table")
    texts = {
        f"report {table}": _printed("report", results, "--format=csv", "--table", table)
        for table in tables
    }
    with tempfile.TemporaryDirectory() as folder:
        for table in ("ranking", "backward"):
            _printed("solve", six, f"--{table}", file := Path(folder, table))
            texts[f"solve {table}"] = file.read_text()
        texts["generate"] = _printed("generate", "planted", "--n=4", "--out", folder)
    for name, text in texts.items():
        columns = enumerate(text.splitlines()[0].split(","))
        yield from (f"csv {name} has {column} at {place}" for place, column in columns)


def facts():
    return {*python_facts(), *option_facts(), *output_facts()}


if __name__ == "__main__":
    print(*sorted(facts()), sep="\n")
