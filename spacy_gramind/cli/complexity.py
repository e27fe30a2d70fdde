from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from ..errors import GramindError, import_extra
from ..files import STDIN
from ..outputs import kind_of
from ..results import COMPLEXITY, COMPLEXITY_PAGE, PICTURE, SUMMARY
from ..runs.spreadsheets import TABLE_FORMATS, header_with, id_cell, kept_cell, rounded
from .common import (
    AUTO,
    READING,
    AnyInputOption,
    Files,
    Force,
    GroupBy,
    Jobs,
    KeepColumn,
    ModelOption,
    Output,
    Reading,
    RolesOption,
    Tagger,
    note,
    progress,
    roles_in,
)
from .targets import Target, format_for

_PICTURES = ("png", "svg", "pdf")


def complexity(
    files: Files = None,
    model: ModelOption = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    explain: Annotated[
        Path | None, typer.Option(metavar="PAGE.html", help="Mark every counted structure")
    ] = None,
    count_headings: Annotated[
        bool, typer.Option("--count-headings", help="Count names, dates and titles too")
    ] = False,
    detailed: Annotated[
        bool, typer.Option("--detailed", help="Add the kinds of clause, passives and modifiers")
    ] = False,
    roles: RolesOption = None,
    keep_column: KeepColumn = None,
    group_by: GroupBy = None,
    summary: Annotated[Path | None, typer.Option(help="A table of each group's statistics")] = None,
    plot: Annotated[Path | None, typer.Option(help="A PNG, SVG or PDF file of the groups")] = None,
    jobs: Jobs = 1,
    output: Output = None,
    force: Force = False,
    reading: Reading = READING,
) -> None:
    """L2SCA's counts and indices of syntactic complexity, with a row for each essay."""
    from ..analysis import page as explaining
    from ..analysis.complexity import columns_of
    from ..analysis.groups import Groups, Statistics
    from ..runs.counting import Options, count_files
    from ..runs.sources import origins_in

    kind, page_path = _table_and_page(output, explain)
    if [str(path) for path in (output or STDIN, summary, plot)].count(STDIN) > 1:
        raise GramindError("Standard output can take one result; name a file with --output")
    table = Target(None if kind == "html" else output, COMPLEXITY, force, kind)
    page = Target(page_path, COMPLEXITY_PAGE, force)
    statistics = Target(summary, SUMMARY, force, format_for(summary, TABLE_FORMATS, "csv"))
    picture = Target(plot, PICTURE, force, format_for(plot, _PICTURES, "png") if plot else "")
    if plot:
        import_extra("matplotlib", "draw")
    grouping = list(dict.fromkeys(group_by or ()))
    if grouping and not (summary or plot):
        note("Warning: the groups' statistics need --summary FILE or --plot FILE")
    kept = tuple(dict.fromkeys([*(keep_column or ()), *grouping]))
    job = reading.job(input, model, tagger, kept=kept, roles=roles_in(roles))
    groups, options = (
        Groups(columns_of(detailed), grouping),
        Options(bool(page_path), count_headings, detailed),
    )
    keys = {job.cells(origin, grouping) for origin in origins_in(files, job)} if kept else set()
    if plot:
        groups.check_drawable(keys, picture.format)
    counted = progress(count_files(files, job, jobs, options), "documents")
    added = [name for name in kept if name != "file" or name in (keep_column or ())]

    def rows(documents: Iterable[explaining.Counted]) -> Iterator[list[object]]:
        for origin, row, _ in documents:
            if summary or plot:
                groups.add(job.cells(origin, grouping), row)
            copied = map(kept_cell, job.cells(origin, added))
            yield [origin.file, id_cell(origin.id), *copied, *map(rounded, row.values())]

    with ExitStack() as stack:  # no file is replaced unless all of them are whole
        if page_path:
            counted = explaining.written(counted, stack.enter_context(page.open()), detailed)
        if kind == "html":
            deque(rows(counted), maxlen=0)
        else:
            header = header_with(("file", "id"), added, groups.measures)
            table.write_rows_to(stack.enter_context(table.open()), header, rows(counted))
        if summary:
            header = header_with((), grouping, ("measure", *Statistics._fields))
            lines = (
                (*map(kept_cell, key), name, *map(rounded, row)) for key, name, row in groups.rows()
            )
            statistics.write_rows_to(stack.enter_context(statistics.open()), header, lines)
        if plot:
            stack.enter_context(picture.open()).write(groups.picture(picture.format))


def _table_and_page(output: Path | None, explain: Path | None) -> tuple[str, Path | None]:
    """The table's format, which is "html" if there is only the page; and the page's place."""
    if explain and kind_of(explain) not in ("html", "htm") and str(explain) != STDIN:
        raise GramindError(f"--explain takes the name of a page, such as page.html, not {explain}")
    kind = format_for(output, [*TABLE_FORMATS, "html"], "csv")
    if kind == "html" and explain:
        raise GramindError("--explain names the page, so --output must be the table")
    if str(explain) == STDIN and str(output or STDIN) == STDIN:
        kind = "html"
    return kind, explain or (output if kind == "html" else None)
