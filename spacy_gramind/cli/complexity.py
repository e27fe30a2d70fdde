from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from ..errors import GramindError, import_extra
from ..files import STDIN
from ..folders import is_our_page
from ..outputs import kind_of
from ..runs.spreadsheets import TABLE_FORMATS, id_cell, kept_cell, rounded
from .common import (
    AUTO,
    READING,
    AnyInputOption,
    Files,
    Jobs,
    ModelOption,
    Output,
    Reading,
    RolesOption,
    Tagger,
    format_for,
    note,
    open_output,
    progress,
    roles_in,
    writable,
    write_rows,
)

#: What --group-by takes beside a table's columns.
_PLACES = ("file", "folder")
_PICTURES = ("png", "svg", "pdf")


def complexity(
    files: Files = None,
    model: ModelOption = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    explain: Annotated[
        Path | None,
        typer.Option(metavar="PAGE.html", help="Mark every counted structure", callback=writable),
    ] = None,
    count_headings: Annotated[
        bool, typer.Option("--count-headings", help="Count names, dates and titles too")
    ] = False,
    detailed: Annotated[
        bool, typer.Option("--detailed", help="Add the kinds of clause, passives and modifiers")
    ] = False,
    roles: RolesOption = None,
    keep_column: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Copy this column to the output")
    ] = None,
    group_by: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A column, or `folder` or `file`")
    ] = None,
    summary: Annotated[
        Path | None, typer.Option(help="A table of each group's statistics", callback=writable)
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="A PNG, SVG or PDF file of the groups", callback=writable)
    ] = None,
    jobs: Jobs = 1,
    output: Output = None,
    reading: Reading = READING,
) -> None:
    """L2SCA's counts and indices of syntactic complexity, with a row for each essay."""
    from ..analysis import page as explaining
    from ..analysis.complexity import columns_of
    from ..analysis.groups import Groups, Statistics
    from ..runs.counting import Options, count_files

    kind, page_path = _table_and_page(output, explain)
    summary_kind, plot_kind = (
        format_for(summary, TABLE_FORMATS, "csv"),
        format_for(plot, _PICTURES, "png"),
    )
    if [str(path) for path in (output or STDIN, summary, plot)].count(STDIN) > 1:
        raise GramindError("Standard output can take one result; name a file with --output")
    if plot:
        import_extra("matplotlib", "draw")
    grouping = list(dict.fromkeys(group_by or ()))
    if grouping and not (summary or plot):
        note("Warning: the groups' statistics need --summary FILE or --plot FILE")
    kept = [*dict.fromkeys([*(keep_column or ()), *(n for n in grouping if n not in _PLACES)])]
    added = [*kept, *["folder"] * ("folder" in grouping and "folder" not in kept)]
    job, groups = (
        reading.job(input, model, tagger, kept=tuple(kept), roles=roles_in(roles)),
        Groups(columns_of(detailed)),
    )
    counted = progress(
        count_files(files, job, jobs, Options(bool(page_path), count_headings, detailed)),
        "documents",
    )
    with ExitStack() as stack:
        page = stack.enter_context(open_output(page_path)) if page_path else None

        def rows() -> Iterator[list[object]]:
            for document in explaining.written(counted, page, detailed) if page else counted:
                origin = document.origin
                if len(origin.kept) != len(kept):
                    raise GramindError(
                        f"{origin.file} is no table, so it has no column {kept[0]!r}"
                    )
                cells = {"file": origin.file, "folder": str(Path(origin.file).parent)}
                cells |= zip(kept, origin.kept, strict=True)
                row = document.row
                if summary or plot:
                    groups.add(tuple(cells[name] for name in grouping), row)
                copied = (kept_cell(cells[name]) for name in added)
                yield [origin.file, id_cell(origin.id), *copied, *map(rounded, row.values())]

        if kind == "html":
            deque(rows(), maxlen=0)
        else:
            write_rows(output, _header(("file", "id"), added, groups.measures), rows(), kind)
    if summary:
        header = _header((), grouping, ("measure", *Statistics._fields))
        table = (
            (*map(kept_cell, key), name, *map(rounded, row)) for key, name, row in groups.rows()
        )
        write_rows(summary, header, table, summary_kind)
    if plot:
        picture = groups.picture(", ".join(grouping), plot_kind)
        with open_output(plot) as stream:
            stream.write(picture)


def _header(before: Sequence[str], users: Sequence[str], after: Sequence[str]) -> list[str]:
    """A user's column that has the name of one of ours is told apart from it."""
    ours = {*before, *after}
    return [*before, *(f"input_{name}" if name in ours else name for name in users), *after]


def _table_and_page(output: Path | None, explain: Path | None) -> tuple[str, Path | None]:
    """The table's format, which is "html" if there is only the page; and the page's place."""
    if explain and kind_of(explain) not in ("html", "htm") and str(explain) != STDIN:
        raise GramindError(f"--explain takes the name of a page, such as page.html, not {explain}")
    kind = format_for(output, [*TABLE_FORMATS, "html"], "csv")
    if kind == "html" and explain:
        raise GramindError("--explain names the page, so --output must be the table")
    if str(explain) == STDIN and str(output or STDIN) == STDIN:
        kind = "html"
    page = explain or (output if kind == "html" else None)
    if page and page.is_file() and not is_our_page(page):
        raise GramindError(f"{page} is no page of gramind's, and stays; choose another name")
    return kind, page
