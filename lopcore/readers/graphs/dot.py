"""Graphviz's DOT, through pydot."""

import re
import warnings
from collections.abc import Mapping
from itertools import accumulate, product
from typing import Any

from lopcore.errors import InputError
from lopcore.readers.arcs import ArcList, graph_of
from lopcore.readers.graphs.networks import UNDIRECTED, parsed_by, weight_of
from lopcore.readers.options import Options, Parsed
from lopcore.readers.text import Document

_MOST_DEPTH = 6  # the parser's time doubles with each level
_ID = re.compile(r'"((?:[^"\\]|\\.)*)"|(<.*>|[^:]*)', re.DOTALL)  # what follows a colon is a port

_Arc = tuple[str, str, dict[str, str]]


def recognises(document: Document) -> bool:
    lines = (
        line[:200]
        for line in document.sample
        if not line.lstrip().startswith(("#", "//", "/*", "*"))
    )
    found = re.match(r'(?i)\s*(strict\s+)?(di)?graph\b\s*("[^"]*"|\w*)\s*\{', " ".join(lines))
    return document.suffix in (".dot", ".gv") or bool(found)


def parse(document: Document, options: Options) -> Parsed:
    text = document.text()
    braces = re.findall(r"[{}]", re.sub(r'"[^"]*"', "", text))
    if max(accumulate(1 if brace == "{" else -1 for brace in braces), default=0) > _MOST_DEPTH:
        raise InputError("is DOT that is nested too deeply")
    with warnings.catch_warnings(action="ignore"):
        from pydot.dot_parser import graphparser

        graph, *others = parsed_by(
            lambda: list(graphparser.parse_string(text, parse_all=True)), "DOT"
        )
    if others:
        raise InputError("holds several graphs")
    if graph.get_type().lower() != "digraph":
        raise InputError(UNDIRECTED)
    arcs, found = ArcList(options), list[_Arc]()
    for node in _walk(graph.obj_dict, {}, found):
        arcs.declare(node)
    if graph.get_strict():
        found = list({arc[:2]: arc for arc in found}.values())
    for tail, head, attributes in found:
        arcs.add(
            tail,
            head,
            1 if options.unweighted else weight_of(_plain(attributes.get("weight", "1"))),
        )
    notes = [
        f"the {name} of arcs is left out: an arc is as written, and counts its weight or 1"
        for name in ("label", "dir")
        if any(name in attributes for *_, attributes in found)
    ]
    return graph_of(*arcs.columns(), notes)


def _plain(name: object) -> str:
    found = _ID.match(str(name))
    assert found
    return found[2] if found[1] is None else found[1].replace('\\"', '"')


def _walk(graph: Mapping[str, Any], defaults: dict[str, str], arcs: list[_Arc]) -> list[str]:
    """Add a graph's arcs, and return its nodes. An arc's end may be a whole subgraph."""
    kinds = ("nodes", "edges", "subgraphs")
    parts = [part for kind in kinds for same in graph[kind].values() for part in same]
    nodes: list[str] = []
    groups: dict[int, list[str]] = {}

    def members(end: Any) -> list[str]:
        if not isinstance(end, Mapping):
            return [_plain(end)]
        if id(end) not in groups:  # in a chain, it is the end of two arcs
            groups[id(end)] = _walk(end, defaults, arcs)
        return groups[id(end)]

    for part in sorted(parts, key=lambda part: part.get("sequence") or 0):
        if "points" in part:
            tails, heads = map(members, part["points"])
            arcs += [(a, b, defaults | dict(part["attributes"])) for a, b in product(tails, heads)]
            nodes += tails + heads
        elif "nodes" in part:
            nodes += _walk(part, defaults, arcs)
        elif part["name"] == "edge":
            defaults = defaults | dict(part["attributes"])
        elif part["name"] not in ("node", "graph"):
            nodes.append(_plain(part["name"]))
    return list(dict.fromkeys(nodes))
