"""The output formats of `gramind parse`."""

from collections.abc import Iterable
from typing import Any

from spacy.tokens import Doc, DocBin

from ..annotation.extensions import hypotheses_in
from ..annotation.index import Extent, TreeIndex
from .jobs import Job, Record
from .spreadsheets import TABLES, id_cell, json_line, spreadsheet_lines

COLUMNS = ("file", "id", "offset", "text", "tree", "status")


def header(job: Job) -> bytes:
    lines = spreadsheet_lines([COLUMNS], job.format) if job.format in TABLES else ()
    return "".join(f"{line}\n" for line in lines).encode()


def render(docs: Iterable[Doc], batch: list[Record], job: Job, key: str) -> bytes:
    """`key` is where the Docs have their trees."""
    if job.format == "spacy":
        return DocBin(docs=docs).to_bytes()
    lines = []
    for doc, record in zip(docs, batch, strict=True):
        index = TreeIndex(doc, key).keep_tags(doc)
        roots = index.root_extents()
        # Apart from running text, a line without words still gives a line.
        for extent in roots if roots or job.input == "text" else [(0, 0)]:
            if job.format == "ptb":
                lines.append(_brackets(doc, index, extent, job) if extent[1] else "")
                continue
            described = _describe(doc, index, extent, record, job)
            if job.format == "jsonl":
                lines.append(json_line(described))
            elif job.format == "xlsx":  # the rows of all batches are put together later
                lines.append(json_line([described[column] for column in COLUMNS]))
            else:
                described["id"] = id_cell(described["id"])
                lines += spreadsheet_lines([[described[column] for column in COLUMNS]], job.format)
    return "".join(f"{line}\n" for line in lines).encode()


def _brackets(doc: Doc, index: TreeIndex, extent: Extent, job: Job) -> str:
    if not (job.functions or job.indent or job.root is not None or job.binarize):
        return index.parse_string(doc, extent)
    tree = index.tree(doc, extent)
    if job.binarize:
        tree = tree.binarize(job.binarize, job.collapse_unary)
    return tree.format(job.functions, job.indent, job.root)


def _describe(
    doc: Doc, index: TreeIndex, extent: Extent, record: Record, job: Job
) -> dict[str, Any]:
    first, nodes = extent[0], index.within(extent)
    words, tokens = index.words[slice(*extent)], index.tokens[slice(*extent)]
    origin, notes = index.offsets[tokens[0]] if tokens else 0, list(map(index.note, nodes))
    chars = [index.offsets[token] - origin for token in tokens]
    stops = [char + len(index.texts[token]) for char, token in zip(chars, tokens, strict=True)]
    spans = [
        {
            "label": index.labels[node],
            "functions": note.functions,
            "start": (start := index.starts[node] - first),
            "end": (end := index.ends[node] - first),
            "start_char": chars[start],
            "end_char": stops[end - 1],
            "category": note.category,
            "confidence": index.confidence(node),
        }
        for node, note in zip(nodes, notes, strict=True)
    ]
    is_recovered = any(note.hypothesis is not None for note in notes)
    return {
        "text": index.text(extent),
        "offset": None if record.sentence else record.offset + origin,
        "tokens": words,
        "tags": index.tags(doc, extent),
        "tree": _brackets(doc, index, extent, job),
        "status": notes[0].status if notes else "parsed",
        "spans": spans,
        "hypotheses": [
            {"rule": str(hypothesis), "score": hypothesis.score}
            for hypothesis in (hypotheses_in(doc, index, extent) if is_recovered else ())
        ],
        "file": record.origin.file,
        "id": record.origin.id,
    }
