"""Write the trees that people made, in one style and with their function tags."""

from collections.abc import Iterable
from pathlib import Path

import typer

from spacy_gramind.errors import GramindError
from spacy_gramind.treebanks.reader import read_treebank
from spacy_gramind.trees.tree import Tree

from ..corpora import craft_files, verified, write_lines
from .craft import restyled
from .masc import masc_files, read_masc
from .penn import without_repeats


def _write(path: Path, trees: Iterable[Tree]) -> None:
    """The chains that traces leave behind stay in the trees that are scored, and are not learnt."""
    write_lines(path, map(without_repeats, trees) if path.stem.endswith("train") else trees)


def main(treebanks: Path, output: Path) -> None:
    """Write OUTPUT/masc-train.ptb and the like from TREEBANKS/masc-trees, craft and mctb."""
    try:
        for split in ("train", "dev", "test"):
            files = masc_files(treebanks / "masc-trees", split)
            _write(output / f"masc-{split}.ptb", (t for f in files for t in read_masc(f)))
        for split in ("train", "dev"):
            trees = read_treebank(craft_files(treebanks / "craft", split))
            restyled_trees = (restyled(tree.with_function_labels()) for tree in trees)
            _write(output / f"craft-restyled-{split}.ptb", restyled_trees)
        domains = verified(sorted((treebanks / "mctb").rglob("*.cleaned.txt")), treebanks / "mctb")
        _write(output / "mctb.ptb", read_treebank(domains))
    except GramindError as error:
        raise SystemExit(f"Error: {error}") from None


if __name__ == "__main__":
    typer.run(main)
