"""The stored format: a versioned, checksummed msgpack envelope, and the grammar in it."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import srsly

from ..errors import GramindError, ModelError
from .grammar import SPECIAL_TAGS, Array, Grammar, Merge, Round, Rule

FORMAT_VERSION = 1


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


@contextmanager
def reporting_damage() -> Iterator[None]:
    """Turn whatever goes wrong in decoding stored data into one clear error."""
    try:
        yield
    except GramindError:
        raise
    except Exception as error:
        raise _damaged(f"{type(error).__name__}: {error}"[:200]) from error


def require(condition: object, what: str) -> None:
    if not condition:
        raise _damaged(f"bad {what}")


def _damaged(detail: str) -> ModelError:
    return ModelError(f"The gramind model is damaged ({detail}). Copy or train it again.")


def checked_table(stored: Any, limits: tuple[int, ...], what: str) -> Array:
    """An integer table in which each column lies between 0 and below its limit."""
    table = np.asarray(stored)
    require(table.dtype.kind == "i" and table.shape[1:] == (len(limits),), what)
    require(((table >= 0) & (table < limits)).all(), what)
    return table.astype(np.int64)


def grammar_to_dict(grammar: Grammar) -> dict[str, Any]:
    return {
        "tags": grammar.tags,
        "categories": grammar.categories,
        "rules": [tuple(rule) for rule in grammar.rules],
        "context_counts": grammar.context_counts.astype(np.int32),
        "rounds": [(r.leaves, [tuple(m) for m in r.merges], r.stop) for r in grammar.rounds],
        "aliases": dict(grammar.aliases),
    }


def grammar_from_dict(stored: dict[str, Any]) -> Grammar:
    tags, categories = tuple(stored["tags"]), tuple(stored["categories"])
    require(tags[:2] == SPECIAL_TAGS, "tags")
    require(all(isinstance(name, str) for name in tags + categories), "names")
    rules = tuple(Rule(c, tuple(children), n) for c, children, n in stored["rules"])
    limits = (len(categories), len(tags) ** 2, 2**31)
    grammar = Grammar(
        tags,
        categories,
        rules,
        checked_table(stored["context_counts"], limits, "contexts"),
        tuple(
            Round(tuple(map(tuple, leaves)), tuple(Merge(*m) for m in merges), stop)
            for leaves, merges, stop in stored["rounds"]
        ),
        dict(stored["aliases"]),
    )
    owners, frequencies, offsets, children = grammar.table
    checked_table(np.column_stack([owners, frequencies - 1]), (len(categories), 2**62), "rules")
    checked_table(children[:, None], (grammar.n_symbols,), "rules")
    require((np.diff(offsets) > 1).all(), "rules")
    return grammar
