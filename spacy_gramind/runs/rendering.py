"""The output formats of `gramind parse`."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc, DocBin

from ..annotation.conllu import word_rows
from ..annotation.extensions import hypotheses_in
from ..annotation.index import TreeIndex
from ..annotation.spans import read_confidence, read_note
from ..annotation.words import DocWords
from ..attachment.head import ROOT
from ..dependencies.relations import NO_SCHEME, UD
from ..pipeline.loading import keys_of, scheme_in
from ..trees.tree import Tree
from ..trees.writing import bare_line
from ..view import Extent
from .jobs import Job, Record
from .spreadsheets import TABLES, id_cell, json_line, spreadsheet_lines


class Row(NamedTuple):
    """A sentence in a table."""

    file: str
    id: Any
    offset: int | None
    text: str
    tree: str
    status: str | None


COLUMNS = Row._fields


def header(job: Job) -> bytes:
    lines = spreadsheet_lines([COLUMNS], job.format) if job.format in TABLES else ()
    return "".join(f"{line}\n" for line in lines).encode()


def render(docs: Iterable[Doc], batch: list[Record], job: Job, nlp: Language) -> bytes:
    if job.format == "spacy":
        return DocBin(docs=docs).to_bytes()
    lines, (key,) = [], keys_of(nlp)
    if job.format == "conllu":
        return "".join(_as_conllu(list(docs), batch, job, key, scheme_in(nlp))).encode()
    for doc, record in zip(docs, batch, strict=True):
        index = TreeIndex(doc, key).keep_tags()
        roots = index.root_extents()
        # Apart from running text, a line without words still gives a line.
        for extent in roots if roots or job.input == "text" else [(0, 0)]:
            if job.format == "ptb":
                lines.append(_brackets(doc, index, extent, job) if extent[1] else "")
            elif job.format == "brackets":
                lines.append(bare_line(_tree(doc, index, extent, job)) if extent[1] else "")
            elif job.format == "jsonl":
                lines.append(_as_json(doc, index, extent, record, job))
            elif job.format == "xlsx":  # the rows of all batches are put together later
                lines.append(json_line(_row(doc, index, extent, record, job)))
            else:
                row = _row(doc, index, extent, record, job)
                lines += spreadsheet_lines([row._replace(id=id_cell(row.id))], job.format)
    return "".join(f"{line}\n" for line in lines).encode()


def _as_conllu(
    docs: list[Doc], batch: list[Record], job: Job, key: str, scheme: str
) -> Iterator[str]:
    words, first = word_rows(DocWords(docs), "root" if scheme == UD else ROOT), 0
    for doc, record in zip(docs, batch, strict=True):
        index, has_arcs = TreeIndex(doc, key).keep_tags(), doc.has_annotation("DEP")
        for start, end in index.root_extents():
            row = _row(doc, index, (start, end), record, job)
            about: dict[str, Any] = {"dependency_scheme": scheme if has_arcs else NO_SCHEME}
            about |= {"file": row.file, "id": row.id, "offset": row.offset, "text": row.text}
            for name, value in (about | {"constituency": row.tree}).items():
                if value is not None:
                    yield f"# {name} = {' '.join(str(value).split())}\n"
            tags = index.tags(doc, (start, end))
            for number, (tag, cells) in enumerate(
                zip(tags, words[first + start : first + end], strict=True), 1
            ):
                yield f"{number}\t{cells[0]}\t{tag}\t{cells[1]}\n"
            yield "\n"
        first += len(index.words)


def _brackets(doc: Doc, index: TreeIndex, extent: Extent, job: Job) -> str:
    if not (job.functions or job.indent or job.root is not None or job.binarize):
        return index.parse_string(doc, extent)
    return _tree(doc, index, extent, job).format(job.functions, job.indent, job.root)


def _tree(doc: Doc, index: TreeIndex, extent: Extent, job: Job) -> Tree:
    tree = index.tree(doc, extent)
    return tree.binarize(job.binarize, job.collapse_unary) if job.binarize else tree


def _row(doc: Doc, index: TreeIndex, extent: Extent, record: Record, job: Job) -> Row:
    note, origin = index.root_note(extent), index.word_offsets[extent[0]] if extent[1] else 0
    return Row(
        record.origin.file,
        record.origin.id,
        None if record.sentence else record.offset + origin,
        index.text(extent),
        _brackets(doc, index, extent, job),
        note.status if note else "parsed",
    )


def _as_json(doc: Doc, index: TreeIndex, extent: Extent, record: Record, job: Job) -> str:
    row = _row(doc, index, extent, record, job)
    spans = ", ".join(_spans_as_json(index, extent))
    hypotheses = () if row.status == "parsed" else hypotheses_in(doc, index, extent)
    before = {
        "text": row.text,
        "offset": row.offset,
        "tokens": index.words[slice(*extent)],
        "tags": index.tags(doc, extent),
        "tree": row.tree,
        "status": row.status,
    }
    rules = [{"rule": str(hypothesis), "score": hypothesis.score} for hypothesis in hypotheses]
    after = json_line({"hypotheses": rules, "file": row.file, "id": row.id})
    return f'{json_line(before)[:-1]}, "spans": [{spans}], {after[1:]}'


def _spans_as_json(index: TreeIndex, extent: Extent) -> Iterator[str]:
    """Spans are many and much alike, so their text is put together from cached parts."""
    nodes, first = index.within(extent), extent[0]
    part, offsets = slice(nodes.start, nodes.stop), index.word_offsets
    columns = index.starts[part], index.ends[part], index.labels[part], *index.as_stored(nodes)
    for start, end, label, note, confidence in zip(*columns, strict=True):
        opening, closing = _span_parts(label, note)
        stop = offsets[end - 1] + len(index.texts[index.tokens[end - 1]])
        yield (
            f'{opening}{start - first}, "end": {end - first}, '
            f'"start_char": {offsets[start] - offsets[first]}, '
            f'"end_char": {stop - offsets[first]}{closing}{_confidence(confidence)}}}'
        )


@lru_cache(maxsize=2**14)
def _span_parts(label: str, note: str) -> tuple[str, str]:
    """The JSON before a span's start, and between its last position and its confidence."""
    category, functions = read_note(note).category, read_note(note).functions
    return (
        f'{{"label": {json_line(label)}, "functions": {json_line(functions)}, "start": ',
        f', "category": {json_line(category)}, "confidence": ',
    )


@lru_cache(maxsize=2**11)
def _confidence(text: str) -> str:
    return json_line(read_confidence(text))
