"""Score a language's pipeline on the treebank's tokens, and from raw text."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import spacy
import srsly
import typer
from spacy.language import Language
from spacy.training import Example

from spacy_gramind import Tree, read_treebank
from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.evaluation.parseval import compare_all, total
from spacy_gramind.pipeline.defaults import FACTORY
from spacy_gramind.pipeline.running import parse_gold
from spacy_gramind.pipeline.scorer import score_parses
from spacy_gramind.raw_text.spacing import spaced, text_of
from spacy_gramind.training.retokenising import with_spaces


def spelt(tree: Tree, lang: str) -> Tree:
    return replace(tree, words=tuple(map(with_spaces, tree.words))) if lang == "fr" else tree


def raw_text(tree: Tree, lang: str) -> str:
    """The sentence as people write it. None of these treebanks has its raw text."""
    return text_of(spaced(spelt(tree, lang), lang)).rstrip()


def raw_f1(nlp: Language, gold: Sequence[Tree]) -> float:
    """A bracket is right if it has the right label and the right characters."""
    texts = (raw_text(tree, nlp.lang) for tree in gold)
    references = (spelt(tree, nlp.lang) for tree in gold)
    examples = map(Example, nlp.pipe(texts), (doc_of_trees(nlp.vocab, [t]) for t in references))
    return 100 * (score_parses(examples)["constituents_f"] or 0)


def gold_f1(nlp: Language, gold: Sequence[Tree]) -> float:
    parses = [tree for tree, _ in parse_gold(nlp, gold, gold_tags=False)]
    return total(compare_all(gold, parses)).labelled[2]


def main(
    trees: Path,
    pipeline: Path,
    output: Path,
    split: str = "test",
    teacher: Path | None = None,
    behind: Annotated[
        str | None, typer.Option(help="A pipeline to add the installed one to")
    ] = None,
) -> None:
    nlp, gold = spacy.load(pipeline), read_treebank(trees / f"{split}.ptb")
    scores = {"f1_on_gold_tokens": gold_f1(nlp, gold), "f1_from_raw_text": raw_f1(nlp, gold)}
    if teacher and teacher.exists():
        scores["teachers_f1_on_gold_tokens"] = gold_f1(spacy.load(teacher), gold)
    if behind:
        other = spacy.load(behind)
        other.add_pipe(FACTORY)
        scores[f"f1_from_raw_text_behind_{behind}"] = raw_f1(other, gold)
    scores = {name: round(score, 2) for name, score in scores.items()}
    srsly.write_json(output, srsly.read_json(trees / "counts.json") | scores)  # type: ignore[operator]
    print(scores)


if __name__ == "__main__":
    typer.run(main)
