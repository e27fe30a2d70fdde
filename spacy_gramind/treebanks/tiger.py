"""TIGER-XML, as in the TIGER, NEGRA and SMULTRON treebanks."""

import os
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ..errors import GramindWarning
from ..trees.tree import Tree
from .graphs import Node, continuous_tree, edges_of, under_one_root
from .source import Found, Source, each
from .xml_events import Event, xml_events

_PARTS = ("t", "nt", "edge")


def read(source: Source) -> Found:
    return each(partial(_tree, source), _graphs(source))


def _graphs(source: Source) -> Iterator[list[Event]]:
    """Each graph's own start, and those of its words, phrases and primary edges."""
    graph: list[Event] = []
    words = 0
    for event in xml_events(source):
        if event.name == "subcorpus" and (file := (event.attributes or {}).get("external")):
            _warn_of_part(source, file.removeprefix("file:"))
        if event.name == "graph":
            if event.attributes is None and graph:
                yield graph
            graph, words = [] if event.attributes is None else [event], 0
        elif graph and event.name in _PARTS and event.attributes is not None:
            graph.append(event)
            source.check_size(words := words + (event.name == "t"), len(graph), graph[0].line)


def _warn_of_part(source: Source, file: str) -> None:
    """A file never makes us open another. A folder's files are all read, and each once."""
    if source.is_named or "/" in file or not os.path.exists(Path(source.name).parent / file):  # noqa: PTH110
        advice = "put both in one folder, and name that folder to read them all"
        message = f"{source.name}: a subcorpus is in {file}, which is not read from here; {advice}"
        warnings.warn(message, GramindWarning, 2)


def _tree(source: Source, graph: list[Event]) -> Tree:
    nodes: dict[str, Node] = {}
    edges, phrase = [], None
    for name, given, line in graph[1:]:
        attributes = {key.rpartition(":")[2]: value.strip() for key, value in (given or {}).items()}
        if name == "edge":
            if phrase:
                edges.append((phrase, attributes.get("idref", ""), attributes.get("label"), line))
            continue
        if attributes.get("id", "") in nodes or "id" not in attributes:
            raise source.error(f"a <{name}> has no id of its own", line)
        if name == "nt":
            phrase = nodes[attributes["id"]] = Node(attributes.get("cat", ""))
        elif (word := attributes.get("word", attributes.get("form"))) is None:
            raise source.error("a <t> has no word", line)
        else:
            tag = attributes.get("pos") or attributes.get("tag", "")
            phrase, nodes[attributes["id"]] = None, Node(tag, (), word or None, len(nodes))
    for parent, child, label, line in edges:
        if child not in nodes:
            raise source.error(f"an edge points to {child!r}, which the sentence lacks", line)
        nodes[child].edges = edges_of(label)
        parent.children.append(nodes[child])
    line = graph[0].line
    return continuous_tree(under_one_root(list(nodes.values()), source, line), source, line)
