"""The output formats of `gramind parse`."""

import json
from collections.abc import Iterable
from typing import Any

from spacy.tokens import Doc, DocBin

from ..annotation.extensions import span_hypotheses
from ..annotation.index import Extent, TreeIndex
from .formats import Job, Record

#: Some readers split lines at Unicode's other line breaks, so those are escaped.
_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def render(docs: Iterable[Doc], batch: list[Record], job: Job, key: str) -> bytes:
    """`key` is where the Docs have their trees."""
    if job.format == "spacy":
        return DocBin(docs=docs).to_bytes()
    lines = []
    for doc, record in zip(docs, batch, strict=True):
        index = TreeIndex(doc, key)
        roots = index.root_extents()
        # Apart from running text, a line without words still gives a line.
        for extent in roots if roots or job.input == "text" else [(0, 0)]:
            if job.format == "jsonl":
                line = _encode(_describe(doc, index, extent, record, job, key))
                lines.append(line.translate(_BREAKS) if _has_break(line) else line)
            else:
                lines.append(_brackets(doc, index, extent, job) if extent[1] else "")
    return "".join(f"{line}\n" for line in lines).encode()


def _has_break(line: str) -> bool:
    return any(chr(code) in line for code in _BREAKS)


def _brackets(doc: Doc, index: TreeIndex, extent: Extent, job: Job) -> str:
    if job.functions or job.indent or job.root is not None:
        return index.tree(doc, extent).format(job.functions, job.indent, job.root)
    return index.parse_string(doc, extent)


def _describe(
    doc: Doc, index: TreeIndex, extent: Extent, record: Record, job: Job, key: str
) -> dict[str, Any]:
    first, nodes = extent[0], index.within(extent)
    sentence, words = index.span(doc, extent) if nodes else doc[:0], index.words[slice(*extent)]
    origin, notes = sentence.start_char, list(map(index.note, nodes))
    chars = [index.offsets[token] - origin for token in index.tokens[slice(*extent)]]
    spans = [
        {
            "label": index.labels[node],
            "functions": note.functions,
            "start": (start := index.starts[node] - first),
            "end": (end := index.ends[node] - first),
            "start_char": chars[start],
            "end_char": chars[end - 1] + len(words[end - 1]),
            "category": note.category,
            "confidence": index.confidence(node),
        }
        for node, note in zip(nodes, notes, strict=True)
    ]
    is_recovered = any(note.hypothesis is not None for note in notes)
    return {
        "text": sentence.text,
        "offset": None if record.sentence else record.offset + origin,
        "tokens": words,
        "tags": index.tags(doc, extent),
        "tree": _brackets(doc, index, extent, job),
        "status": notes[0].status if notes else "parsed",
        "spans": spans,
        "hypotheses": [
            {"rule": str(hypothesis), "score": hypothesis.score}
            for hypothesis in (span_hypotheses(sentence, [key]) if is_recovered else ())
        ],
    }
