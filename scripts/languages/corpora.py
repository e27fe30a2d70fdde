"""Find a language's treebank in its upstream layout, and split it."""

from pathlib import Path
from typing import NamedTuple

import srsly
import typer

from spacy_gramind.errors import GramindError
from spacy_gramind.treebanks.reader import read_treebank
from spacy_gramind.trees.tree import Tree

from ..corpora import write_lines

SPLITS = ("train", "dev", "test")


class Corpus(NamedTuple):
    name: str
    #: Where its trees may be in its folder. The first set of patterns that matches counts.
    patterns: tuple[str, ...]
    #: How many trees its makers count.
    size: int
    licence: str
    url: str


CORPORA = {
    "fr": Corpus(
        "Sequoia",
        ("**/*+fct.mrg_strict",),
        3099,
        "LGPL-LR",
        "https://github.com/DimSum2k/Probabilistic-Parser",
    ),
    "id": Corpus(
        "ICON",
        ("**/constituency/*.txt", "*.txt"),
        10_000,
        "CC BY-SA 4.0",
        "https://github.com/aisingapore/seacorenlp-data",
    ),
    "de": Corpus(
        "SQUOIA",
        ("**/*_SQUOIA_DE.xml", "**/*_SQUOIA_DE.xml.gz"),
        4166,
        "Apache 2.0",
        "https://github.com/a-rios/squoia",
    ),
    "nl": Corpus(
        "Alpino",
        ("Treebank/cdb", "cdb", "cdb.tar.gz"),
        7136,
        "LGPL 2.1",
        "https://github.com/rug-compling/Alpino",
    ),
    # The size is that of the Wikipedia and Diet files, whose texts are free.
    "ja": Corpus(
        "Keyaki",
        ("*/wikipedia_*.psd */diet_*.psd",),
        4443,
        "CC BY-SA 3.0",
        "https://github.com/ajb129/KeyakiTreebank",
    ),
}


def corpus_of(lang: str) -> Corpus:
    if lang not in CORPORA:
        raise SystemExit(f"Error: vars.language is one of {', '.join(CORPORA)}, not {lang!r}")
    return CORPORA[lang]


def split_trees(corpus: Corpus, folder: Path) -> dict[str, list[Tree]]:
    """By the corpus's own split. Without one, every tenth tree is test and every twentieth dev."""
    found = (
        sorted(f for p in patterns.split() for f in folder.glob(p)) for patterns in corpus.patterns
    )
    files = next(filter(None, found), None)
    if not files:
        raise GramindError(f"{folder} lacks {corpus.name}. Clone {corpus.url} into it.")
    named = {split: [f for f in files if split in (f.stem, f.parent.name)] for split in SPLITS}
    if all(named.values()):
        return {split: list(read_treebank(paths)) for split, paths in named.items()}
    trees = list(read_treebank(files))
    train = [tree for number, tree in enumerate(trees) if number % 10 != 9 and number % 20 != 4]
    return {"train": train, "dev": trees[4::20], "test": trees[9::10]}


def main(treebanks: Path, lang: str, output: Path) -> None:
    """Write OUTPUT/train.ptb and the like, from the corpus's folder in TREEBANKS."""
    corpus = corpus_of(lang)
    try:
        splits = split_trees(corpus, treebanks / corpus.name.lower())
    except GramindError as error:
        raise SystemExit(f"Error: {error}") from None
    for split, trees in splits.items():
        write_lines(output / f"{split}.ptb", (tree.format(functions=True) for tree in trees))
    read = sum(map(len, splits.values()))
    srsly.write_json(output / "counts.json", {"read": read, "stated": corpus.size})
    print(f"Read {read:,} trees, where {corpus.name} has {corpus.size:,}")


if __name__ == "__main__":
    typer.run(main)
