from collections.abc import Iterable, Sequence
from enum import Enum
from typing import Annotated, Any

import typer

from ..errors import GramindError
from ..results import CLAUSES, COORDINATIONS, PIECES
from ..runs.spreadsheets import TABLE_FORMATS, id_cell
from .common import (
    AUTO,
    READING,
    AnyInputOption,
    Files,
    Force,
    Jobs,
    ModelOption,
    Output,
    Reading,
    RolesOption,
    Tagger,
    progress,
    roles_in,
)
from .targets import Target, format_for


class TableFormat(str, Enum):
    csv = "csv"
    tsv = "tsv"
    jsonl = "jsonl"
    xlsx = "xlsx"


Format = Annotated[TableFormat | None, typer.Option(help="[default: by the output's name, or csv]")]


def extract(
    what: Annotated[str, typer.Argument(help="clauses, coordinations, or a role such as noun")],
    files: Files = None,
    model: ModelOption = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    roles: RolesOption = None,
    format: Format = None,
    jobs: Jobs = 1,
    output: Output = None,
    force: Force = False,
    reading: Reading = READING,
) -> None:
    """A row for each clause, each coordination, or each phrase that plays a role."""
    from ..analysis.tables import ROLES
    from ..runs.extracting import DETAILS, PLACE, extracted

    what = what if what in DETAILS else what.removesuffix("s")
    if what not in (*DETAILS, *ROLES):
        raise GramindError(f"Extract one of {', '.join([*DETAILS, *ROLES])}")
    result = {"clauses": CLAUSES, "coordinations": COORDINATIONS}.get(what, PIECES)
    target = Target(output, result, force, format_for(output, TABLE_FORMATS, "csv", format))
    rows = extracted(what, files, reading.job(input, model, tagger, roles=roles_in(roles)), jobs)
    _write(target, (*PLACE, *DETAILS.get(what, ())), rows)


def split(
    files: Files = None,
    max_chars: Annotated[int | None, typer.Option(min=1, help="In one piece")] = None,
    max_words: Annotated[int | None, typer.Option(min=1, help="In one piece")] = None,
    model: ModelOption = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    roles: RolesOption = None,
    format: Format = None,
    jobs: Jobs = 1,
    output: Output = None,
    force: Force = False,
    reading: Reading = READING,
) -> None:
    """Cut text into pieces at its best boundaries, as for subtitles, speech or retrieval."""
    from ..analysis.cuts import Limits
    from ..runs.extracting import PLACE, pieces

    if max_chars is None and max_words is None:
        raise GramindError("Say how long a piece may be, with --max-chars or --max-words")
    target = Target(output, PIECES, force, format_for(output, TABLE_FORMATS, "csv", format))
    job = reading.job(input, model, tagger, roles=roles_in(roles), keeps_markup=True)
    _write(target, PLACE, pieces(Limits.of(max_chars, max_words), files, job, jobs))


def _write(target: Target, header: Sequence[str], rows: Iterable[list[Any]]) -> None:
    def cell(value: Any) -> Any:
        return " | ".join(value) if isinstance(value, list) and target.format != "jsonl" else value

    shown = progress(rows, "rows") if target.path else rows
    target.write_rows(header, ([file, id_cell(id), *map(cell, rest)] for file, id, *rest in shown))
