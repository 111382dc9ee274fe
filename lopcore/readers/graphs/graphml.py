"""GraphML."""

import re
import warnings

from lopcore.errors import InputError
from lopcore.readers.graphs.networks import from_network, parsed_by
from lopcore.readers.options import Options, Parsed
from lopcore.readers.text import Document


def recognises(document: Document) -> bool:
    return (
        bool(document.sample)
        and document.sample[0].lstrip().startswith("<")
        and (document.suffix == ".graphml" or any("<graphml" in line for line in document.sample))
    )


def parse(document: Document, options: Options) -> Parsed:
    import networkx

    text = re.sub(r"^\s*<\?xml[^>]*>", "", document.text())  # the text is decoded already
    if "<!ENTITY" in text:
        raise InputError("declares XML entities, which GraphML does not need")
    with warnings.catch_warnings(action="ignore"):
        graph = parsed_by(lambda: networkx.parse_graphml(text, force_multigraph=True), "GraphML")
    uncommented = "".join(
        part.partition("-->")[2] if k else part for k, part in enumerate(text.split("<!--"))
    )
    if (count := len(re.findall(r"<(?:\w+:)?edge[\s/>]", uncommented))) != graph.number_of_edges():
        raise InputError(
            f"has {count} edges, of which {graph.number_of_edges()} are in its first graph "
            "with an id "
            "of their own. Nested graphs and further graphs are not read"
        )
    return from_network(graph, options)
