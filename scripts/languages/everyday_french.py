"""Teach a French model the short sentences and the commands that Sequoia lacks.

After a pronoun or in the infinitive, a verb is hard to mistake. So the model parses some text, and
such clauses are turned into commands, or get a noun for their subject. Its other trees keep it from
forgetting, but only where spaCy's French pipeline finds the same verbs.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from typing import Annotated

import spacy
import typer

from spacy_gramind import read_treebank
from spacy_gramind.pipeline.running import given_docs
from spacy_gramind.runs.jobs import Job
from spacy_gramind.training.adapting import adapt_pipeline
from spacy_gramind.training.plan import Plan
from spacy_gramind.training.saving import save, work_folder
from spacy_gramind.training.stages import Data
from spacy_gramind.training.teachers import teachers_trees, without_overlap
from spacy_gramind.treebanks.cleaning import with_bare_labels
from spacy_gramind.trees.edits import capitalised, joined, word
from spacy_gramind.trees.tree import Tree

_CONFIGS = Path(__file__).parent
_VERBS = frozenset(["V", "VS", "VIMP", "VINF", "VPP", "VPR"])
_HAVING = frozenset(["a", "avait", "aura", "aurait", "eut"])
#: The forms that give no command, or another form of it.
_NO_COMMAND = re.compile(r"ai|suis|vais|sais|[pv]eux|dois|êtes|(s?a|pou|de)vez")
#: An infinitive whose stem stays the same in the singular, unlike that of `lever` or `payer`.
_REGULAR = re.compile(r"(?!aller$|.*[eé][^aeiouy]{1,2}er$|.*yer$)[^\W\d_]{2,}er")
_YOURS = {"le": "ton", "la": "ta", "les": "tes", "un": "ton", "une": "ta", "des": "tes"}
_LONGEST, _COPIES = 7, 2


def mended(tree: Tree) -> Tree:
    """In `il y a`, the verb is the last word."""
    words, tags = [text.lower() for text in tree.words], list(tree.tags)
    for place in range(1, len(words) - 1):
        if words[place] == "y" and words[place + 1] in _HAVING:
            tags[place : place + 2] = "CLO", "V"
    return tree.with_tags(tags)


def agreed(trees: Sequence[Tree], pipeline: str) -> Iterator[Tree]:
    """Yield the trees in which the other pipeline finds no verb that ours has missed."""
    nlp = spacy.load(pipeline, enable=["tok2vec", "morphologizer"])
    for tree, doc in zip(trees, nlp.pipe(given_docs(nlp, trees, False)), strict=True):
        theirs = (tag for token, tag in zip(doc, tree.tags, strict=True) if token.pos_ == "VERB")
        if _VERBS.issuperset(theirs) and not _VERBS.isdisjoint(tree.tags):
            yield tree


def _clauses(tree: Tree) -> Iterator[tuple[Tree, list[Tree]]]:
    """Each verbal nucleus, with the short phrase after it if there is one."""
    for node in range(len(tree.brackets)):
        parts = list(tree.subtree(node).children)
        for number, part in enumerate(parts):
            if part.label == "VN":
                after = [p for p in parts[number + 1 :][:1] if p.tags[0] != "PONCT"]
                if all(p.label[:2] in ("NP", "PP") and len(p.words) <= _LONGEST for p in after):
                    yield part, after


def _sentence(parts: list[Tree], rng: Random, marks: str = "..!") -> Tree:
    return capitalised(joined("SENT", [*parts, word(rng.choice(marks), "PONCT")]))


def _command(verb: str, after: list[Tree], rng: Random) -> Tree:
    if after and after[0].tags == ("DET", "NC") and rng.random() < 0.5:
        article, noun = after[0].words
        if article in _YOURS and not re.match("[aeéhiou]", noun):
            after = [joined(after[0].label, [word(_YOURS[article], "DET"), word(noun, "NC")])]
    return _sentence([joined("VN", [word(verb, "VIMP")]), *after], rng)


def made_from(trees: Sequence[Tree], rng: Random) -> Iterator[Tree]:
    trees = [tree.with_function_labels() for tree in trees]
    subjects = [
        joined("NP-SUJ", [word(article.lower(), "DET"), word(noun, "NC")])
        for tree in trees
        for (article, noun), tags in zip(_pairs(tree.words), _pairs(tree.tags), strict=True)
        if tags == ("DET", "NC") and article.lower() in ("le", "la", "l'", "mon", "ma", "ton", "ta")
    ]
    for nucleus, after in (clause for tree in trees for clause in _clauses(tree)):
        first, verb = nucleus.words[0].lower(), nucleus.words[-1].lower()
        is_plain = nucleus.tags == ("CLS", "V") and not re.search("(ai[st]|iez|rai|rez)$", verb)
        if nucleus.tags == ("VINF",) and _REGULAR.fullmatch(verb):
            if after:
                yield _command(verb[:-1] + "z" * (rng.random() < 0.2), after, rng)
            verb, first, is_plain = verb[:-1], "il", not after or rng.random() < 0.3
        if is_plain and first in ("je", "j'", "vous") and after and not _NO_COMMAND.fullmatch(verb):
            yield from (_command(verb, after, rng) for _ in range(_COPIES))
        elif is_plain and first in ("il", "elle", "on") and verb not in ("a", "est", "faut"):
            for _ in range(_COPIES):
                said = [rng.choice(subjects), joined("VN", [word(verb, "V")])]
                is_cut = after and after[0].label.startswith("PP") and rng.random() < 0.5
                yield _sentence(said if is_cut else said + after, rng, "....!")
        elif nucleus.tags[-2:] == ("V", "VPP") and nucleus.words[-2] in ("est", "suis", "était"):
            leaves = [word(rng.choice(["il", "elle"]), "CLS"), word("est", "V"), word(verb, "VPP")]
            yield _sentence([joined("VN", leaves)], rng)


def _pairs(items: Sequence[str]) -> list[tuple[str, str]]:
    return list(zip(items, items[1:], strict=False))


def main(
    model: str,
    trees: Path,
    texts: list[Path],
    output: Annotated[Path, typer.Option()],
    pipeline: str = "fr_core_news_md",
    epochs: int = 2,
) -> None:
    """TREES is a folder with train.ptb, dev.ptb and test.ptb."""
    train, dev, test = (read_treebank(trees / f"{name}.ptb") for name in ("train", "dev", "test"))
    with work_folder(output, None) as work:
        parsed = without_overlap(teachers_trees(Job(model), texts, work, 1, None), [*dev, *test])
        kept = list(agreed(list(map(mended, parsed)), pipeline))
        made = [with_bare_labels(t.words, t.tags, t.brackets) for t in made_from(kept, Random(0))]
        print(f"{len(kept):,} of {len(parsed):,} trees are kept, and {len(made):,} are made")
        plan = Plan(epochs=epochs, tagger_config=_CONFIGS / "tagger.cfg")
        save(adapt_pipeline(model, Data(train, (), [*kept, *made], work), plan), output)


if __name__ == "__main__":
    typer.run(main)
