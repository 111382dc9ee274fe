"""A JSON list with one object, and one line, per run."""

import json

from bench.record import Summary


def render(runs: list[Summary]) -> str:
    return "[\n" + ",\n".join(json.dumps(run.to_json()) for run in runs) + "\n]\n"
