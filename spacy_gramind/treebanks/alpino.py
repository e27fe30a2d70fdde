"""Alpino XML, as in the Alpino and Lassy treebanks."""

from collections.abc import Iterator
from functools import partial

from ..trees.tree import Tree
from .graphs import Node, continuous_tree, edges_of
from .source import Found, Source, each
from .xml_events import Event, xml_events


def read(source: Source) -> Found:
    return each(partial(_tree, source), _sentences(source))


def _sentences(source: Source) -> Iterator[list[Event]]:
    """The events of each outermost node."""
    events, depth, words = [], 0, 0
    for event in xml_events(source):
        if event.name == "node":
            events.append(event)
            depth += -1 if event.attributes is None else 1
            if not depth:
                yield events
                events, words = [], 0
            elif event.attributes is not None:
                words += "word" in event.attributes
                source.check_size(words, len(events) // 2, events[0].line)


def _tree(source: Source, events: list[Event]) -> Tree:
    """A node that only points to another by its index has no words, and so falls away."""
    path = [Node("")]
    for _, element, line in events:
        if element is None:
            path.pop()
            continue
        node = Node(element.get("cat", ""), edges_of(element.get("rel")))
        if word := element.get("word", "").strip():
            if not element.get("begin", "").isdecimal():
                raise source.error(f"the word {word!r} has no number in `begin`", line)
            node = Node(
                element.get("pt") or element.get("pos", ""), node.edges, word, int(element["begin"])
            )
        if path[-1].word:
            raise source.error(f"the word {path[-1].word!r} has nodes inside it", line)
        path[-1].children.append(node)
        path.append(node)
    return continuous_tree(path[0], source, events[0].line)
