"""Parsers as bytes. docs/formats.md describes the fields."""

import zlib
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import srsly
from thinc.api import Model

from ..attachment.head import ArcHead
from ..chart.settings import ChartSettings
from ..checks import reporting_damage, require
from ..context.labels import ChainTable
from ..context.lexical import LexicalContext, n_label_outputs
from ..context.model import ContextModel
from ..context.tags import TagContext
from ..errors import ModelError
from ..grammar.grammar import Grammar
from ..grammar.storage import grammar_from_dict, grammar_to_dict
from ..network.embed import load_weights
from ..shapes.counts import Shapes
from .arcs import ArcParser
from .base import Parser
from .chart_parser import ChartParser
from .segmentation import SegmentationParser

FORMAT_VERSION = 5


def seal(payload: dict[str, Any]) -> bytes:
    body = srsly.msgpack_dumps(payload)
    envelope = {"format": FORMAT_VERSION, "crc32": zlib.crc32(body), "body": body}
    return srsly.msgpack_dumps(envelope)


def unseal(data: bytes) -> dict[str, Any]:
    with reporting_damage():
        envelope = srsly.msgpack_loads(data)
        if envelope["format"] > FORMAT_VERSION:
            raise ModelError(
                f"The model has format {envelope['format']}, but this spacy-gramind "
                f"reads formats up to {FORMAT_VERSION}. Upgrade spacy-gramind."
            )
        require(zlib.crc32(envelope["body"]) == envelope["crc32"], "checksum")
        return srsly.msgpack_loads(envelope["body"])


def parser_to_bytes(parser: Parser) -> bytes:
    if isinstance(parser, ArcParser):
        return seal({"kind": "arcs"})
    if isinstance(parser, SegmentationParser):
        return seal({"kind": "segmentation", **parser.to_dict()})
    if not isinstance(parser, ChartParser):
        raise TypeError(f"Cannot store a {type(parser).__name__}")
    return seal(
        {
            "kind": "lexical" if isinstance(parser.context, LexicalContext) else "tags",
            "grammar": grammar_to_dict(parser.grammar),
            "settings": asdict(parser.settings),
            "labels": parser.labels and _labels_to_dict(parser.labels),
            "context": parser.context.to_dict(),
        }
    )


def parser_from_bytes(
    data: bytes, network: Model, network_of: Callable[[dict[str, Any]], Model] | None = None
) -> Parser:
    """A lexical parser's weights are loaded into `network`.

    `en_trf`'s network stands in no config, nor does a package's parser in another pipeline.
    They have their sizes with them, for `network_of`.
    """
    stored = unseal(data)
    with reporting_damage():
        if stored["kind"] == "arcs":
            return ArcParser()
        if stored["kind"] == "segmentation":
            return SegmentationParser.from_dict(stored)
        grammar = grammar_from_dict(stored["grammar"])
        settings = ChartSettings(**stored["settings"])
        labels = _chain_table(stored["labels"]) if stored["labels"] else None
        context: ContextModel
        if stored["kind"] == "tags":
            context = TagContext.from_dict(stored["context"], grammar, settings, labels)
        else:
            require(stored["kind"] == "lexical", "kind")
            if network_of and stored["context"].get("head"):
                network = network_of(stored["context"]["head"])
            # Popped, so that these bytes are freed before the grammar is compiled.
            _load_network(network, stored["context"].pop("network"), grammar, labels)
            shapes = stored["context"].get("shapes")
            context = LexicalContext(
                grammar, settings, network, labels, shapes and Shapes.from_dict(shapes)
            )
        parser = ChartParser(grammar, context, settings, labels)
        require(parser.compiled, "rules")  # now, so that no Doc waits for it or fails on it
        return parser


def with_attachment(data: bytes, head: bytes | None) -> bytes:
    """Put a stored head into a stored parser, for where a model is one string of bytes."""
    return srsly.msgpack_dumps(srsly.msgpack_loads(data) | {"arcs": head}) if head else data


def attachment_of(data: bytes) -> bytes | None:
    return srsly.msgpack_loads(data).get("arcs")


def head_to_bytes(head: ArcHead) -> bytes:
    return seal({"kind": "head", **head.to_dict()})


def head_from_bytes(data: bytes) -> ArcHead:
    stored = unseal(data)
    with reporting_damage():
        return ArcHead.from_dict(stored)


def _labels_to_dict(labels: ChainTable) -> dict[str, Any]:
    return {"chains": labels.entries, "root": labels.root, "functions": labels.functions}


def _chain_table(stored: dict[str, Any]) -> ChainTable:
    chains = tuple(map(tuple, stored["chains"]))
    sound = all(chain and all(isinstance(x, str) and x for x in chain) for chain in chains[1:])
    require(sound and chains[0] == () and 0 < stored["root"] < len(chains), "labels")
    functions = tuple((label, tag) for label, tag in stored.get("functions", ()))
    require(all(isinstance(x, str) and x for pair in functions for x in pair), "function tags")
    return ChainTable(chains, stored["root"], functions)


def _load_network(network: Model, data: bytes, grammar: Grammar, labels: ChainTable | None) -> None:
    try:
        load_weights(network, data)
    except ValueError as error:
        raise ModelError(
            f"The gramind weights do not fit the model in the config: {error}"
        ) from None
    scorer = network.get_ref("scorer")
    outputs, origins = scorer.get_param("categories").shape[-1], grammar.origins
    highest = max(map(max, origins.categories)) if origins else len(grammar.categories) - 1
    require(highest < outputs if origins else highest == outputs - 1, "network")
    require(scorer.get_param("labels").shape[-1] == n_label_outputs(labels), "network")
