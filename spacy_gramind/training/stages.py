"""From a config and some trees to trained components."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.training import Example
from spacy.util import load_model_from_config, registry
from thinc.api import fix_random_seed

from ..annotation.spans import doc_of_trees
from ..errors import GramindError
from ..network.embed import trim_table
from ..parsers.base import Parser
from ..parsers.fitting import with_shapes_of
from ..pipeline.loading import factories
from ..progress import report
from ..trees.sentences import Sentences
from ..trees.tree import Tree
from .batches import Passage
from .corpus import TreebankCorpus
from .damage import Damage
from .examples import by_spacys_loop, is_plain
from .loop import Stage, fit
from .partial import with_completed
from .states import MIXED, TOKENS, Encoder, Tuning, stored_passages
from .trainers import ParserTrainer, SplitterTrainer, TaggerTrainer, Trainer, trainer_of

_SAMPLE_TREES = 200
#: The treebank is repeated until it has about this share of the words that a teacher labelled.
_TREEBANK_SHARE = 0.2


def n_words(trees: Sequence[Tree]) -> int:
    return sum(len(tree.words) for tree in trees)


def language(nlp: Language) -> str:
    return nlp.lang or "xx"


def sample_of(trees: Sequence[Tree]) -> Sequence[Tree]:
    return trees[:: max(len(trees) // _SAMPLE_TREES, 1)]


@dataclass(frozen=True)
class Data:
    """What a run learns from, and where it keeps its work."""

    trees: Sequence[Tree]
    dev: Sequence[Tree] = ()
    #: A teacher's trees.
    taught: Sequence[Tree] = ()
    work: Path | None = None
    damage: Damage | None = None
    #: The new pipeline's, on whose tokens the splitter learns.
    tokenizer: Any = None
    #: Trees that are yet to be completed.
    partial: Sequence[Tree] = ()
    #: Gives the sentences of more text as a pipeline cuts them, for word classes.
    text: Callable[[Language], Iterable[Sequence[str]]] = lambda nlp: ()

    def changed(self, change: Callable[[Sequence[Tree]], Sequence[Tree]]) -> "Data":
        parts = ("trees", "dev", "taught", "partial")
        changes: dict[str, Any] = {name: change(getattr(self, name)) for name in parts}
        return replace(self, **changes)

    def completed(self, learn: Callable[[], Parser] | None = None) -> "Data":
        trees = with_completed(self.trees, self.partial, report, learn)
        return replace(self, trees=trees, partial=())

    @property
    def has_tags(self) -> bool:
        return all(all(tree.tags) for tree in (*self.trees, *self.dev, *self.partial))

    @property
    def scored(self) -> Sequence[Tree]:
        return self.dev or sample_of(self.trees)

    def epoch(self) -> list[Tree]:
        copies = round(_TREEBANK_SHARE * n_words(self.taught) / n_words(self.trees))
        return [*self.trees] * max(copies, 1) + [*self.taught]


@dataclass(frozen=True)
class Listening:
    """The encoder under a stage's trainers, and how many of its top layers learn."""

    component: Any
    #: None is all.
    tuned_layers: int | None
    #: The language, whose spacing the encoder's Docs get.
    lang: str


def corpus_of(config: Any) -> TreebankCorpus:
    return registry.resolve({"train": config["corpora"]["train"]})["train"]


def stage_of(
    trainers: Sequence[Trainer],
    config: Any,
    data: Data,
    listening: Listening | None = None,
    tagger: Trainer | None = None,
) -> Stage:
    """`config` is filled and interpolated. The trainers read `tagger`'s tags half of the time."""
    corpus = corpus_of(config)
    groups, scored = list(corpus.groups(data.epoch())), corpus.usable(data.scored)
    stage = Stage(
        name=trainers[-1].component.name,
        trainers=trainers,
        config=config,
        passages=list(map(Passage, groups)),
        scored=list(map(Passage, corpus.grouped(scored))),
        is_held_out=bool(data.dev),
        work=data.work,
    )
    if isinstance(trainers[0], SplitterTrainer):
        trainers[0].damage = data.damage
        trainers[0].tokenizer = data.tokenizer or trainers[0].tokenizer
    else:
        stage.prepare = partial(_prepared, data.damage, tagger)
    stage.origin = "damaged " if data.damage else ""
    if listening is None:
        return stage
    if data.damage and listening.tuned_layers == 0:
        raise GramindError("A frozen encoder's states are computed once, so it takes no --damage")
    reader = (
        trainers[-1].model
        if trainers[-1].model.has_ref("tok2vec")
        else trainers[-1].component.model
    )
    encoder = Encoder(listening.component, reader.get_ref("tok2vec"), listening.lang)
    stage.origin += f"{encoder.fingerprint} {listening.tuned_layers}"
    if listening.tuned_layers != 0:
        stage.tuning = Tuning(encoder, listening.tuned_layers)
    elif data.work:
        trees = [tree for group in groups for tree in group]
        stage.passages = stored_passages(encoder, trees, MIXED, data.work)
        stage.scored = stored_passages(encoder, scored, TOKENS, data.work)
    else:
        raise GramindError("A frozen encoder needs a folder for its states")
    return stage


