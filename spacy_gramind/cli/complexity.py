from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from ..errors import GramindError
from ..files import STDIN
from ..folders import is_our_page
from ..outputs import kind_of
from ..runs.spreadsheets import TABLE_FORMATS, id_cell
from .common import (
    AUTO,
    READING,
    AnyInputOption,
    Files,
    Jobs,
    ModelOption,
    Output,
    Reading,
    Tagger,
    format_for,
    open_output,
    progress,
    writable,
    write_rows,
)


def complexity(
    files: Files = None,
    model: ModelOption = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    explain: Annotated[
        Path | None,
        typer.Option(metavar="PAGE.html", help="Mark every counted structure", callback=writable),
    ] = None,
    jobs: Jobs = 1,
    output: Output = None,
    reading: Reading = READING,
) -> None:
    """L2SCA's counts and indices of syntactic complexity, with a row for each essay."""
    from ..analysis import page as explaining
    from ..analysis.complexity import COLUMNS, table_row
    from ..runs.counting import count_files

    if explain and kind_of(explain) not in ("html", "htm") and str(explain) != STDIN:
        raise GramindError(f"--explain takes the name of a page, such as page.html, not {explain}")
    kind = format_for(output, [*TABLE_FORMATS, "html"], "csv")
    if kind == "html" and explain:
        raise GramindError("--explain names the page, so --output must be the table")
    if str(explain) == STDIN and str(output or STDIN) == STDIN:
        kind = "html"
    page_path = explain or (output if kind == "html" else None)
    if page_path and page_path.is_file() and not is_our_page(page_path):
        raise GramindError(f"{page_path} is no page of gramind's, and stays; choose another name")
    job = reading.job(input, model, tagger)
    counted = progress(count_files(files, job, jobs, bool(page_path)), "documents")
    with ExitStack() as stack:
        page = stack.enter_context(open_output(page_path)) if page_path else None

        def rows() -> Iterator[list[object]]:
            for document in explaining.written(counted, page) if page else counted:
                values = table_row(document.counts, bool(document.origin.foreign)).values()
                shown = (
                    Decimal(f"{value:.4f}") if isinstance(value, float) else value
                    for value in values
                )
                yield [document.origin.file, id_cell(document.origin.id), *shown]

        if kind == "html":
            deque(rows(), maxlen=0)
        else:
            write_rows(output, ("file", "id", *COLUMNS), rows(), kind)
