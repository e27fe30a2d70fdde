"""The kinds of result that commands write, and how each is known in an existing file.

A command replaces only its own kind, and reading a folder passes over them all. Most results
are known by their shape. Any other gets a receipt: a hidden file beside it, with its checksum.
"""

import csv
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from .errors import GramindError, InputError, import_extra
from .files import digest_of, read_blocks
from .outputs import atomic_file

#: Each page, picture and workbook that we write names this as its maker.
MAKER = "spacy-gramind/result"
_OPENING_CHARS = 4096


class Sample:
    """A file that may hold a result. Each part of it is read once, when a test asks for it."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @cached_property
    def magic(self) -> bytes:
        """The first bytes, which tell a binary format."""
        with self.path.open("rb") as stream:
            return stream.read(16)

    @cached_property
    def block(self) -> str:
        """The first lines, unpacked if the file is gzip's. A PDF or a zip file has none."""
        with suppress(InputError):
            return next(read_blocks(self.path), b"").decode("utf-8", "replace")
        return "\0"

    @cached_property
    def opening(self) -> str:
        return self.block[:_OPENING_CHARS]

    @cached_property
    def rows(self) -> list[list[Any]]:
        """The header and the first row of a table in any of our formats, as far as it has them."""
        with suppress(ValueError, LookupError, RecursionError, csv.Error, zipfile.BadZipFile):
            if self.magic.startswith(b"PK"):
                return _rows_of_our_workbook(self.path)
            if self.opening.startswith("{"):
                record = json.loads(self.block.partition("\n")[0])
                return [list(record), list(record.values())]
            lines = self.opening.split("\n")
            return list(islice(csv.reader(lines, delimiter="\t" if "\t" in lines[0] else ","), 2))
        return []

    @cached_property
    def header(self) -> str:
        return ",".join(map(str, self.rows[0])) if self.rows else ""

    @cached_property
    def first_row(self) -> dict[str, Any]:
        return dict(zip(*self.rows, strict=False)) if len(self.rows) == 2 else {}

    @cached_property
    def receipt(self) -> str | None:
        """The name of the result that its receipt vouches for, unless the file has changed."""
        with suppress(OSError, ValueError):
            digest, name = _receipt_of(self.path).read_text("utf-8").strip().split(" ", 1)
            return name if digest == digest_of(self.path) else None
        return None


def _rows_of_our_workbook(path: Path) -> list[list[Any]]:
    with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as about:
        # The maker is named again as the last to change it, until someone else does.
        if about.read(_OPENING_CHARS).count(MAKER.encode()) != 2:
            return []
    library = import_extra("openpyxl", "documents")
    with path.open("rb") as stream, closing(library.load_workbook(stream, read_only=True)) as book:
        return list(map(list, islice(book.active.values, 2)))


class Result(NamedTuple):
    #: Completes "the file does not hold ...".
    name: str
    has_shape: Callable[[Sample], object] = lambda sample: False

    def is_in(self, sample: Sample) -> bool:
        return bool(self.has_shape(sample)) or sample.receipt == self.name


def _text(name: str, start: str) -> Result:
    pattern = re.compile(start)
    return Result(name, lambda sample: pattern.match(sample.opening))


def _table(name: str, header: str) -> Result:
    pattern = re.compile(header)
    return Result(name, lambda sample: pattern.fullmatch(sample.header))


def page_head(title: str, style: str) -> str:
    """Return the start of a self-contained page, by which it is known as ours."""
    return (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        f'<meta name="generator" content="{MAKER}"><title>{title}</title>'
        '<meta name="viewport" content="width=device-width">'
        f"<style>body{{font:15px/1.45 system-ui,sans-serif;max-width:62em;margin:2em auto;"
        f"padding:0 1em;color:#222}}{style}</style><body><h1>{title}</h1>"
    )


def _page(name: str, title: str) -> Result:
    return _text(name, rf'<!doctype html>[^!]{{0,200}}content="{MAKER}">\s*<title>{title}<')


def _has_match_counts(sample: Sample) -> bool:
    counts = (str(cell) for name, cell in sample.first_row.items() if name not in ("file", "id"))
    has_header = re.match(r"file,(?:id,)?sentences,words,", sample.header)
    return bool(has_header) and all(map(str.isdecimal, counts))


def _is_picture(sample: Sample) -> bool:
    # A paper with one of our figures in it names the maker too, but lacks Matplotlib's header.
    starts = b"\x89PNG", b"%PDF-1.4\n%\xac\xdc", b"<svg", b"<?xml"
    return sample.magic.startswith(starts) and MAKER.encode() in sample.path.read_bytes()


