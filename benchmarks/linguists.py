"""Learning from what a linguist has: plain text, tags, partial brackets, or brackets without tags.

The figures are unlabelled F1 on sentences of up to 40 words. Marks, which are known by their
characters, are not scored.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from random import Random

from scripts.languages.corpora import CORPORA, split_trees
from spacy_gramind.pipeline.loading import load_model
from spacy_gramind.raw_text.spacing import spaced, text_of
from spacy_gramind.spelling import escape, is_mark
from spacy_gramind.trees.tree import Bracket, Tree, in_preorder

from .common import Bench, baseline, parsed, score, table, write_trees

_CORPORA = {"MASC": "en", "Sequoia": "fr", "ICON": "id", "Keyaki": "ja"}
_FULL, _MANY, _LONGEST = 50, 1000, 40


@cache
def _splits(bench: Bench, name: str) -> tuple[list[Tree], list[Tree]]:
    """The training trees in a random order, and the trees to score."""
    if name == "MASC":
        splits = {split: bench.trees("masc", split) for split in ("train", bench.split)}
    else:
        splits = split_trees(CORPORA[_CORPORA[name]], bench.treebanks / name.lower())
    train = Random(0).sample(splits["train"], len(splits["train"]))
    return train, [tree for tree in splits[bench.split] if len(tree.words) <= _LONGEST]


def _with_marks(trees: Iterable[Tree]) -> list[Tree]:
    return [tree.with_tags("PUNCT" if is_mark(w) else "" for w in tree.words) for tree in trees]


def _f1(model: str, gold: Sequence[Tree], gold_tags: bool) -> float:
    return score(_with_marks(gold), parsed(load_model(model), gold, gold_tags)).unlabelled[2]


def _backwards(tree: Tree) -> Tree:
    size = len(tree.words)
    mirrored = (Bracket(size - end, size - start) for start, end, _ in tree.brackets)
    return Tree(tree.words[::-1], tree.tags[::-1], in_preorder(mirrored))


def _base_noun_phrases(tree: Tree) -> Tree:
    phrases = list(dict.fromkeys(b[:2] for b in tree.brackets if b.label == "NP"))
    base = [
        a for a in phrases if not any(a != b and a[0] <= b[0] and b[1] <= a[1] for b in phrases)
    ]
    extents = sorted({(0, len(tree.words)), *base})
    return Tree(tree.words, tree.tags, in_preorder(Bracket(*e) for e in extents)).without_labels()


def _bare(tree: Tree) -> str:
    words = list(map(escape, tree.words))
    for start, end in {(0, len(words)), *tree.without_labels().chains()}:
        words[start] = f"({words[start]}"
        words[end - 1] += ")"
    return " ".join(words)


def _written(bench: Bench, name: str, lines: Iterable[str]) -> Path:
    (path := bench.work / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return path


def _text(bench: Bench, name: str) -> Path:
    """The training sentences as running text, with a blank line after each."""
    lines = (f"{text_of(spaced(tree, _CORPORA[name]))}\n" for tree in _splits(bench, name)[0])
    return _written(bench, f"{name}.txt", lines)


def _columns(rows: dict[str, list[float]]) -> None:
    table(("Unlabelled F1", *_CORPORA), ((name, *values) for name, values in rows.items()))


def induction(bench: Bench) -> None:
    rows: dict[str, list[float]] = {}
    for name, lang in _CORPORA.items():
        train, gold = _splits(bench, name)
        tagged = write_trees(bench.work / f"{name}.ptb", train)
        backwards = write_trees(bench.work / f"{name}-backwards.ptb", map(_backwards, train))

        def induced(kind: str, *arguments: object, name: str = name, lang: str = lang) -> str:
            return bench.model(f"{name}-{kind}", "induce", *arguments, "--lang", lang)[0]

        figures = {
            "The better trivial tree": max(
                baseline(_with_marks(gold), side) for side in ("left", "right")
            ),
            "`induce` from plain text": _f1(induced("plain", _text(bench, name)), gold, False),
            "`induce` from tags": _f1(induced("tags", tagged), gold, True),
            "The same, read backwards": _f1(
                induced("back", backwards), [*map(_backwards, gold)], True
            ),
            "`induce --method segmentation` from tags": _f1(
                induced("segments", tagged, "--method", "segmentation"), gold, True
            ),
        }
        for row, figure in figures.items():
            rows.setdefault(row, []).append(figure)
    _columns(rows)


def partial(bench: Bench) -> None:
    """With people's tags. The partial trees have only their base noun phrases."""
    rows: dict[str, list[float]] = {}
    for name, lang in _CORPORA.items():
        train, gold = _splits(bench, name)
        full = write_trees(
            bench.work / f"{name}-full.ptb", (t.without_labels() for t in train[:_FULL])
        )
        chunks = map(_base_noun_phrases, train[_FULL : _FULL + _MANY])
        some = ("--partial", write_trees(bench.work / f"{name}-partial.ptb", chunks))
        for row, given in (("50 full trees", [full]), ("And 1,000 partial ones", [full, *some])):
            options = "--lang", lang, "--no-tagger", "--ignore-labels"
            model = bench.model(f"{name}-{len(given)}", "train", *given, *options)[0]
            rows.setdefault(row, []).append(_f1(model, gold, True))
    _columns(rows)


def untagged(bench: Bench) -> None:
    rows: dict[str, list[float]] = {}
    for name, lang in _CORPORA.items():
        train, gold = _splits(bench, name)
        trees = [tree.without_labels() for tree in train[:_MANY]]
        tagged = write_trees(bench.work / f"{name}-tagged.ptb", trees)
        bare = _written(bench, f"{name}-bare.txt", map(_bare, trees))
        for row, given in (
            ("1,000 trees with tags, and a tagger", [tagged, "--ignore-labels"]),
            ("1,000 trees without tags, and text", [bare, "--text", _text(bench, name)]),
        ):
            model = bench.model(f"{name}-{given[0].stem}", "train", *given, "--lang", lang)[0]
            rows.setdefault(row, []).append(_f1(model, gold, False))
    _columns(rows)


PARTS = (induction, partial, untagged)
