from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from ..errors import GramindError
from ..files import STDIN
from ..runs.spreadsheets import TABLES, id_cell, table_lines
from .common import (
    AUTO,
    AnyInputOption,
    Encoding,
    Files,
    FormatOption,
    IdColumn,
    Jobs,
    ModelOption,
    Output,
    Tagger,
    TextColumn,
    job_for,
    open_output,
    progress,
    writable,
    write_lines,
)
from .endings import format_for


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
    text_column: TextColumn = None,
    id_column: IdColumn = None,
    encoding: Encoding = None,
    treebank_format: FormatOption = None,
) -> None:
    """L2SCA's counts and indices of syntactic complexity, with a row for each essay."""
    from ..runs import explaining
    from ..runs.counting import count_files
    from ..trees.complexity import COLUMNS, table_row

    is_page_alone = str(explain) == STDIN  # which is what a bare --explain stands for
    kind = format_for(
        output,
        ["html"] if is_page_alone else [*TABLES, "jsonl", "html"],
        "html" if is_page_alone else "csv",
    )
    if kind == "html" and explain and not is_page_alone:
        raise GramindError("--explain names the page, so --output must be the table")
    page_path = (output or Path(STDIN)) if kind == "html" else explain
    options = {"encoding": encoding, "treebank_format": treebank_format}
    job = job_for(input, model, tagger, text_column=text_column, id_column=id_column, **options)
    counted = progress(count_files(files, job, jobs, bool(page_path)), "documents")
    with ExitStack() as stack:
        page = stack.enter_context(open_output(page_path)) if page_path else None

        def rows() -> Iterator[list[object]]:
            for document in explaining.written(counted, page) if page else counted:
                values = table_row(document.counts).values()
                if kind in TABLES:
                    values = (
                        Decimal(f"{own:.4f}") if isinstance(own, float) else own for own in values
                    )  # type: ignore[assignment]
                yield [document.origin.file, id_cell(document.origin.id), *values]

        if kind == "html":
            deque(rows(), maxlen=0)
        else:
            write_lines(output, table_lines(("file", "id", *COLUMNS), rows(), kind))
