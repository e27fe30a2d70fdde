"""What every reader of documents yields, and how a record's text and id are chosen."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..errors import ForeignFile

#: For one cell or JSON line, and for a file that is read whole.
MAX_CHARACTERS = 64 * 2**20
Id = str | int | None
#: Every document has these beside its columns. A column of the same name comes first.
PLACES = ("file", "folder")


class Document(NamedTuple):
    text: str
    #: None for a file that is one document.
    id: Id = None
    #: Its cells in the columns that are kept, with None for one of `PLACES` that its table lacks.
    kept: tuple[str | None, ...] = ()


class Columns(NamedTuple):
    """What the user said of tables, if anything."""

    text: str | None = None
    id: str | None = None
    header: bool | None = None
    sheet: str | None = None
    kept: tuple[str, ...] = ()

    @property
    def are_given(self) -> bool:
        return bool(self.text or self.id)


def joined_paragraphs(texts: Iterable[str]) -> str:
    return "\n\n".join(filter(None, map(str.strip, texts)))


def same_name(first: str, second: str) -> bool:
    return first.casefold().split() == second.casefold().split()


def place_of(name: str, names: Sequence[str]) -> int | None:
    """The very spelling wins over another letter case."""
    if name in names:
        return names.index(name)
    return next(
        (place for place, candidate in enumerate(names) if same_name(name, candidate)), None
    )


def no_such_column(role: str, name: str, names: Sequence[str], source: str) -> ForeignFile:
    listed = ", ".join(f"{number}: {column[:30]!r}" for number, column in enumerate(names[:40], 1))
    return ForeignFile(
        f"it has no column {name!r}. Its columns are {listed}. Give its name or number "
        f"with --{role}-column, or read the file as prose with --input text",
        source,
    )


def plain_text_column(rows: Sequence[Sequence[str]]) -> int | None:
    """The one column that holds sentences, if all others hold a few words at most."""
    sizes = []
    for place in range(max(map(len, rows), default=0)):
        cells = [row[place] for row in rows if place < len(row) and row[place].strip()]
        words = [len(cell.split()) if cell.isascii() else len(cell) / 5 for cell in cells]
        sizes.append(sum(words) / max(len(words), 1))
    long = [place for place, size in enumerate(sizes) if size > 3]
    return long[0] if len(long) == 1 and sizes[long[0]] >= 5 else None


def encodable(text: str) -> str:
    """Escapes in JSON and RTF can leave the halves of a character apart, or one half alone."""
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