def trained(
    config: Any, data: Data, listening: Listening | None = None, tagger: Any = None
) -> Language:
    """A new pipeline with the config's components.

    The parser's network reads the tags of `tagger`, one of ours, for half of the sentences.
    """
    fix_random_seed(config.interpolate().get("training", {}).get("seed") or 0)
    nlp = load_model_from_config(config, auto_fill=True)
    filled = nlp.config.interpolate()
    listening = listening or _own_transformer(nlp, filled, data)
    pipes = [pipe for _, pipe in nlp.pipeline if not listening or pipe is not listening.component]
    trainers = [
        trainer for pipe in pipes if (trainer := trainer_of(pipe, bool(listening), is_new=True))
    ]
    if len(trainers) == len(pipes) and is_plain(filled):
        stage = stage_of(trainers, filled, data, listening, trainer_of(tagger))
        if not stage.checkpoint.exists:
            _start(stage, data)
        fit(stage)
    elif listening and len(pipes) == len(nlp.pipeline):
        raise GramindError("With --transformer, start from `gramind config transformer`")
    elif data.damage:
        raise GramindError("With --damage, keep the config's reader, batcher and number of steps")
    else:
        nlp = by_spacys_loop(config, data.epoch(), data.scored)
        for _, component in nlp.pipeline:
            trim_table(component.model)  # type: ignore[attr-defined]
    return nlp


def _own_transformer(nlp: Language, config: Any, data: Data) -> Listening | None:
    """Set up the config's own transformer, if it has one, and take it out of the config."""
    names = [name for name, kind in factories(nlp).items() if kind == "curated_transformer"]
    if len(names) != 1:
        return None
    name, training = names[0], config["training"]
    transformer: Any = nlp.get_pipe(name)
    loaders = registry.resolve({name: config["initialize"]["components"].pop(name, {})})[name]
    if loaders:
        doc = doc_of_trees(nlp.vocab, data.trees[:1])
        transformer.initialize(lambda: [Example(doc, doc)], nlp=nlp, **loaders)
    is_frozen = transformer.frozen or name in training["frozen_components"]
    for key in ("frozen_components", "annotating_components"):
        training[key] = [other for other in training[key] if other != name]
    return Listening(transformer, 0 if is_frozen else None, language(nlp))


def _start(stage: Stage, data: Data) -> None:
    """The parser acquires its grammar here. A tree that an epoch repeats counts once."""
    trees = list({id(tree): tree for passage in stage.passages for tree in passage.trees}.values())
    for trainer in stage.trainers:
        trainer.start(
            trees, stage.config["initialize"]["components"].get(trainer.component.name, {})
        )
        if data.taught and isinstance(trainer, ParserTrainer):
            # A teacher's trees have odd shapes now and then, so only the treebank's count.
            parser = with_shapes_of(trainer.resolved.parser, data.trees)
            trainer.resolved = trainer.resolved.with_parser(parser)


def damaged(damage: Damage | None, passages: Sequence[Passage]) -> Sequence[Passage]:
    if not damage:
        return passages
    trees = [tree for passage in passages for tree in passage.trees]
    return [Passage([tree]) for tree in damage(trees, Random(np.random.randint(2**31)))]


def with_guessed_tags(tagger: TaggerTrainer, passages: Sequence[Passage]) -> list[Passage]:
    """Give passages the tags of a tagger, mistakes and all."""
    sentences = Sentences.of([tree for passage in passages for tree in passage.trees])
    tags = map(tagger.component.labels.__getitem__, tagger.guesses(sentences).tolist())
    return [
        Passage(passage.trees, passage.states, [*islice(tags, len(passage))])
        for passage in passages
    ]


def _prepared(
    damage: Damage | None, tagger: Trainer | None, passages: Sequence[Passage]
) -> Sequence[Passage]:
    """Damage a batch, and give every other passage a tagger's tags."""
    passages = damaged(damage, passages)
    if not isinstance(tagger, TaggerTrainer):
        return passages
    return [*with_guessed_tags(tagger, passages[::2]), *passages[1::2]]
