import os
import shutil
import sys
import warnings
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import GramindError
from ..patterns.files import read_patterns
from ..patterns.pattern import compile_pattern
from ..results import MATCH_COUNTS, MATCHES, TREES
from ..runs.spreadsheets import TABLE_FORMATS
from .common import (
    AUTO,
    READING,
    AnyInputOption,
    Files,
    Force,
    Functions,
    GroupBy,
    Indent,
    Jobs,
    KeepColumn,
    ModelOption,
    Output,
    Reading,
    Root,
    Tagger,
    Traces,
)
from .targets import Target, format_for

if TYPE_CHECKING:
    from ..runs.jobs import Job
    from ..runs.searching import Findings

_FILE_WIDTH = 120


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
    kwic: Annotated[
        bool, typer.Option("--kwic", help="Print each match between the words around it")
    ] = False,
    traces: Traces = False,
    group_by: GroupBy = None,
    keep_column: KeepColumn = None,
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
    if (count or patterns) and (words or source or kwic):
        raise GramindError(
            "--count and --patterns print numbers, so no --words, --source or --kwic"
        )
    # A faulty pattern shows before spaCy is imported, which takes a while.
    names = compile_pattern(pattern).names if patterns is None else []

    from ..runs.search_tables import concordance, count_table, match_table
    from ..runs.searching import Shown, search_files

    grouping = list(dict.fromkeys(group_by or ()))
    kept = tuple(dict.fromkeys([*(keep_column or ()), *grouping]))
    is_counting = bool(count or patterns or (grouping and not (words or source or kwic)))
    if is_counting and grouping and len(kept) > len(grouping):
        raise GramindError("A group has no one value in a --keep-column; give that to --group-by")
    kind = format_for(output, TABLE_FORMATS, "csv" if patterns or kept else "text")
    named = read_patterns(patterns) if patterns else {"count": pattern or ""}
    if patterns and pattern is not None:
        files = [Path(pattern), *(files or ())]
    are_trees = kind == "text" and not (count or words or source or kwic)
    result = MATCH_COUNTS if patterns else TREES if are_trees else MATCHES
    target = Target(output, result, force, kind, files)
    job = reading.job(input, model, tagger, traces=traces, kept=kept or None)
    shown = Shown(words or kwic, (functions, indent, root), kind != "text")
    found = search_files(list(named.values()), files, job, jobs, None if is_counting else shown)
    if count and not (patterns or kept):
        total = sum(part.counts[0] for part in found)
        if kind == "xlsx":
            target.write_rows(["count"], [[total]])
        else:
            target.write_lines([total])
        return
    if kwic and kind == "text" and not source:
        is_terminal = target.path is None and sys.stdout.isatty()
        width = shutil.get_terminal_size().columns if is_terminal else _FILE_WIDTH
        target.write_lines(concordance(found, width, is_terminal and _shows_colours()))
        return
    found, places = _with_places(found, files, job, kind == "jsonl")
    if is_counting:
        target.write_rows(*count_table(found, job, places, list(named), grouping))
        return
    columns = ("number", "left", "match", "right") if kwic else ("number", "match", "sentence")
    if not (kwic or source or kept or kind == "jsonl"):
        places, columns = (), ("match",)  # type: ignore[assignment]
    header, rows = match_table(found, job, places, columns, names if shown.with_names else ())
    if kind == "text":
        lines = ("\t".join("" if cell is None else str(cell) for cell in row) for row in rows)
        target.write_lines(lines)
    else:
        target.write_rows(header, rows)


def _shows_colours() -> bool:
    """Of Windows' consoles, only the newer Terminal reads the codes for colours by default."""
    return "NO_COLOR" not in os.environ and (sys.platform != "win32" or "WT_SESSION" in os.environ)


def _with_places(
    found: "Iterator[Findings]", files: list[Path] | None, job: "Job", needs_ids: bool
) -> "tuple[Iterator[Findings], Sequence[str]]":
    """Return the findings, and the columns that say where each is from."""
    from ..runs.inputs import has_ids
    from ..runs.listing import files_in

    first = list(islice(found, 1))  # it shows whether standard input is a table
    needs_ids |= any(part.origin.id is not None for part in first)
    with warnings.catch_warnings():  # the folders were listed before
        warnings.simplefilter("ignore")
        needs_ids = needs_ids or has_ids(files_in(files, job.wants_trees), job)
    return chain(first, found), ("file", "id") if needs_ids else ("file",)
