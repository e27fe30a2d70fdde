"""`gramind train`: a parser and a tagger from one treebank, joined in a pipeline."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from spacy.language import Language
from spacy.tokenizer import Tokenizer

from ..errors import GramindError, GramindWarning
from ..evaluation.confidence import MIN_SPANS, calibrated
from ..network.embed import trim_table
from ..parsers.chart_parser import ChartParser
from ..pipeline.component import GramindParser
from ..pipeline.defaults import FACTORY
from ..pipeline.loading import (
    WHITESPACE,
    blank,
    listened_to,
    load_tagger,
    parser_of,
    retagged,
)
from ..trees.tree import Tree
from .configs import CONFIGS, scheduled_config
from .loop import trained
from .retokenising import with_tokenised_copies
from .students import reads_words_alone

PARSER_EPOCHS, TAGGER_EPOCHS = 30, 12
_SAMPLE_TREES, _SHOWN_WORDS = 200, 10


@dataclass(frozen=True)
class Plan:
    """`tagger` is a pipeline's name, True to train one, or False for none."""

    config: Path
    lang: str | None = None
    tagger: str | bool = True
    epochs: int | None = None


def run_config(
    path: Path,
    lang: str | None,
    trees: Sequence[Tree],
    dev: Sequence[Tree],
    epochs: int | None,
    default_epochs: int,
) -> Language:
    words = sum(len(tree.words) for tree in trees)
    nlp = trained(scheduled_config(path, lang, words, epochs, default_epochs), trees, dev)
    for _, component in nlp.pipeline:
        trim_table(component.model)  # type: ignore[attr-defined]
    return nlp


def add_tagger(nlp: Language, source: Language) -> None:
    """Give a blank pipeline a trained sentence splitter and tagger."""
    nlp.add_pipe(WHITESPACE)
    for name in source.pipe_names:
        nlp.add_pipe(name, source=source)
    if not isinstance(nlp.tokenizer, Tokenizer):  # such as the Japanese one, which tags
        nlp.get_pipe("tagger").cfg["overwrite"] = True  # type: ignore[attr-defined]


def add_parser(nlp: Language, source: Language) -> None:
    """Add a trained parser, with its own copy of any tok2vec that it listens to."""
    name = parser_of(source).name
    for encoder in listened_to(source):
        source.replace_listeners(encoder, name, ["model.tok2vec"])
    nlp.add_pipe(name, name=FACTORY, source=source)


def summary(trees: Sequence[Tree]) -> str:
    """What was read, so that a misread shows before the training and not after it."""
    tags = {tag for tree in trees for tag in tree.tags} - {""}
    labels = {bracket.label for tree in trees for bracket in tree.brackets} - {""}
    words = sum(len(tree.words) for tree in trees)
    shown = min(trees[:_SAMPLE_TREES], key=lambda tree: abs(len(tree.words) - _SHOWN_WORDS))
    return (
        f"Read {len(trees):,} trees, {words:,} words, {len(tags):,} tags and {len(labels):,} "
        f"labels. One tree, as it was read:\n{shown.format(functions=True)[:2000]}"
    )


def sample_of(trees: Sequence[Tree]) -> Sequence[Tree]:
    return trees[:: max(len(trees) // _SAMPLE_TREES, 1)]


def calibrate(component: GramindParser, dev: Sequence[Tree]) -> None:
    """Fit the confidence to held-out trees, or say why it stays as it is."""
    parser = component.parser
    if not dev or not isinstance(parser, ChartParser):
        return
    if not reads_words_alone(component.model):
        reason = "the parser reads a tok2vec of spaCy's"
    elif (fitted := calibrated(parser, dev)) is parser:
        reason = f"the dev trees have fewer than {MIN_SPANS:,} spans"
    else:
        component.parser = fitted
        return
    warnings.warn(f"The confidence was not calibrated, since {reason}", GramindWarning, 2)


def train_pipeline(trees: Sequence[Tree], dev: Sequence[Tree] | None, plan: Plan) -> Language:
    """Without `dev`, the progress bar's score is on some of the training trees."""
    held_out = bool(dev)
    dev = dev or sample_of(trees)
    if isinstance(plan.tagger, str):
        nlp = load_tagger(plan.tagger, plan.lang)
        trees, dev = retagged(nlp, with_tokenised_copies(nlp, trees)), retagged(nlp, dev)
    else:
        nlp = blank(plan.lang or "en")
        if not all(all(tree.tags) for tree in (*trees, *dev)):
            raise GramindError(
                "The treebank has no tags. Name a pipeline that gives them: --tagger"
            )
        trees = with_tokenised_copies(nlp, trees) if plan.tagger else trees
    parser = run_config(plan.config, nlp.lang, trees, dev, plan.epochs, PARSER_EPOCHS)
    if plan.tagger is True:
        add_tagger(
            nlp,
            run_config(CONFIGS / "tagger.cfg", nlp.lang, trees, dev, plan.epochs, TAGGER_EPOCHS),
        )
    elif plan.tagger is False:
        nlp.add_pipe("sentencizer")
    if held_out:
        calibrate(parser_of(parser), retagged(nlp, dev) if plan.tagger is True else dev)
    add_parser(nlp, parser)
    return nlp
