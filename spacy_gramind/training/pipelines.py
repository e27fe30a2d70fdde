"""`gramind train`: a parser and a tagger from one treebank, joined in a pipeline."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokenizer import Tokenizer

from ..annotation.words import DocWords
from ..errors import GramindError, GramindWarning
from ..evaluation.confidence import MIN_SPANS, calibrated
from ..parsers.chart_parser import ChartParser
from ..pipeline.abbreviations import add_rules
from ..pipeline.defaults import FACTORY, TAGGER
from ..pipeline.loading import blank, joined, listened_to, load_tagger, parser_of
from ..pipeline.running import given_docs, has_tagger, retagged, run
from ..trees.tree import Tree
from .configs import CONFIGS, Budget, components_of, read_config, scheduled_config
from .pretrained import transformer_in
from .retokenising import split_enclitics, with_joined_compounds, with_tokenised_copies
from .stages import Data, Listening, language, n_words, trained

SPLITTER, _RUN_ON_SPLITTER = "senter", "spacy_gramind.RunOnSplitter.v1"
_BUDGETS = {FACTORY: Budget(30), TAGGER: Budget(12), SPLITTER: Budget(12, 8_000_000)}
_STUDENT_BUDGETS = {
    FACTORY: Budget(20, 100_000_000),
    TAGGER: Budget(8, 40_000_000),
    SPLITTER: Budget(12, 3_000_000),
}
_FROZEN_BUDGET, _TUNED_BUDGET = Budget(20, 8_000_000), Budget(10, 1_500_000)
#: With a teacher's text there is far less to overfit.
_STUDENT_DROPOUT = 0.1
_SAMPLE_TREES, _SHOWN_WORDS = 200, 10
_PENN_TAGS = frozenset({"DT", "NN", "IN"})


@dataclass(frozen=True)
class Plan:
    """`tagger` is a pipeline's name, True to train one, or False for none."""

    config: Path
    lang: str | None = None
    tagger: str | bool = True
    epochs: int | None = None
    #: For the splitter and the tagger.
    tagger_config: Path | None = None
    transformer: str | None = None
    #: How many of its top layers learn, or None for all; and their highest learning rate.
    tuned_layers: int | None = None
    transformer_rate: float | None = None
    #: How many of its lowest layers are kept, or None for all.
    kept_layers: int | None = None


def _config(name: str, plan: Plan, lang: str, data: Data) -> Any:
    """That of the splitter, the tagger, or a parser with no transformer."""
    words, overrides = n_words(data.epoch()), {"nlp.lang": lang}
    epochs = (_STUDENT_BUDGETS if data.taught else _BUDGETS)[name].epochs_for(words)
    if name == FACTORY:
        return scheduled_config(plan.config, words, plan.epochs or epochs, overrides)
    if plan.epochs:
        epochs = min(epochs, plan.epochs) if data.taught or plan.transformer else plan.epochs
    config = scheduled_config(
        plan.tagger_config or CONFIGS / "tagger.cfg", words, epochs, overrides, [name]
    )
    if data.damage and name == SPLITTER:
        tok2vec = config["components"][name]["model"]["tok2vec"]
        config["components"][name]["model"] = {
            "@architectures": _RUN_ON_SPLITTER,
            "tok2vec": tok2vec,
        }
    if data.taught and not plan.tagger_config:
        config["training"]["dropout"] = _STUDENT_DROPOUT
    return config


def listening_config(
    path: Path, plan: Plan, lang: str, data: Data, width: int, only: Sequence[str] = ()
) -> Any:
    """For components over a transformer, whose states have that width."""
    words = n_words(data.epoch())
    budget = _FROZEN_BUDGET if plan.tuned_layers == 0 else _TUNED_BUDGET
    overrides = {"nlp.lang": lang, "vars.width": width}
    if plan.transformer_rate is not None:
        rate = read_config(path).interpolate()["training"]["optimizer"]["learn_rate"]
        highest = rate["initial_rate"] if isinstance(rate, dict) else rate
        overrides["training.optimizer.transformer_factor"] = plan.transformer_rate / highest
    return scheduled_config(path, words, plan.epochs or budget.epochs_for(words), overrides, only)


def add_tagger(nlp: Language, *sources: Language) -> None:
    """Give a blank pipeline a trained sentence splitter and tagger."""
    taggers = (source.get_pipe(TAGGER) for source in sources if TAGGER in source.pipe_names)
    add_rules(nlp, [tag for tagger in taggers for tag in tagger.labels])  # type: ignore[attr-defined]
    for source in sources:
        joined(nlp, source, source.pipe_names)
    _overwrite_tags(nlp)


