"""`gramind complexity`: the counted structures of each document."""

import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from typing import NamedTuple

from spacy.tokens import Doc

from ..analysis.complexity import FOREIGN_COUNTS, Scheme, table_row
from ..analysis.counting import counted_lines, total
from ..analysis.essays import Line, Written
from ..analysis.page import Counted
from ..analysis.tables import PENN, Roles, code_for, require_roles
from ..annotation.index import TreeIndex, index_key
from ..annotation.written import as_written
from ..documents.document import BODY, HEADING
from ..errors import GramindWarning
from ..pipeline.loading import parser_of
from ..trees.tree import Tree
from .jobs import Job, Origin, Record
from .pipelines import pipeline_to_inspect
from .processes import in_order
from .sources import batches_from, by_document, each_parsed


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
    """Trees that record no roles are judged by the labels of their whole file in the batch."""
    parsed = each_parsed(
        job, batch, _of_tree, partial(_of_doc, options.is_detailed or bool(job.roles))
    )
    pairs, results = zip(batch, (parts or ([], "") for _, parts in parsed), strict=True), []
    for _, group in groupby(pairs, lambda pair: pair[1][1] or pair[0].origin.number[0]):
        records = list(group)
        trees = [part.tree for _, (parts, _) in records for part in parts]
        _, (_, recorded) = records[0]
        scheme = Scheme(_roles_of(job, trees, recorded), options.is_detailed)
        found = iter(scheme.structures(trees))
        for record, (parts, _) in records:
            lines = list(counted_lines(parts, found, scheme.roles, options.explains))
            for line in lines:
                line.is_marked = record.role == HEADING
                # Brackets and tokens tell nothing of the layout, so none of them is a heading.
                if record.sentence or record.role == BODY:
                    line.text = ""
            results.append((record.origin, _Part(lines, scheme.counts, scheme.remark)))
    return results


def _roles_of(job: Job, trees: Sequence[Tree], recorded: str) -> Roles:
    if recorded and not job.roles:
        return require_roles((), (), recorded)
    labels = [label for tree in trees for *_, label in tree.brackets]
    tags = {tag for tree in trees for tag in tree.tags}
    if not tags and job.model:  # an empty document gets the columns that the others have
        recorded = parser_of(pipeline_to_inspect(job)).resolved.roles
    return require_roles(labels, tags, code_for(labels, tags, job.table) if job.roles else recorded)


def _of_tree(tree: Tree) -> tuple[list[Written], str]:
    return [Written(tree, [" "] * len(tree.words))] if tree.words else [], ""


def _of_doc(needs_functions: bool, doc: Doc, keys: Sequence[str]) -> tuple[list[Written], str]:
    """Return the Doc's trees, and the roles that they record. L2SCA reads no function tags."""
    index = TreeIndex(doc, index_key(doc, keys)).keep_tags()
    recorded = index.recorded_roles((0, len(index.words)))
    functions = needs_functions or recorded != PENN
    return [as_written(index, doc, extent, functions) for extent in index.root_extents()], recorded
