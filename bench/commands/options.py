"""Options that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable

from lopcore import InputError
from lopcore.budget import DEFAULT_SECONDS
from lopcore.methods import find_method
from lopcore.params import unknown


def count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise ArgumentTypeError(f"expected a positive integer, not {text!r}")
    return int(text)


def add_solving_options(parser: ArgumentParser) -> None:
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument(
        "--time",
        type=float,
        metavar="S",
        help=f"wall seconds per run, set-up included (default: {DEFAULT_SECONDS:g})",
    )
    budget.add_argument(
        "--rounds",
        type=count,
        metavar="R",
        help="a budget of work: the same seed and team size give the same ordering",
    )
    parser.add_argument("--seed", type=int, metavar="S", help="random seed (default: 1)")
    parser.add_argument(
        "--bound",
        action="store_true",
        default=None,
        help="first spend up to a quarter of the budget on an upper bound",
    )
    parser.add_argument(
        "--param",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set a parameter of the methods that have it; may be repeated",
    )


def method_params(settings: Iterable[str], methods: Iterable[str]) -> dict[str, dict[str, object]]:
    """Sort NAME=VALUE settings by the methods that take them."""
    names = {method: find_method(method).params.names() for method in methods}
    params: dict[str, dict[str, object]] = {method: {} for method in names}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--param takes NAME=VALUE, not {setting!r}")
        takers = [method for method in names if name in names[method]]
        if not takers:
            raise unknown("parameter", name, (name for known in names.values() for name in known))
        for method in takers:
            params[method][name] = _value(text)
    return params


def _value(text: str) -> object:
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            continue
    return text
