"""The steps of the `english` workflow that spaCy's own commands do not cover."""

import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import spacy
import typer
from corpora import write_lines
from spacy.training import Example
from spacy.util import minibatch
from thinc.api import fix_random_seed, warmup_linear

from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.evaluation.confidence import calibrated
from spacy_gramind.jobs.loading import WHITESPACE, load_tagger, parser_of, retagged, save
from spacy_gramind.network.embed import trim_table
from spacy_gramind.network.parameters import halve_precision
from spacy_gramind.parsers.chart_parser import ChartParser
from spacy_gramind.pipeline.registry import make_optimizer
from spacy_gramind.treebanks.reader import read_treebank
from spacy_gramind.trees.tree import Bracket, Tree

#: The share of CRAFT and MASC sentences whose tags come from the outside tagger.
RETAGGED_SHARE = 0.6
POLISH_RATE = 0.0005
SHORT_CLAUSE_WORDS = 4
#: The starts and labels of a command's first two brackets.
COMMAND = [(0, "S"), (0, "VP")]
META = {
    "name": "gramind",
    "version": "1.0.0",
    "description": "English tagger, sentence splitter and constituency parser",
    "license": "See MODEL_CARD.md in the folder above",
}

app = typer.Typer(add_completion=False)


@app.command()
def mix(corpus: Path, tagger: str) -> None:
    """Write the training files. GUM counts twice, and the parser sees two kinds of tags."""
    gum, craft, masc = (
        list(read_treebank(corpus / f"{name}.ptb"))
        for name in ("gum-train", "craft-train", "masc-teacher")
    )
    write_lines(corpus / "english-tagger.ptb", gum + craft + gum + masc)
    nlp, rest = load_tagger(tagger), craft + masc
    random.Random(0).shuffle(rest)
    cut = int(RETAGGED_SHARE * len(rest))
    write_lines(corpus / "english-parser.ptb", gum + retagged(nlp, gum + rest[:cut]) + rest[cut:])


def _as_typed(tree: Tree, rng: random.Random) -> Tree:
    """A sentence without its final mark, and perhaps in lower case."""
    size = len(tree.words) - 1
    words = tuple(map(str.lower, tree.words)) if rng.random() < 0.3 else tree.words
    brackets = (Bracket(i, min(j, size), x) for i, j, x in tree.brackets if i < size)
    return Tree(words[:size], tree.tags[:size], tuple(brackets))


def _short_clauses(tree: Tree) -> Iterator[Tree]:
    """A tree's clauses such as "prices rose", each as a sentence."""
    for node, (start, end, label) in enumerate(tree.brackets):
        if label == "S" and 2 <= end - start <= SHORT_CLAUSE_WORDS:
            clause = tree.subtree(node)
            parts = clause.children
            if [part.label for part in parts] == ["NP", "VP"] and (
                parts[0].tags[-1].startswith("NN") and parts[1].tags[0] in ("VBZ", "VBP", "VBD")
            ):
                first, *rest = clause.words
                words = (first[0].upper() + first[1:], *rest, ".")
                brackets = (Bracket(0, len(words), "S"), *clause.brackets[1:])
                yield Tree(words, (*clause.tags, "."), brackets)


def _train_on(nlp: spacy.Language, name: str, path: Path) -> None:
    fix_random_seed(0)
    trees, rng = list(read_treebank(path)), random.Random(0)
    typed = [
        _as_typed(tree, rng)
        for tree in trees
        if len(tree.words) > 2
        and tree.tags[-1] == "."
        and (tree.label in ("SBARQ", "SQ") or [b[::2] for b in tree.brackets[:2]] == COMMAND)
    ]
    short = [clause for tree in trees for clause in _short_clauses(tree)]
    examples = [
        Example(doc_of_trees(nlp.vocab, [t], brackets=False), doc_of_trees(nlp.vocab, [t]))
        for t in typed + 4 * short + rng.sample(trees, len(trees) // 3)
    ]
    # Small batches of all lengths, so that the short sentences are met at every step.
    rng.shuffle(examples)
    batches = list(minibatch(examples, 96))
    optimizer = make_optimizer(warmup_linear(POLISH_RATE, 20, len(batches)))
    for batch in batches:
        nlp.get_pipe(name).update(batch, drop=0.15, sgd=optimizer)
        optimizer.step_schedules()


@app.command()
def polish_tagger(corpus: Path, tagger: Path, output: Path) -> None:
    """Train the tagger on briefly, as `polish` does the parser."""
    nlp = spacy.load(tagger)
    _train_on(nlp, "tagger", corpus / "english-tagger.ptb")
    save(nlp, output)


@app.command()
def polish(corpus: Path, parser: Path, output: Path) -> None:
    """Train on briefly, with kinds of sentence that people type and treebanks lack.

    Without this, the root of "set a timer" is a bare VP, that of "who wrote this" an
    SBAR, and that of "John runs." an NP, like a heading.
    """
    nlp = spacy.load(parser)
    _train_on(nlp, "gramind_parser", corpus / "english-parser.ptb")
    # GUM has chains such as (NP (NP it)), which would give a user each phrase twice.
    component = parser_of(nlp)
    engine = component.parser
    chains = tuple(tuple(label for label, _ in groupby(chain)) for chain in engine.labels.entries)
    labels = replace(engine.labels, entries=chains)
    component.parser = ChartParser(engine.grammar, engine.context, engine.settings, labels)
    save(nlp, output)


@app.command()
def bundle(corpus: Path, tagger: Path, parser: Path, output: Path) -> None:
    """Join the trained parts in half precision, over a vocabulary without the corpus's words."""
    nlp = spacy.blank("en")
    nlp.add_pipe(WHITESPACE)
    for trained in map(spacy.load, (tagger, parser)):
        for name, component in trained.pipeline:
            trim_table(component.model)
            halve_precision(component.model)
            config = {k: v for k, v in trained.get_pipe_config(name).items() if k != "factory"}
            copy = nlp.add_pipe(name, config=config)
            copy.from_bytes(component.to_bytes(exclude=["vocab"]), exclude=["vocab"])
            for label in copy.labels:
                nlp.vocab.strings.add(label)
    dev, component = list(read_treebank(corpus / "gum-dev.ptb")), parser_of(nlp)
    component.parser = calibrated(component.parser, retagged(spacy.load(tagger), dev))
    nlp.meta.update(META)
    save(nlp, output)


if __name__ == "__main__":
    app()
