"""Split GUM and CRAFT, in their upstream layouts, into clean files."""

import re
from collections.abc import Iterable
from pathlib import Path

import typer

from spacy_gramind.errors import GramindError
from spacy_gramind.files import read_lines
from spacy_gramind.outputs import atomic_file
from spacy_gramind.treebanks.reader import read_treebank

#: GUM's genres whose texts may not be used commercially.
NON_COMMERCIAL = frozenset({"essay", "fiction", "letter", "podcast", "whow"})


def gum_files(folder: Path, split: str, without: Iterable[str] = ()) -> list[Path]:
    """Reddit's words are underscores upstream, and GENTLE is a test set: neither is used."""
    sections = re.split(r"^## +", _listing(folder / "splits.md"), flags=re.M)
    section = next((s for s in sections if s.split()[:1] == [split]), "")
    names = [
        name
        for name, genre in re.findall(r"\b(GUM_([a-z]+)_\w+)", section)
        if genre not in {"reddit", *without}
    ]
    return verified([folder / "const" / f"{name}.ptb" for name in names], folder)


def craft_files(folder: Path, split: str) -> list[Path]:
    ids = _listing(folder / "articles" / "ids" / f"craft-ids-{split}.txt").split()
    trees = folder / "structural-annotation" / "treebank" / "penn"
    return verified([trees / f"{article}.tree" for article in ids], folder)


def _listing(path: Path) -> str:
    verified([path], path.parent)
    return "\n".join(read_lines(path))


def verified(files: list[Path], folder: Path) -> list[Path]:
    """`spacy project assets` exits with 0 when a download fails, so check here."""
    missing = [file for file in files if not file.is_file()]
    if missing or not files:
        raise GramindError(
            f"{missing[0] if missing else folder} is missing. Run `python -m spacy "
            "project assets --extra`, or set vars.treebanks to a local copy."
        )
    return files


def write_lines(path: Path, lines: Iterable[object]) -> None:
    with atomic_file(path) as stream:
        stream.writelines(f"{line}\n".encode() for line in lines)


def main(treebanks: Path, output: Path, non_commercial: str = "keep") -> None:
    """Write OUTPUT/gum-train.ptb and the like from TREEBANKS/gum and craft."""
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
    except GramindError as error:
        raise SystemExit(f"Error: {error}") from None


if __name__ == "__main__":
    typer.run(main)
