"""`gramind complexity`: the counted structures of each document."""

import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from typing import NamedTuple

from spacy.tokens import Doc

from ..analysis.complexity import FOREIGN_COUNTS, Scheme, scheme_of, table_row
from ..analysis.counting import counted_lines, total
from ..analysis.essays import Line, Written
from ..analysis.page import Counted
from ..analysis.tables import require_roles
from ..annotation.index import TreeIndex, index_key
from ..annotation.written import as_written
from ..documents.document import BODY, HEADING
from ..errors import GramindWarning
from ..pipeline.loading import parser_of
from ..trees.tree import Tree
from .jobs import EMPTY, STORED, Job, Origin, Record
from .pipelines import pipeline_for
from .processes import in_order
from .sources import batches_from, by_document, each_parsed, take_roles


class Options(NamedTuple):
    explains: bool = False
    count_headings: bool = False
    is_detailed: bool = False


class _Part(NamedTuple):
    """A record's lines, the counts that its labels allow, and what to say of those."""

    lines: list[Line]
    given: tuple[str, ...]
    remark: str | None


def count_files(
    paths: Sequence[Path] | None, job: Job, jobs: int, options: Options
) -> Iterator[Counted]:
    """In the order of the input. A document without words has its counts too."""
    batches, remarks = batches_from(paths, job, keeps_docs=True), set[str | None]([None])
    counted = in_order(partial(_count_batch, job, options), batches, jobs)
    for origin, parts in by_document(chain.from_iterable(counted)):
        first, shown = next(parts), list[Line]() if options.explains else None
        lines = chain.from_iterable(part.lines for part in chain([first], parts))
        counts = total(lines, options.count_headings, shown)
        if first.remark not in remarks:
            remarks.add(first.remark)
            warnings.warn(str(first.remark), GramindWarning, 2)
        given = FOREIGN_COUNTS if origin.foreign else first.given
        yield Counted(origin, table_row(counts, given, options.is_detailed), shown or [])


def _count_batch(job: Job, options: Options, batch: list[Record]) -> list[tuple[Origin, _Part]]:
    kinds, results = {record.kind for record in batch}, []
    of_model = None
    if kinds - {"trees", STORED, EMPTY}:
        component = parser_of(pipeline_for(Job(job.model, job.tagger, "tagged")))
        take_roles(job)
        of_model = Scheme(
            require_roles(component.labels, component.parser.known_tags), options.is_detailed
        )
    of_doc = partial(_of_doc, not of_model or not of_model.is_l2sca or options.is_detailed)
    parsed = ((origin, parts or []) for origin, parts in each_parsed(job, batch, _of_tree, of_doc))
    for _, group in groupby(parsed, lambda pair: None if of_model else pair[0].number[0]):
        records = list(group)
        trees = [part.tree for _, parts in records for part in parts]
        scheme = of_model or scheme_of(trees, options.is_detailed)
        found, described = iter(scheme.structures(trees)), (scheme.counts, scheme.remark)
        results += [
            (
                origin,
                _Part(
                    list(counted_lines(parts, found, scheme.roles, options.explains)), *described
                ),
            )
            for origin, parts in records
        ]
    for record, (_, part) in zip(batch, results, strict=True):
        for line in part.lines:
            line.is_marked = record.role == HEADING
            # Brackets and tokens tell nothing of the layout, so none of them is a heading.
            if record.sentence or record.role == BODY:
                line.text = ""
    return results


def _of_tree(tree: Tree) -> list[Written]:
    return [Written(tree, [" "] * len(tree.words))] * bool(tree.words)


def _of_doc(functions: bool, doc: Doc, keys: Sequence[str]) -> list[Written]:
    index = TreeIndex(doc, index_key(doc, keys)).keep_tags()
    return [as_written(index, doc, extent, functions) for extent in index.root_extents()]
