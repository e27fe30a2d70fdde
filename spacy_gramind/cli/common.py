"""Options and output that the commands share. Heavy imports wait until a command runs."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, cast

import typer
from tqdm import tqdm

from ..errors import GramindError
from ..runs.options import AnyInput
from ..treebanks.detection import TreebankFormat
from ..trees.binary import Direction, Side

if TYPE_CHECKING:
    from ..runs.jobs import Job

Item = TypeVar("Item")

Treebanks = Annotated[list[Path], typer.Argument(help="Files or folders; - is standard input")]
Files = Annotated[
    list[Path] | None, typer.Argument(help="Files or folders [default: standard input]")
]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="[default: standard output]")]
Force = Annotated[
    bool, typer.Option("--force", help="Replace a file that is not this command's kind of result")
]
OutputFolder = Annotated[Path, typer.Option("--output", "-o", help="The folder of the new model")]
ModelOption = Annotated[
    str | None, typer.Option("--model", "-m", help="A folder, a package, or en_trf [default: en]")
]
ModelArgument = Annotated[
    str, typer.Argument(help="A model's folder or package; `en` is the bundled one")
]
Tagger = Annotated[str | None, typer.Option(help="A spaCy pipeline that gives the tags")]
Encoding = Annotated[str | None, typer.Option(help="[default: detected]")]
FormatOption = Annotated[
    TreebankFormat | None, typer.Option("--treebank-format", help="[default: detected]")
]
Language = Annotated[
    str | None, typer.Option(help="A spaCy language code [default: en, or the tagger's]")
]
Functions = Annotated[
    bool, typer.Option("--functions", help="Write function tags in the labels, as in NP-SBJ")
]
Traces = Annotated[bool, typer.Option("--traces", help="Keep empty elements and indices")]
KeepColumn = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="Copy this column to the output")
]
GroupBy = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="A column, or `folder` or `file`")
]
Indent = Annotated[bool, typer.Option("--indent", help="Write each tree over several lines")]
Root = Annotated[
    str | None, typer.Option(metavar="LABEL", help="Put a wrapper such as ROOT around each tree")
]
TextColumn = Annotated[
    str | None, typer.Option(help="In tables and JSONL: its name or number [default: text]")
]
Header = Annotated[
    bool | None,
    typer.Option("--header/--no-header", help="Whether a table's first row names its columns"),
]
Sheet = Annotated[str | None, typer.Option(help="In a workbook: its name or number")]
IdColumn = Annotated[
    str | None, typer.Option(help="Its name or number [default: id, or the row's number]")
]
Binarize = Annotated[Direction | None, typer.Option(help="Write binary trees")]
CollapseUnary = Annotated[
    bool, typer.Option("--collapse-unary", help="With --binarize, write S over VP as S+VP")
]
RolesOption = Annotated[
    Path | None, typer.Option("--roles", help="A table of roles, for labels that we do not know")
]
Jobs = Annotated[int, typer.Option(min=1, help="Processes")]
Groups = Annotated[
    int | None, typer.Option(min=1, help="How many groups of categories [default: at most 16]")
]
Config = Annotated[Path | None, typer.Option(help="A config to use in place of ours")]


AUTO = AnyInput("auto")
AnyInputOption = Annotated[
    AnyInput, typer.Option("--input", help="`auto` tells trees, tagged text and raw text apart")
]


@dataclass(frozen=True)
class Reading:
    """The options of every command that reads documents."""

    text_column: TextColumn = None
    id_column: IdColumn = None
    header: Header = None
    sheet: Sheet = None
    encoding: Encoding = None
    treebank_format: FormatOption = None

    def job(
        self, input: Any, model: str | None = None, tagger: str | None = None, **options: Any
    ) -> "Job":
        """`input` is the command's --input."""
        from ..runs.jobs import Job

        return Job(
            model, tagger, input.value, **{"detect": input is AUTO, **asdict(self), **options}
        )


READING = Reading()


def roles_in(path: Path | None) -> tuple[tuple[str, str], ...] | None:
    from ..analysis.tables import read_table

    return tuple(read_table(path).items()) if path else None


def direction_of(binarize: Direction | None, collapse_unary: bool) -> Side | None:
    if collapse_unary and not binarize:
        raise GramindError("--collapse-unary needs --binarize")
    return cast(Side, binarize.value) if binarize else None


def note(message: str) -> None:
    """On a terminal it takes the place of any progress bar, which then draws itself again."""
    tqdm.write(message, file=sys.stderr)


def progress(items: Iterable[Item], unit: str, total: int | None = None) -> Iterable[Item]:
    """A bar on standard error, which shows only once the work has taken a while."""
    interval = 0.2 if sys.stderr.isatty() else 30
    return tqdm(items, total=total, unit=f" {unit}", delay=3, mininterval=interval, file=sys.stderr)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[str]:
    """Aligned columns: numbers to the right, with two decimals; None as a dash."""
    rows = list(rows)
    texts = [
        [f"{v:.2f}" if isinstance(v, float) else "-" if v is None else str(v) for v in row]
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(header, *texts, strict=True)]
    is_text = [any(isinstance(row[i], str) for row in rows) for i in range(len(header))]
    return [
        "  ".join(
            text.ljust(width) if left else text.rjust(width)
            for text, width, left in zip(row, widths, is_text, strict=True)
        ).rstrip()
        for row in (header, *texts)
    ]
