"""Split GUM, CRAFT and MASC, in their upstream layouts, into clean files."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import spacy
import typer

from spacy_gramind.errors import GramindError, InputError
from spacy_gramind.files import atomic_file, list_files, read_lines
from spacy_gramind.treebanks.reader import read_treebank
from spacy_gramind.treebanks.tagged import parse_tagged
from spacy_gramind.trees.tree import Tree

#: GUM's genres whose texts may not be used commercially.
NON_COMMERCIAL = frozenset({"essay", "fiction", "letter", "podcast", "whow"})
MAX_MASC_WORDS = 100


def gum_files(folder: Path, split: str, without: Iterable[str] = ()) -> list[Path]:
    """Reddit's words are underscores upstream, and GENTLE is a test set: neither is used."""
    sections = re.split(r"^## +", _listing(folder / "splits.md"), flags=re.M)
    section = next((s for s in sections if s.split()[:1] == [split]), "")
    names = [
        name
        for name, genre in re.findall(r"\b(GUM_([a-z]+)_\w+)", section)
        if genre not in {"reddit", *without}
    ]
    return _verified([folder / "const" / f"{name}.ptb" for name in names], folder)


def craft_files(folder: Path, split: str) -> list[Path]:
    ids = _listing(folder / "articles" / "ids" / f"craft-ids-{split}.txt").split()
    trees = folder / "structural-annotation" / "treebank" / "penn"
    return _verified([trees / f"{article}.tree" for article in ids], folder)


def _listing(path: Path) -> str:
    _verified([path], path.parent)
    return "\n".join(read_lines(path))


def _verified(files: list[Path], folder: Path) -> list[Path]:
    """`spacy project assets` exits with 0 when a download fails, so check here."""
    missing = [file for file in files if not file.is_file()]
    if missing or not files:
        raise GramindError(
            f"{missing[0] if missing else folder} is missing. Run `python -m spacy "
            "project assets --extra`, or set vars.treebanks to a local copy."
        )
    return files


def masc_sentences(folder: Path) -> Iterator[Tree]:
    """MASC's tagged lines, less the few that are malformed."""
    for file in list_files([folder]):
        for line in read_lines(file) if file.name != "categories.txt" else ():
            try:
                sentence = parse_tagged(line)
            except InputError:
                continue
            if sentence.words:
                yield sentence


def masc_tokens(folder: Path) -> Iterator[str]:
    """Distinct MASC sentences, with hyphenated words split as spaCy splits them."""
    tokenizer = spacy.blank("en").tokenizer
    for words in dict.fromkeys(sentence.words for sentence in masc_sentences(folder)):
        tokens = [
            token
            for word in words
            for token in (
                [part.text for part in tokenizer(word) if not part.is_space]
                if re.search(r"\w[-/]\w", word)
                else re.sub(r"(?<=\w)-$", " -", word).split()
            )
        ]
        if len(tokens) <= MAX_MASC_WORDS:
            # MASC cuts contractions on both sides of a curly apostrophe.
            line = re.sub(r"n ’ t\b", " n’t", " ".join(tokens))
            yield " ".join(re.sub(r" ’ (s|re|ve|ll|d|m)\b", r" ’\1", line).split())


def write_lines(path: Path, lines: Iterable[object]) -> None:
    with atomic_file(path) as stream:
        stream.writelines(f"{line}\n".encode() for line in lines)


def main(treebanks: Path, output: Path, non_commercial: str = "keep") -> None:
    """Write OUTPUT/gum-train.ptb and the like from TREEBANKS/gum, craft and masc."""
    if non_commercial not in ("keep", "drop"):
        raise typer.BadParameter("--non-commercial is keep or drop")
    dropped = NON_COMMERCIAL if non_commercial == "drop" else ()
    try:
        for split in ("train", "dev", "test"):
            files = gum_files(treebanks / "gum", split, dropped if split == "train" else ())
            write_lines(output / f"gum-{split}.ptb", read_treebank(files))
        for split in ("train", "dev") if (treebanks / "craft").exists() else ():
            files = craft_files(treebanks / "craft", split)
            write_lines(output / f"craft-{split}.ptb", read_treebank(files))
        if (treebanks / "masc").exists():
            write_lines(output / "masc.txt", masc_tokens(treebanks / "masc"))
    except GramindError as error:
        raise SystemExit(f"Error: {error}") from None


if __name__ == "__main__":
    typer.run(main)