def _overwrite_tags(nlp: Language) -> None:
    """A tokenizer such as the Japanese one sets tags of its own."""
    if not isinstance(nlp.tokenizer, Tokenizer) and TAGGER in nlp.pipe_names:
        nlp.get_pipe(TAGGER).cfg["overwrite"] = True  # type: ignore[attr-defined]


def add_parser(nlp: Language, source: Language) -> None:
    """Add a trained parser. A tok2vec that it listens to is copied in, and a transformer joins."""
    name = parser_of(source).name
    for encoder in listened_to(source):
        if source.get_pipe_meta(encoder).factory == "tok2vec":
            source.replace_listeners(encoder, name, ["model.tok2vec"])
        else:
            joined(nlp, source, [encoder])
    _set_pos_if_penn(source)
    nlp.add_pipe(name, name=FACTORY, source=source)


def _set_pos_if_penn(nlp: Language) -> None:
    component = parser_of(nlp)
    if {*component.parser.known_tags} >= _PENN_TAGS and nlp.lang == "en":
        component.cfg["set_pos"] = nlp.get_pipe_config(component.name)["set_pos"] = True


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


def calibrate(nlp: Language, dev: Sequence[Tree]) -> None:
    """Fit the confidence to held-out trees, as the pipeline tags them, or say why it cannot be."""
    component = parser_of(nlp)
    if not dev or not isinstance(parser := component.parser, ChartParser):
        return
    dev, is_tagged = sorted(dev, key=lambda tree: len(tree.words)), not has_tagger(nlp)
    docs = list(run(nlp, given_docs(nlp, dev, is_tagged), is_tagged))
    fitted = calibrated(parser, dev, DocWords(docs, component.cfg["tag_attr"]).sentences())
    if fitted is parser:
        reason = f"the dev trees have fewer than {MIN_SPANS:,} spans"
        warnings.warn(f"The confidence was not calibrated, since {reason}", GramindWarning, 2)
    component.parser = fitted


def train_pipeline(data: Data, plan: Plan) -> Language:
    """Without dev trees, the progress bars' scores are on some of the training trees."""
    source = transformer_in(plan.transformer, plan.kept_layers) if plan.transformer else None
    if isinstance(plan.tagger, str):
        nlp = load_tagger(plan.tagger, plan.lang)
        parts = with_tokenised_copies(nlp, data.trees), data.dev, data.taught
        trees, dev, taught = (retagged(nlp, part) for part in parts)
        data = replace(data, trees=trees, dev=dev, taught=taught)
    else:
        inherited = language(source[0]) if source else "xx"
        nlp = blank(plan.lang or ("en" if inherited == "xx" else inherited))
        if not all(all(tree.tags) for tree in (*data.trees, *data.dev)):
            raise GramindError(
                "The treebank has no tags. Name a pipeline that gives them: --tagger"
            )
        if plan.tagger:
            split_enclitics(nlp, data.trees)
            taught = list(with_joined_compounds(nlp, data.taught, data.trees))
            data = replace(data, trees=with_tokenised_copies(nlp, data.trees), taught=taught)
        else:
            nlp.add_pipe("sentencizer")
    if source:
        _add_over_transformer(nlp, *source, data, plan)
    else:
        # It is read first, so that a fault in it shows before any training.
        config = _config(FACTORY, plan, language(nlp), data)
        tagger = None
        if plan.tagger is True:
            names = SPLITTER, TAGGER
            add_tagger(nlp, *(trained(_config(n, plan, language(nlp), data), data) for n in names))
            tagger = nlp.get_pipe(TAGGER) if data.taught else None
        add_parser(nlp, trained(config, data, tagger=tagger))
    calibrate(nlp, data.dev)
    return nlp


def _add_over_transformer(
    nlp: Language, source: Language, name: str, data: Data, plan: Plan
) -> None:
    transformer: Any = source.get_pipe(name)
    names = [
        component
        for component in components_of(plan.config)
        if plan.tagger is True or component != TAGGER
    ]
    width = transformer.model.get_dim("nO")
    config = listening_config(plan.config, plan, language(nlp), data, width, names)
    if plan.tagger is True:
        add_tagger(nlp, trained(_config(SPLITTER, plan, language(nlp), data), data))
    listeners = trained(config, data, Listening(transformer, plan.tuned_layers, language(nlp)))
    _set_pos_if_penn(listeners)
    joined(joined(nlp, source, [name]), listeners, names)
    _overwrite_tags(nlp)
    nlp.batch_size = nlp.config["nlp"]["batch_size"] = listeners.batch_size
