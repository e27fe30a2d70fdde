"""Take the prose out of the project's text assets, and write it with a paragraph on each line."""

import csv
import gzip
import io
import json
import re
import zipfile
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path
from random import Random
from typing import Any, NamedTuple
from xml.etree import ElementTree

import typer

from spacy_gramind.documents.pages import read_html

from ..corpora import write_lines


class Kind(NamedTuple):
    #: The most words that are taken.
    words: int
    #: The columns, keys or attributes that hold text. With none, every string of a JSON file does.
    fields: tuple[str, ...] = ()
    #: The files to read in an archive.
    members: tuple[str, ...] = ("*",)


_YEARS = ("20", "19[5-9]", "194[5-9]")
_OANC_PARTS = ("technical/government", "technical/plos", "non-fiction", "travel_guides")
KINDS = {
    "forum": Kind(680_000, ("Body",)),
    "forum-questions": Kind(50_000, ("Title",)),
    "chat": Kind(200_000, ("text", "Unit")),
    "wikinews": Kind(150_000, ("text",)),
    "court": Kind(130_000, ("text",), ("*/data_set/*.json",)),
    "reviews": Kind(30_000, ("text",)),
    "encyclopedia": Kind(280_000, ("Text",), ("*.tsv",)),
    "questions": Kind(120_000, ("original",), ("*.json",)),
    "commands": Kind(200_000),
    "dialogue": Kind(300_000, ("utterance",), ("*/train/dialogues_*.json",)),
    "fiction": Kind(1_600_000, (), ("*/original/*.txt",)),
    "news": Kind(160_000, (), ("*/Adv-Txt/*.txt",)),
    "textbooks": Kind(890_000, (), ("*/contents/*.md",)),
    "speeches": Kind(450_000, (), tuple(f"*/data/{year}*.txt" for year in _YEARS)),
    "oanc": Kind(2_000_000, (), tuple(f"*/written_2/{part}/*.txt" for part in _OANC_PARTS)),
}
_MARKUP = re.compile(r"[<>{}|*#\\]|\]\(|Gutenberg")
_BLANK_LINE = re.compile(r"\n\s*\n")
#: MASC took some of its files from the Open American National Corpus.
_IN_MASC = {
    Path(line.split("\t")[0]).stem
    for line in Path(__file__).with_name("masc-splits.tsv").read_text("utf-8").splitlines()[1:]
}
_LEAST_LETTERS, _LONGEST_FIELD = 0.6, 2**30


def _strings(value: Any, fields: tuple[str, ...], is_text: bool) -> Iterator[str]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _strings(inner, fields, not fields or key in fields)
    elif isinstance(value, list):
        for inner in value:
            yield from _strings(inner, fields, is_text)
    elif isinstance(value, str) and is_text:
        yield value


def _texts(name: str, data: bytes, kind: Kind) -> Iterator[str]:
    stem, _, ending = name.rpartition(".")
    if ending == "gz":
        yield from _texts(stem, gzip.decompress(data), kind)
    elif ending == "zip":
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in sorted(archive.namelist()):
                is_wanted = any(fnmatch(member, pattern) for pattern in kind.members)
                if is_wanted and Path(member).stem not in _IN_MASC:
                    yield from _texts(member, archive.read(member), kind)
    elif ending == "xml":
        rows = [row.attrib for row in ElementTree.fromstring(data)]
        yield from (read_html(body, name).text for body in _strings(rows, kind.fields, False))
    else:
        text = data.decode("utf-8-sig", "replace").replace("\r\n", "\n")
        if ending in ("csv", "tsv"):
            table = csv.DictReader(io.StringIO(text), delimiter="," if ending == "csv" else "\t")
            yield from _strings(list(table), kind.fields, False)
        else:
            yield from (
                _strings(json.loads(text), kind.fields, not kind.fields)
                if ending == "json"
                else [text]
            )


def _is_prose(paragraph: str) -> bool:
    letters = sum(map(str.isalpha, paragraph))
    is_clean = not _MARKUP.search(paragraph) and "\ufffd" not in paragraph
    return is_clean and " " in paragraph and letters >= _LEAST_LETTERS * len(paragraph)


def _parts(text: str) -> list[str]:
    parts = _BLANK_LINE.split(text.strip())
    return parts if len(parts) > 1 else text.split("\n")


def paragraphs_of(folder: Path, kind: Kind) -> Iterator[str]:
    """A random choice of the distinct paragraphs."""
    texts = (
        t for path in sorted(folder.iterdir()) for t in _texts(path.name, path.read_bytes(), kind)
    )
    parts = (part for text in texts for part in _parts(text))
    found = list(filter(_is_prose, dict.fromkeys(" ".join(part.split()) for part in parts)))
    Random(0).shuffle(found)
    words = 0
    for paragraph in found:
        if (words := words + len(paragraph.split())) > kind.words:
            return
        yield paragraph


def main(assets: Path, output: Path) -> None:
    """Write OUTPUT/KIND.txt from each folder ASSETS/KIND."""
    csv.field_size_limit(_LONGEST_FIELD)
    output.mkdir(parents=True, exist_ok=True)
    for name, kind in KINDS.items():
        folder = assets / name
        if not folder.is_dir() or not (paragraphs := list(paragraphs_of(folder, kind))):
            raise SystemExit(
                f"Error: {folder} has no text. Run `python -m spacy project assets --extra`."
            )
        write_lines(output / f"{name}.txt", paragraphs)


if __name__ == "__main__":
    typer.run(main)
