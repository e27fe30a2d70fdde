"""The input and output formats of `gramind parse`."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, DocBin

from ..annotation.extensions import span_hypotheses
from ..annotation.index import Extent, TreeIndex
from ..annotation.whitespace import set_sentence_starts
from ..treebanks.tagged import parse_tagged, split_tokens
from ..trees.tree import Tree
from .loading import given_docs, run

#: A paragraph longer than this is cut, at a line's or sentence's end if there is one.
MAX_PARAGRAPH_CHARS = 50_000


@dataclass(frozen=True)
class Job:
    """What to load, and the formats. It is all that a worker needs to know."""

    model: str | None = None
    tagger: str | None = None
    input: str = "text"
    format: str = "ptb"
    encoding: str | None = None
    #: Whether labels are written with their function tags.
    functions: bool = False


class Record(NamedTuple):
    """A line or a paragraph, and where it starts in its file."""

    text: str
    source: str
    line: int
    offset: int


def records(lines: Iterable[str], source: str, kind: str) -> Iterator[Record]:
    """Paragraphs for running text, and lines for all else."""
    held: list[str] = []
    first = start = offset = 0
    for number, line in enumerate(lines, 1):
        if kind != "text":
            yield Record(line, source, number, offset)
        else:
            if held and (not line.strip() or offset + len(line) - start > MAX_PARAGRAPH_CHARS):
                yield from _cut(Record("\n".join(held), source, first, start))
                held = []
            if line.strip():
                first, start = (first, start) if held else (number, offset)
                held.append(line)
        offset += len(line) + 1
    if held:
        yield from _cut(Record("\n".join(held), source, first, start))


def _cut(record: Record) -> Iterator[Record]:
    text, start = record.text, 0
    while len(text) - start > MAX_PARAGRAPH_CHARS:
        limit = start + MAX_PARAGRAPH_CHARS
        ends = (text.rfind(mark, start + 1, limit) + len(mark) for mark in (". ", " "))
        end = next((end for end in ends if end > start + 2), limit)
        yield record._replace(text=text[start:end], offset=record.offset + start)
        start = end
    yield record._replace(text=text[start:], offset=record.offset + start)


def parse_records(nlp: Language, batch: list[Record], kind: str) -> Iterator[Doc]:
    if kind == "text":
        return nlp.pipe(record.text for record in batch)
    if kind == "lines":
        return run(nlp, (_one_sentence(nlp.tokenizer(r.text)) for r in batch), tagged=False)
    if kind == "tokens":
        trees = [Tree(tuple(split_tokens(record.text)), ()) for record in batch]
    else:
        trees = [parse_tagged(record.text, record.source, record.line) for record in batch]
    return run(nlp, given_docs(nlp, trees, kind == "tagged"), kind == "tagged")


def _one_sentence(doc: Doc) -> Doc:
    return set_sentence_starts(doc, np.where(np.arange(len(doc)), -1, 1))


def render(docs: Iterable[Doc], batch: list[Record], job: Job) -> bytes:
    if job.format == "spacy":
        return DocBin(docs=docs).to_bytes()
    lines = []
    for doc, record in zip(docs, batch, strict=True):
        index = TreeIndex(doc)
        roots = [node[:2] for node in index.nodes if node.parent < 0]
        # Apart from running text, a line without words still gives a line.
        for extent in roots if roots or job.input == "text" else [(0, 0)]:
            if job.format == "jsonl":
                lines.append(_json_line(_describe(doc, index, extent, record, job)))
            else:
                lines.append(index.tree(doc, extent).format(job.functions) if extent[1] else "")
    return "".join(f"{line}\n" for line in lines).encode()


def _json_line(value: Any) -> str:
    """Some readers split lines at Unicode's other line breaks, so those are escaped."""
    breaks = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
    line = json.dumps(value, ensure_ascii=False)
    return line if line.isascii() else line.translate(breaks)


def _describe(
    doc: Doc, index: TreeIndex, extent: Extent, record: Record, job: Job
) -> dict[str, Any]:
    first = extent[0]
    tree, sentence = index.tree(doc, extent), index.span(doc, extent) if extent[1] else doc[:0]
    chars = [index.chars[token] for token in index.tokens[first : extent[1]]]
    origin = chars[0][0] if chars else 0
    root = index.root(extent)
    return {
        "text": sentence.text,
        "offset": record.offset + origin,
        "tokens": tree.words,
        "tags": tree.tags,
        "tree": tree.format(job.functions),
        "status": root.note.status if root else "parsed",
        "spans": [
            {
                "label": node.label,
                "functions": node.note.functions,
                "start": node.start - first,
                "end": node.end - first,
                "start_char": chars[node.start - first][0] - origin,
                "end_char": sum(chars[node.end - first - 1]) - origin,
                "category": node.note.category,
                "confidence": node.confidence,
            }
            for node in map(index.nodes.__getitem__, index.within(extent))
        ],
        "hypotheses": [
            {"rule": str(hypothesis), "score": hypothesis.score}
            for hypothesis in (span_hypotheses(sentence) if tree.hypothesised else ())
        ],
    }
