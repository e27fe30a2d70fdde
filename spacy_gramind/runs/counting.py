"""`gramind complexity`: the counted structures of each document."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from spacy.tokens import Doc

from ..analysis.complexity import counts_of, require_penn, require_penn_trees, structures
from ..analysis.page import Counted, marked
from ..annotation.index import TreeIndex
from ..pipeline.loading import parser_of
from ..trees.tree import Tree
from .jobs import EMPTY, Job, Origin, Record
from .processes import in_order
from .sources import batches_from, by_document, each_parsed
from .streaming import pipeline_for

#: A record's counts, and its text with the marks.
Part = tuple[Counter[str], str]
#: A tree, and its words with the whitespace after each.
Sentence = tuple[Tree, list[tuple[str, str]]]


def count_files(
    paths: Sequence[Path] | None, job: Job, jobs: int, explains: bool
) -> Iterator[Counted]:
    """In the order of the input. A document without words has its counts too."""
    batches = in_order(partial(_count_batch, job, explains), batches_from(paths, job), jobs)
    for origin, parts in by_document(pair for batch in batches for pair in batch):
        counted = Counted(origin, Counter(), [])
        for counts, paragraph in parts:
            counted.counts.update(counts)
            counted.paragraphs.extend([paragraph] * bool(paragraph))
        yield counted


def _count_batch(job: Job, explains: bool, batch: list[Record]) -> list[tuple[Origin, Part]]:
    for origin, records in by_document(
        (record.origin, record) for record in batch if record.kind == "trees"
    ):
        require_penn_trees([record.sentence for record in records if record.sentence], origin.file)
    if any(record.kind not in ("trees", EMPTY) for record in batch):
        component = parser_of(pipeline_for(Job(job.model, job.tagger, "tagged")))
        require_penn(component.labels, component.parser.known_tags, "the model")
    parsed = each_parsed(job, batch, _of_tree, partial(_of_doc, explains))
    found = iter(structures([tree for _, sentences in parsed for tree, _ in sentences or ()]))
    parts = []
    for origin, sentences in parsed:
        counts, pieces = Counter[str](), []
        for (tree, words), matches in zip(sentences or (), found, strict=False):
            counts.update(counts_of(tree, matches))
            pieces += [marked(tree, matches, words)] if explains else []
        parts.append((origin, (counts, "".join(pieces))))
    return parts


def _of_tree(tree: Tree) -> list[Sentence]:
    return [(tree, [(word, " ") for word in tree.words])]


def _of_doc(explains: bool, doc: Doc, keys: Sequence[str]) -> list[Sentence]:
    index = TreeIndex(doc, keys[0])
    words = _as_written(doc.text, index) if explains else []
    return [
        (index.bare_tree(doc, extent), words[slice(*extent)]) for extent in index.root_extents()
    ]


def _as_written(text: str, index: TreeIndex) -> list[tuple[str, str]]:
    """Each word, and the whitespace after it."""
    starts = [index.offsets[token] for token in index.tokens]
    return [
        (word := index.texts[token], text[start + len(word) : stop])
        for token, start, stop in zip(index.tokens, starts, [*starts[1:], len(text)], strict=False)
    ]
