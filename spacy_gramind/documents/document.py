"""What every reader of documents yields, and how a record's text and id are chosen."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from types import MappingProxyType
from typing import NamedTuple

from ..errors import ForeignFile

#: For one cell or JSON line, and for a file that is read whole.
MAX_CHARACTERS = 64 * 2**20
Id = str | int | None
#: A paragraph's roles. An utterance or a list's item is BODY, and so is never taken for a heading.
HEADING, BODY = "heading", "body"
#: Every document has these beside its columns. A column of the same name comes first.
PLACES = ("file", "folder")


class Document(NamedTuple):
    text: str
    #: None for a file that is one document.
    id: Id = None
    #: The record's cells in the kept columns, with None for one of `PLACES` that its table lacks.
    kept: tuple[str | None, ...] = ()
    #: The role of each paragraph that has one, by its offset in the text.
    roles: Mapping[int, str] = MappingProxyType({})


class Paragraph(NamedTuple):
    text: str
    role: str = ""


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


def document_of(paragraphs: Iterable[Paragraph]) -> Document:
    """Join the paragraphs that have any text, with a blank line between them."""
    texts, roles, offset = list[str](), dict[int, str](), 0
    for text, role in paragraphs:
        if text := text.strip().replace("\r\n", "\n"):
            texts.append(text)
            if role:
                roles[offset] = role
            offset += len(text) + 2
    return Document("\n\n".join(texts), roles=roles)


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
    """The one column that holds sentences. One that repeats itself is a prompt, and is left out."""
    sizes = {}
    for place in range(max(map(len, rows), default=0)):
        cells = [row[place].strip() for row in rows if place < len(row) and row[place].strip()]
        if cells and len(set(cells)) > len(cells) / 2:
            size = fmean(len(cell.split()) if cell.isascii() else len(cell) / 5 for cell in cells)
            if size > 3 or 2 * sum(map(is_sentence, cells)) > len(cells):
                sizes[place] = size
    return next(iter(sizes)) if len(sizes) == 1 and min(sizes.values()) >= 5 else None


def is_sentence(cell: str) -> bool:
    return " " in cell and cell.endswith((".", "?", "!")) and cell[-2].islower()


def encodable(text: str) -> str:
    """Escapes in JSON and RTF can leave the halves of a character apart, or one half alone."""
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
