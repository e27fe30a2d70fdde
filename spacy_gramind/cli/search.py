import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import GramindError
from ..patterns.files import read_patterns
from ..patterns.pattern import compile_pattern
from ..results import MATCH_COUNTS, MATCHES, TREES
from ..runs.spreadsheets import TABLE_FORMATS, id_cell
from .common import (
    AUTO,
    READING,
    AnyInputOption,
    Files,
    Force,
    Functions,
    Indent,
    Jobs,
    ModelOption,
    Output,
    Reading,
    Root,
    Tagger,
)
from .targets import Target, format_for

if TYPE_CHECKING:
    from ..runs.searching import Findings


def search(
    pattern: Annotated[
        str | None, typer.Argument(help="A Tregex pattern, such as 'NP < PP'")
    ] = None,
    files: Files = None,
    model: ModelOption = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    words: Annotated[bool, typer.Option("--words", help="Print words, not brackets")] = False,
    source: Annotated[
        bool, typer.Option("--source", help="Print each match with its file and sentence")
    ] = False,
    count: Annotated[bool, typer.Option("--count", help="Print the number of matches")] = False,
    patterns: Annotated[
        Path | None,
        typer.Option(help="Count a file of named patterns, or ours: clauses, complexity"),
    ] = None,
    functions: Functions = False,
    indent: Indent = False,
    root: Root = None,
    jobs: Jobs = 1,
    output: Output = None,
    force: Force = False,
    reading: Reading = READING,
) -> None:
    """Print or count the subtrees that match, in trees or in text that is parsed first."""
    if pattern is None and patterns is None:
        raise GramindError("Give a pattern, or a file of them with --patterns")
    if (count or patterns) and (words or source):
        raise GramindError("--count and --patterns print numbers, so no --words or --source")
    if patterns is None:
        compile_pattern(pattern)  # before spaCy is imported, which takes a while

    from ..runs.inputs import has_ids
    from ..runs.listing import files_in
    from ..runs.searching import search_files

    kind = format_for(output, TABLE_FORMATS, "csv" if patterns else "text")
    named = read_patterns(patterns) if patterns else {"": pattern or ""}
    if patterns and pattern is not None:
        files = [Path(pattern), *(files or ())]
    are_trees = kind == "text" and not (count or words or source)
    result = MATCH_COUNTS if patterns else TREES if are_trees else MATCHES
    target = Target(output, result, force, kind, files)
    job = reading.job(input, model, tagger)
    found = search_files(list(named.values()), files, job, jobs, not (count or patterns))
    if count and not patterns:
        total = sum(part.counts[0] for part in found)
        if kind == "xlsx":
            target.write_rows(["count"], [[total]])
        else:
            target.write_lines([total])
        return
    # The first document shows whether standard input is a table.
    first = list(islice(found, 1))
    with_ids = kind == "jsonl" or any(part.origin.id is not None for part in first)
    with warnings.catch_warnings():  # the folders were listed before
        warnings.simplefilter("ignore")
        origins = ("file", "id")[: 1 + (with_ids or has_ids(files_in(files, job.wants_trees), job))]
    found = chain(first, found)
    if patterns:
        header = *origins, "sentences", "words", *named
        target.write_rows(header, _counts(found, len(origins)))
        return
    rows: Iterable[Sequence[object]] = (
        (
            *(part.origin.file, id_cell(part.origin.id))[: len(origins)],
            number,
            " ".join(tree.words) if words else tree.format(functions, indent, root),
            sentence,
        )
        for part in found
        for number, sentence, tree in part.hits
    )
    columns = slice(None) if source or kind == "jsonl" else slice(-2, -1)
    header, rows = (
        (*origins, "number", "match", "sentence")[columns],
        (row[columns] for row in rows),
    )
    if kind == "text":
        target.write_lines(
            "\t".join("" if cell is None else str(cell) for cell in row) for row in rows
        )
    else:
        target.write_rows(header, rows)


def _counts(found: "Iterable[Findings]", n_origins: int) -> Iterator[Sequence[object]]:
    for origin, parts in groupby(found, lambda part: part.origin):
        numbers = ((part.sentences, part.words, *part.counts) for part in parts)
        yield *(origin.file, id_cell(origin.id))[:n_origins], *map(sum, zip(*numbers, strict=True))
