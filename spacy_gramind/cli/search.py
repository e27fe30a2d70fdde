from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import GramindError
from ..outputs import kind_of
from ..patterns.pattern import compile_pattern
from .common import (
    AUTO,
    AnyInputOption,
    Encoding,
    Files,
    FormatOption,
    Functions,
    Indent,
    Jobs,
    ModelOption,
    Output,
    Root,
    Tagger,
    write_lines,
)
from .spreadsheets import spreadsheet_lines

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
        Path | None, typer.Option(help="Named patterns, for a table with a row for each file")
    ] = None,
    functions: Functions = False,
    indent: Indent = False,
    root: Root = None,
    jobs: Jobs = 1,
    output: Output = None,
    encoding: Encoding = None,
    treebank_format: FormatOption = None,
) -> None:
    """Print or count the subtrees that match, in trees or in text that is parsed first."""
    if pattern is None and patterns is None:
        raise GramindError("Give a pattern, or a file of them with --patterns")
    if (count or patterns) and (words or source):
        raise GramindError("--count and --patterns print numbers, so no --words or --source")
    if patterns is None:
        compile_pattern(pattern)  # before spaCy is imported, which takes a while

    from ..runs.formats import Job
    from ..runs.searching import read_patterns, search_files

    named = read_patterns(patterns) if patterns else {"": pattern or ""}
    if patterns and pattern is not None:
        files = [Path(pattern), *(files or ())]
    job = Job(model, tagger, input.value, encoding=encoding, treebank_format=treebank_format)
    found = search_files(list(named.values()), files, job, jobs, not (count or patterns))
    kind = kind_of(output)
    if patterns:
        write_lines(output, spreadsheet_lines(_counts_by_file(found, list(named)), kind))
    elif count:
        write_lines(output, [sum(part.counts[0] for part in found)])
    else:
        rows = (
            (
                part.source,
                number,
                " ".join(tree.words) if words else tree.format(functions, indent, root),
                sentence,
            )
            for part in found
            for number, sentence, tree in part.hits
        )
        write_lines(output, _match_lines(rows, source, kind))


def _match_lines(rows: Iterable[Sequence[object]], with_source: bool, kind: str) -> Iterator[str]:
    """The rows have the file, the sentence's number, the match and the sentence."""
    columns, header = (
        slice(None) if with_source else slice(2, 3),
        ("file", "number", "match", "sentence"),
    )
    if kind in ("csv", "tsv"):
        return spreadsheet_lines((row[columns] for row in chain([header], rows)), kind)
    return ("\t".join(map(str, row[columns])) for row in rows)


def _counts_by_file(found: "Iterable[Findings]", names: list[str]) -> Iterator[Sequence[object]]:
    yield "file", "sentences", "words", *names
    for source, parts in groupby(found, lambda part: part.source):
        numbers = ((part.sentences, part.words, *part.counts) for part in parts)
        yield source, *map(sum, zip(*numbers, strict=True))
