"""The file that the annotator writes, which is the only record of the user's work.

A tree that was not changed keeps its text exactly. Notes and skipped sentences are comments.
"""

import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..errors import GramindError
from ..outputs import atomic_file
from ..spelling import escape, unescape
from ..treebanks.detection import DECLARATION, SAMPLE_LINES, detect
from ..treebanks.dialects import SAMPLE_CHARS, Dialect, without_comments
from ..treebanks.reader import read_text
from ..trees.edits import letters_of, with_unknown_labels
from ..trees.tree import Tree
from ..trees.writing import bare_line

HEADER = f"{DECLARATION}, a sentence on each line. A label ends in a colon: (NP: the dog)\n"
_NOTE, _SKIPPED, _BEFORE = "# note: ", "# skipped: ", "# before: "
#: An id before a tree, and the start of a wrapper around it.
_OPENING = re.compile(r"([^\s()]+\t)?\s*(?:\(\s*(ROOT|TOP|VROOT|S1|)\s*(?=\())?")


class NotEditable(GramindError):
    """A treebank in which one tree cannot be replaced while the others stay as they are."""


@dataclass(frozen=True)
class Entry:
    """One sentence of the file."""

    tree: Tree
    #: The lines of the tree itself, and the comments and blank lines before them.
    text: str
    lead: str = ""

    @property
    def is_skipped(self) -> bool:
        return self.text.startswith(_SKIPPED)

    @property
    def note(self) -> str:
        notes = (line for line in self.lead.splitlines() if line.startswith(_NOTE))
        return " ".join(line.removeprefix(_NOTE) for line in notes)

    @cached_property
    def letters(self) -> str:
        return letters_of(self.tree.words)

    @property
    def stamp(self) -> int:
        """Tells a page whether the entry is still the one that it was shown."""
        return zlib.crc32((self.note + self.text).encode())