def _is_docbin_with_trees(sample: Sample) -> bool:
    def unpacked() -> Iterator[bytes]:
        unpacking = zlib.decompressobj()
        with sample.path.open("rb") as stream, suppress(zlib.error):
            while block := stream.read(2**20):
                yield unpacking.decompress(block)

    return any(b"constituents" in block for block in unpacked())


_PLACE = "file,id,offset,end,text"
PARSES = _table(
    "a table of parses",
    "file,id,offset,text,tree,status|text,offset,tokens,tags,tree,status,spans,hypotheses,file,id",
)
PIECES = _table("a table of phrases or pieces", _PLACE)
CLAUSES = _table(
    "a table of clauses", f"{_PLACE},kind,finite,subject,.*,parent_end(?:,verbs,.*,antecedent)?"
)
COORDINATIONS = _table("a table of coordinations", f"{_PLACE},conjuncts,conjunction(?:,expanded)?")
STATEMENTS = _table("a table of statements", f"{_PLACE},statement")
SUBTITLES = Result("unedited subtitles that gramind has cut")
MATCHES = _table("the matches of a search", "match|count|file,(?:id,)?number,match,sentence")
MATCH_COUNTS = Result("a table of counted patterns", _has_match_counts)
COMPLEXITY = _table(
    "a table of complexity", "file,id,(?:.*,)?W,S,VP,.*,CN/C(?:,REL_FIN,.*,N_NOUN)?"
)
SUMMARY = _table("a summary of groups", "(?:.*,)?measure,n,mean,sd,ci_low,ci_high")
COMPLEXITY_PAGE = _page("a page of counted structures", "Syntactic complexity")
GRAMMAR_PAGE = _page("a page about a grammar", "Grammar")
TREE_PAGE = _page("a page of trees", "Trees")
PICTURE = Result("a picture by gramind", _is_picture)
DRAWINGS = _text("drawn trees", r"\S+\n[├└]─ |\\begin\{forest\}\n\[")
SCORES = _text("a table of scores", r' +Sentences +Recall +Precision|\{\n  "sentences": \d+,\n')
PCFG = _text("a grammar for NLTK", r"ROOT -> \S+ \[\d\.\d{12}\]\n")
#: People edit these four, so only a receipt shows that replacing one loses nothing.
LISTING = Result("an unedited listing of a grammar")
EXPORT = Result("an unedited export of a grammar")
BARE_BRACKETS = Result("unedited bare brackets")
CONFIG = Result("an unedited config")
#: Clean brackets, on one line or indented. A treebank with traces, comments or ids is no result.
TREES = _text(
    "trees as gramind writes them",
    r"(?![\s\S]*(?:-NONE-|\(ID |[\t\r]|\n[^(\n ]))\n*\((?:[^\s()]*\s+\(|\(|[^\s()]+ [^\s()]+\)\n)",
)
CONLLU = _text("CoNLL-U as gramind writes it", r"# dependency_scheme = \S+\n# file = ")
DOCBIN = Result("a DocBin with trees", _is_docbin_with_trees)
#: Trees and CoNLL-U are missing here, since a treebank may look just like them.
_NO_DOCUMENTS = (
    *(
        PARSES,
        PIECES,
        CLAUSES,
        COORDINATIONS,
        STATEMENTS,
        MATCHES,
        MATCH_COUNTS,
        COMPLEXITY,
        SUMMARY,
    ),
    *(COMPLEXITY_PAGE, GRAMMAR_PAGE, TREE_PAGE, PICTURE, DRAWINGS, SCORES, PCFG),
)


def is_any_result(sample: Sample) -> bool:
    return bool(sample.receipt) or any(result.has_shape(sample) for result in _NO_DOCUMENTS)


def check_replaceable(path: Path, result: Result) -> None:
    """Refuse a file that holds anything but this kind of result."""
    if path.is_file() and (sample := Sample(path)).block.strip() and not result.is_in(sample):
        raise GramindError(
            f"{path} exists, and does not hold {result.name}. Choose another name, or replace "
            "it with --force"
        )


def _receipt_of(path: Path) -> Path:
    return path.with_name(f".{path.name[:200]}.gramind")


def keep_known(path: Path, result: Result, needs_receipt: bool = False) -> None:
    """Give a result that was just written a receipt, unless its shape shows what it is."""
    sample = Sample(path)
    with suppress(OSError, GramindError):  # the folder may take no further file
        if sample.block.strip() and (needs_receipt or not result.has_shape(sample)):
            with atomic_file(_receipt_of(path)) as stream:
                stream.write(f"{digest_of(path)} {result.name}\n".encode())
        else:
            _receipt_of(path).unlink(missing_ok=True)
