"""Write the trees that people made, in one style and with their function tags."""

from pathlib import Path

import typer

from spacy_gramind.errors import GramindError
from spacy_gramind.treebanks.reader import read_treebank

from ..corpora import craft_files, write_lines
from .craft import restyled
from .masc import masc_files, read_masc


def main(treebanks: Path, output: Path) -> None:
    """Write OUTPUT/masc-train.ptb and the like from TREEBANKS/masc-trees and craft."""
    try:
        for split in ("train", "dev", "test"):
            files = masc_files(treebanks / "masc-trees", split)
            write_lines(output / f"masc-{split}.ptb", (t for f in files for t in read_masc(f)))
        for split in ("train", "dev"):
            trees = read_treebank(craft_files(treebanks / "craft", split))
            restyled_trees = (restyled(tree.with_function_labels()) for tree in trees)
            write_lines(output / f"craft-restyled-{split}.ptb", restyled_trees)
    except GramindError as error:
        raise SystemExit(f"Error: {error}") from None


if __name__ == "__main__":
    typer.run(main)
