"""Adjacency lists: a node, and then each that it has an arc to."""

from lopcore.errors import InputError
from lopcore.readers.graphs.networks import from_network, parsed_by
from lopcore.readers.options import Options, Parsed
from lopcore.readers.text import Document


def recognises(document: Document) -> bool:
    return document.suffix in (".adjlist", ".adj")


def parse(document: Document, options: Options) -> Parsed:
    import networkx

    lines = []
    for number, line in document.lines():
        if "{" in line or "`" in line or "\x1b" in line:
            raise InputError(f"line {number}: holds more than the names of nodes")
        if words := line.partition("#")[0].replace(",", " ").split():
            lines.append(
                " ".join(
                    [words[0].removesuffix(":"), *(w for w in words[1:] if w not in (":", "->"))]
                )
            )
    graph = networkx.MultiDiGraph()
    return from_network(
        parsed_by(lambda: networkx.parse_adjlist(lines, create_using=graph), "list"), options
    )