class TreebankFile:
    def __init__(self, path: Path, is_bare: bool = True) -> None:
        """`is_bare` is the style of a file that has no trees yet. The other style is Penn's."""
        self.path, self.is_bare = path, is_bare
        self.entries: list[Entry] = []
        self._head, self._tail, self._newline = "", "", "\n"
        self._data: bytes | None = None
        self.refresh()

    def refresh(self) -> bool:
        """Read the file again if something else has changed it, and say whether that was so."""
        data = self.path.read_bytes() if self.path.exists() else b""
        if data == self._data:
            return False
        if self._data and not self.path.exists():
            raise GramindError(f"{self.path} is gone. Put it back, or start the command again")
        self.take(data)
        self._data = data
        return True

    def take(self, data: bytes) -> None:
        """Take a file's content for this one's, without writing it yet."""
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            raise NotEditable(f"{self.path} is not in UTF-8") from None
        newline, mark = "\r\n" if "\r\n" in text else "\n", "\ufeff" if text[:1] == "\ufeff" else ""
        text = text.removeprefix(mark).replace("\r\n", "\n")
        *chunks, (tail, _) = _chunks(text)
        own = [chunk for _, chunk in chunks if not chunk.startswith(_SKIPPED)]
        trees = read_text(text, str(self.path)) if own else []
        kind = detect(text.split("\n", SAMPLE_LINES)[:SAMPLE_LINES])
        is_bare = kind == "words" or not any(tree.is_labelled or any(tree.tags) for tree in trees)
        is_penn = not kind and Dialect.of(without_comments(text)[:SAMPLE_CHARS]).leaves == "round"
        if len(trees) != len(own) or not (is_penn or (is_bare and kind in (None, "words"))):
            raise NotEditable(f"{self.path} is in a format whose trees cannot be changed singly")
        self.is_bare = is_bare if trees or kind else self.is_bare
        remaining = iter(trees)
        self.entries = [
            Entry(_skipped(chunk) if chunk.startswith(_SKIPPED) else next(remaining), chunk, lead)
            for lead, chunk in chunks
        ]
        self._head = mark + (HEADER if self.is_bare and kind != "words" else "")
        self._tail, self._newline = tail, newline

    def write(self, entries: Sequence[Entry]) -> None:
        """Put the entries on the disk, and only then take them for the file's."""
        parts = (part for entry in entries for part in (entry.lead, entry.text))
        # Where there were no sentences, the comments stay at the top.
        head, tail = (self._head, self._tail) if self.entries else (self._head + self._tail, "")
        data = "".join([head, *parts, tail]).replace("\n", self._newline).encode()
        with atomic_file(self.path) as stream:
            stream.write(data)
        self.entries, self._data, self._head, self._tail = list(entries), data, head, tail

    def entry(
        self, tree: Tree, note: str, is_skipped: bool, earlier: Sequence[Entry] = ()
    ) -> Entry:
        """Make the entry that takes the place of some earlier ones."""
        lines = [line for entry in earlier for line in entry.lead.splitlines(keepends=True)]
        lead = "".join(line for line in lines if not line.startswith(_NOTE))
        if len(earlier) == 1 and not earlier[0].is_skipped and _is_same(earlier[0].tree, tree):
            text = earlier[0].text
        elif is_skipped:
            text = f"{_SKIPPED}{' '.join(map(escape, tree.words))}\n"
        else:
            text = self._text(tree, earlier[0].text if earlier else "")
            lead += "".join(map(self._what_would_be_lost, earlier))
        if (
            earlier
            and earlier[0].note == (note := " ".join(note.split()))
            and text == earlier[0].text
        ):
            return earlier[0]
        return Entry(
            tree, text, lead + (f"{_NOTE}{' '.join(note.split())}\n" if note.strip() else "")
        )

    def _text(self, tree: Tree, like: str) -> str:
        """A tree in Penn's style keeps the id, the wrapper and the layout of the text before."""
        opening = _OPENING.match("" if like.startswith(_SKIPPED) else like)
        name, wrapper = opening.groups() if opening else (None, None)
        if self.is_bare:
            return f"{name or ''}{bare_line(tree, is_declared=True)}\n"
        if not all(tree.tags):  # a bracket's first word would be taken for its label
            tree = with_unknown_labels(tree)
        root = wrapper if tree.brackets and tree.brackets[0].label else None
        return f"{name or ''}{tree.format(True, like.count(chr(10)) > 1, root)}\n"

    def _what_would_be_lost(self, entry: Entry) -> str:
        """Keep a tree's text as a comment if it has more than we write, such as traces."""
        written = self._text(entry.tree, entry.text)
        is_plain = self.is_bare or "".join(written.split()) == "".join(entry.text.split())
        return "" if is_plain or entry.is_skipped else f"{_BEFORE}{' '.join(entry.text.split())}\n"


def _is_same(first: Tree, second: Tree) -> bool:
    return first.with_function_labels() == second.with_function_labels()


def _skipped(text: str) -> Tree:
    words = tuple(map(unescape, text.removeprefix(_SKIPPED).split()))
    return Tree(words, ("",) * len(words))


def _chunks(text: str) -> Iterator[tuple[str, str]]:
    """Yield each sentence's lead and text, and last what follows them all with an empty text."""
    lead, held, depth = "", "", 0
    for line in re.findall(r".*\n|.+", text):
        line = line if line.endswith("\n") else f"{line}\n"
        is_skipped = line.startswith(_SKIPPED) and bool(line.removeprefix(_SKIPPED).strip())
        if not held and not is_skipped and not without_comments(line).strip():
            lead += line
            continue
        held += line
        depth += 0 if is_skipped else sum(map(line.count, "([")) - sum(map(line.count, ")]"))
        if depth <= 0:
            yield lead, held
            lead, held, depth = "", "", 0
    if held:
        yield lead, held
    yield ("" if held else lead), ""
