"""`gramind complexity`: the counted structures of each document."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from spacy.tokens import Doc

from ..analysis.complexity import require_penn, require_penn_trees, structures
from ..analysis.counting import counted_lines, total
from ..analysis.essays import Line, Written
from ..analysis.page import Counted
from ..annotation.index import index_of
from ..annotation.written import as_written
from ..pipeline.loading import parser_of
from ..trees.tree import Tree
from .jobs import EMPTY, STORED, Job, Origin, Record
from .processes import in_order
from .sources import batches_from, by_document, each_parsed
from .streaming import pipeline_for


def count_files(
    paths: Sequence[Path] | None, job: Job, jobs: int, explains: bool, count_headings: bool
) -> Iterator[Counted]:
    """In the order of the input. A document without words has its counts too."""
    batches = batches_from(paths, job, keeps_docs=True)
    counted = in_order(partial(_count_batch, job, explains), batches, jobs)
    for origin, parts in by_document(chain.from_iterable(counted)):
        shown = list[Line]() if explains else None
        counts = total(chain.from_iterable(parts), count_headings, shown)
        yield Counted(origin, counts, shown or [])


def _count_batch(job: Job, explains: bool, batch: list[Record]) -> list[tuple[Origin, list[Line]]]:
    kinds = {record.kind for record in batch}
    if kinds - {"trees", STORED, EMPTY}:
        component = parser_of(pipeline_for(Job(job.model, job.tagger, "tagged")))
        require_penn(component.labels, component.parser.known_tags, "the model")
    parsed = [(origin, parts or []) for origin, parts in each_parsed(job, batch, _of_tree, _of_doc)]
    for origin, records in by_document(parsed) if kinds & {"trees", STORED} else ():
        require_penn_trees([part.tree for parts in records for part in parts], origin.file)
    found = iter(structures([part.tree for _, parts in parsed for part in parts]))
    results = [(origin, list(counted_lines(parts, found, explains))) for origin, parts in parsed]
    if "trees" in kinds:  # brackets tell nothing of the layout, so none of them is a heading
        for line in chain.from_iterable(lines for _, lines in results):
            line.text = ""
    return results


def _of_tree(tree: Tree) -> list[Written]:
    return [Written(tree, [" "] * len(tree.words))] * bool(tree.words)


def _of_doc(doc: Doc, keys: Sequence[str]) -> list[Written]:
    index = index_of(doc, keys)
    return [as_written(index, doc, extent) for extent in index.root_extents()]
