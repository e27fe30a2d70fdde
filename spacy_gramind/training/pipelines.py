"""`gramind train`: a parser and a tagger from one treebank, joined in a pipeline."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokenizer import Tokenizer

from ..analysis.tables import nearest_shipped
from ..annotation.words import DocWords
from ..dependencies.relations import are_universal
from ..errors import GramindWarning
from ..evaluation.confidence import MIN_SPANS, calibrated
from ..induction.word_classes import WordClasses
from ..parsers.base import Parser
from ..parsers.chart_parser import ChartParser
from ..pipeline.abbreviations import add_rules
from ..pipeline.defaults import FACTORY, TAGGER
from ..pipeline.loading import joined, listened_to, load_parser, load_tagger, parser_of
from ..pipeline.running import given_docs, has_tagger, retagged, run
from ..progress import report
from ..trees.tree import Tree
from .classes import add_classes, classes_in, classes_summary, with_classes
from .configs import CONFIGS, Budget, components_of, read_config, scheduled_config
from .loop import own_randomness
from .plan import Plan
from .pretrained import transformer_in
from .retokenising import split_enclitics, with_joined_compounds, with_tokenised_copies
from .stages import Data, Listening, language, n_words, trained
from .tokenizers import pipeline_for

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
_KNOWN_TAGS = 0.8


def _config(name: str, plan: Plan, lang: str, data: Data) -> Any:
    """Return the config of the splitter, the tagger, or a parser with no transformer."""
    words, overrides = n_words(data.epoch()), {"nlp.lang": lang}
    epochs = (_STUDENT_BUDGETS if data.taught else _BUDGETS)[name].epochs_for(words)
    if name == FACTORY:
        return scheduled_config(plan.parser_config, words, plan.epochs or epochs, overrides)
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
    _set_pos_if_known(source)
    nlp.add_pipe(name, name=FACTORY, source=source)


def _set_pos_if_known(nlp: Language) -> None:
    """Where a table of roles has nearly all of the tags."""
    component = parser_of(nlp)
    tags = {*component.parser.known_tags}
    roles, _ = nearest_shipped((), tags)
    if roles and len(tags.intersection(roles.pos)) >= _KNOWN_TAGS * len(tags):
        component.cfg["set_pos"] = nlp.get_pipe_config(component.name)["set_pos"] = True


def calibrate(nlp: Language, dev: Sequence[Tree]) -> None:
    """Fit the confidence to held-out trees, as the pipeline tags them, or say why it cannot be."""
    component = parser_of(nlp)
    if not dev or not isinstance(parser := component.parser, ChartParser):
        return
    dev, is_tagged = sorted(dev, key=lambda tree: len(tree.words)), not has_tagger(nlp)
    docs = list(run(nlp, given_docs(nlp, dev, is_tagged), is_tagged))
    fitted = calibrated(parser, dev, DocWords(docs, component.resolved.tag_attr).sentences())
    if fitted is parser:
        reason = f"the dev trees have fewer than {MIN_SPANS:,} spans"
        warnings.warn(f"The confidence was not calibrated, since {reason}", GramindWarning, 2)
    else:
        load_parser(nlp, fitted)


@own_randomness()
def train_pipeline(data: Data, plan: Plan) -> Language:
    """The whole way: give the trees their tags, complete the partial ones, and fit each component.

    The parser acquires its grammar as its stage starts. Without dev trees, the progress bars'
    scores are on some of the training trees.
    """
    source = transformer_in(plan.transformer, plan.kept_layers) if plan.transformer else None
    classes = None
    if plan.tagger:
        nlp = load_tagger(plan.tagger, plan.lang)
        data = replace(data, trees=with_tokenised_copies(nlp, data.trees))
        data = _completed(data.changed(partial(retagged, nlp)), plan, language(nlp))
    else:
        nlp = _blank_for(data, plan.lang, language(source[0]) if source else "xx")
        if not data.has_tags:
            classes = _classes_for(nlp, data)
            data = data.changed(partial(with_classes, classes))
        data = _completed(data, plan, language(nlp))
        data = _as_tokenised(nlp, data) if plan.trains_tagger else data
    if plan.no_tagger:
        nlp.add_pipe("sentencizer")
    # The parser's config is read first, so that a fault in it shows before any training.
    config = None if source else _config(FACTORY, plan, language(nlp), data)
    if plan.trains_tagger:
        names = [SPLITTER] if source or classes else [SPLITTER, TAGGER]
        add_tagger(nlp, *(trained(_config(n, plan, language(nlp), data), data) for n in names))
    if classes:
        add_classes(nlp, classes)
    if source:
        _add_over_transformer(nlp, *source, data, plan, plan.trains_tagger and not classes)
    else:
        is_guessing = data.taught and plan.trains_tagger and not classes
        add_parser(nlp, trained(config, data, tagger=nlp.get_pipe(TAGGER) if is_guessing else None))
    calibrate(nlp, data.dev)
    return nlp


def _completed(data: Data, plan: Plan, lang: str) -> Data:
    def learn() -> Parser:
        report("A first parser learns from the full trees, to complete the partial ones")
        full = Data(data.trees, work=data.work)
        first = replace(plan, config=CONFIGS / "lexical.cfg")
        return parser_of(trained(_config(FACTORY, first, lang, full), full)).parser

    return data.completed(learn)


def _blank_for(data: Data, lang: str | None, inherited: str) -> Language:
    """English by default, but for CoNLL-U without Penn's tags, which may be in any language."""
    trees = [*data.trees, *data.partial]
    is_any = trees[0].typed and are_universal({tag for tree in trees for tag in tree.tags})
    return pipeline_for(lang or ("en" if inherited == "xx" and not is_any else inherited), trees)


def _classes_for(nlp: Language, data: Data) -> WordClasses:
    trees = (*data.trees, *data.partial, *data.taught)
    if any(any(tree.tags) for tree in (*data.trees, *data.partial, *data.dev)):
        report("Only some of the trees have tags, so word classes take the place of all tags")
    classes, _ = classes_in(chain((tree.words for tree in trees), data.text(nlp)))
    report(classes_summary(classes))
    return classes


def _as_tokenised(nlp: Language, data: Data) -> Data:
    split_enclitics(nlp, data.trees)
    taught = list(with_joined_compounds(nlp, data.taught, data.trees))
    trees = with_tokenised_copies(nlp, data.trees)
    return replace(data, trees=trees, taught=taught, tokenizer=nlp.tokenizer)


def _add_over_transformer(
    nlp: Language, source: Language, name: str, data: Data, plan: Plan, with_tagger: bool
) -> None:
    transformer: Any = source.get_pipe(name)
    names = [
        component
        for component in components_of(plan.parser_config)
        if with_tagger or component != TAGGER
    ]
    width = transformer.model.get_dim("nO")
    config = listening_config(plan.parser_config, plan, language(nlp), data, width, names)
    listeners = trained(config, data, Listening(transformer, plan.tuned_layers, language(nlp)))
    _set_pos_if_known(listeners)
    joined(joined(nlp, source, [name]), listeners, names)
    _overwrite_tags(nlp)
    nlp.batch_size = nlp.config["nlp"]["batch_size"] = listeners.batch_size
