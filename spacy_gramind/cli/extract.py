from collections.abc import Iterable, Sequence
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import GramindError
from ..files import STDIN
from ..results import CLAUSES, COORDINATIONS, PIECES, STATEMENTS, SUBTITLES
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
    what: Annotated[str, typer.Argument(help="clauses, coordinations, statements, or a role")],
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
    """A row for each clause, coordination or statement, or each phrase that plays a role."""
    from ..analysis.tables import ROLES
    from ..runs.extracting import DETAILS, PLACE, extracted

    what = what if what in DETAILS else what.removesuffix("s")
    if what not in (*DETAILS, *ROLES):
        raise GramindError(f"Extract one of {', '.join([*DETAILS, *ROLES])}")
    kinds = {"clauses": CLAUSES, "coordinations": COORDINATIONS, "statements": STATEMENTS}
    result = kinds.get(what, PIECES)
    target = Target(output, result, force, format_for(output, TABLE_FORMATS, "csv", format))
    rows = extracted(what, files, reading.job(input, model, tagger, roles=roles_in(roles)), jobs)
    _write(target, (*PLACE, *DETAILS.get(what, ())), rows)


def split(
    files: Files = None,
    max_chars: Annotated[int | None, typer.Option(min=1, help="In one piece")] = None,
    max_words: Annotated[int | None, typer.Option(min=1, help="In one piece")] = None,
    min_chars: Annotated[int | None, typer.Option(min=1, help="Shorter pieces are avoided")] = None,
    overlap: Annotated[
        int, typer.Option(min=0, help="So much of a piece may repeat the one before")
    ] = 0,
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
    from ..runs.subtitling import FORMATS, subtitles

    if max_chars is None and max_words is None:
        raise GramindError("Say how long a piece may be, with --max-chars or --max-words")
    limits = Limits.of(max_chars, max_words, min_chars=min_chars, overlap=overlap)
    kind = format_for(output, [*TABLE_FORMATS, *FORMATS], "csv", format)
    target = Target(output, SUBTITLES if kind in FORMATS else PIECES, force, kind)
    job = reading.job(input, model, tagger, roles=roles_in(roles), keeps_markup=True)
    if kind not in FORMATS:
        _write(target, PLACE, pieces(limits, files, job, jobs))
    elif overlap:
        raise GramindError("Subtitles take no --overlap")
    else:
        target.write_lines(subtitles(files or [Path(STDIN)], job, limits, kind))


def _write(target: Target, header: Sequence[str], rows: Iterable[list[Any]]) -> None:
    def cell(value: Any) -> Any:
        return " | ".join(value) if isinstance(value, list) and target.format != "jsonl" else value

    shown = progress(rows, "rows") if target.path else rows
    target.write_rows(header, ([file, id_cell(id), *map(cell, rest)] for file, id, *rest in shown))
