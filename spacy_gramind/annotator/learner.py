"""What proposes the trees: a given model or an induced one, and then one trained on the user's."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import load_model_from_config

from ..annotation.words import Documents
from ..induction.word_classes import WordClasses
from ..outputs import atomic_file
from ..parsers.base import Parser
from ..parsers.chart_parser import ChartParser
from ..parsers.parses import Parses
from ..pipeline.defaults import FACTORY
from ..pipeline.inspection import chart_parser
from ..pipeline.loading import for_trees_alone, load_model, parser_of
from ..pipeline.running import given_docs, has_labels, has_tagger, retagged, run
from ..progress import Watcher
from ..training import running
from ..training.adapting import adapt_pipeline
from ..training.batches import Passage
from ..training.classes import classes_in, with_classes
from ..training.configs import Budget, scheduled_config, shipped
from ..training.inducing import induce_parser
from ..training.loop import Stage, fit
from ..training.partial import with_unnamed_as_unknown
from ..training.plan import Plan
from ..training.pretrained import middle_layers, transformer_in
from ..training.stages import Data, n_words
from ..training.states import Encoder
from ..training.trainers import ParserTrainer
from ..trees.edits import actions_between
from ..trees.notation import UNKNOWN_LABEL
from ..trees.sentences import Sentences
from ..trees.tree import Bracket, Tree
from .drafts import Draft, draft_of

#: So many trees teach a network more than the text alone does, with an encoder and without one.
_FEWEST_WITH_ENCODER, _FEWEST = 3, 6
#: A model that cannot go on learning is kept until there are so many.
_FEWEST_AFTER_MODEL = 25
#: The first training, and each later one, which goes on from the weights of the one before.
_FIRST_BUDGET, _LATER_BUDGET = Budget(15, 500_000), Budget(6, 200_000)
_INDUCING_SENTENCES = 20_000
#: So few trees need a smaller network over an encoder, and more dropout.
_PLAIN = {"nlp.lang": "xx", "training.dropout": 0.3}
_OVER_ENCODER = _PLAIN | {
    f"components.{FACTORY}.model.width": 256,
    f"components.{FACTORY}.model.depth": 1,
    "training.optimizer.muon_factor": 0.3,
}
#: A wrong bracket costs no action if a missing one crosses it. So where a user's trees are deep,
#: it pays to propose doubtful brackets. Of these biases, the one that would have cost least counts.
_BIASES, _TRIED_TREES = (0.3, 1.0, 2.0, 3.0), 30


@dataclass(frozen=True)
class Setup:
    """What a run of the annotator learns with."""

    output: Path
    work: Path
    lang: str
    model: str | None = None
    transformer: str | None = None
    #: The files of the text, and how to read them.
    files: running.Files = running.Files()


class Learner:
    def __init__(self, setup: Setup, sentences: Sequence[Tree]) -> None:
        self._setup, self._sentences = setup, sentences
        #: The given model, as it is or as it was last adapted.
        self._nlp = for_trees_alone(load_model(setup.model)) if setup.model else None
        self._trainer: ParserTrainer | None = None
        self._states: dict[tuple[str, ...], Any] = {}
        #: The sentences that it has learnt from, and the actions that each bias would have taken.
        self._learnt, self._actions = set[tuple[str, ...]](), dict.fromkeys(_BIASES, 0)

    @cached_property
    def _classes(self) -> WordClasses | None:
        if all(all(tree.tags) for tree in self._sentences):
            return None
        return classes_in(tree.words for tree in self._sentences)[0]

    @cached_property
    def _induced(self) -> Parser:
        return induce_parser(self._tagged(self._sentences[:_INDUCING_SENTENCES]), {"cdc": {}})

    @cached_property
    def _encoder(self) -> tuple[Encoder, Any] | None:
        """The frozen transformer with its listener, and the parser's component over it."""
        if not (name := self._setup.transformer):
            return None
        source, pipe = transformer_in(name, middle_layers(name))
        transformer: Any = source.get_pipe(pipe)
        component = self._component(transformer.model.get_dim("nO"))
        listener = component.resolved.configured.get_ref("tok2vec")
        return Encoder(transformer, listener, self._setup.lang), component

    @property
    def _adapts(self) -> bool:
        return self._nlp is not None and parser_of(self._nlp).is_trainable and not self._trainer

    def _config(self, words: int, epochs: int, width: int = 0) -> Any:
        if not self._setup.transformer:
            return scheduled_config(shipped("lexical"), words, epochs, _PLAIN)
        overrides = _OVER_ENCODER | {"vars.width": width}
        return scheduled_config(shipped("transformer"), words, epochs, overrides, [FACTORY])

    def _component(self, width: int = 0) -> Any:
        return parser_of(load_model_from_config(self._config(1, 1, width), auto_fill=True))

    def _tagged(self, trees: Sequence[Tree]) -> list[Tree]:
        if self._classes is None and not all(all(tree.tags) for tree in trees):
            self._classes = classes_in(tree.words for tree in self._sentences)[0]
        return with_classes(self._classes, trees) if self._classes else list(trees)

    def _states_of(self, tree: Tree) -> Any:
        """The encoder reads each sentence once, and its states are kept in the work folder."""
        if self._encoder and tree.words not in self._states:
            encoder, key = self._encoder[0], repr((self._setup.transformer, tree.words))
            file = (
                self._setup.work / "sentences" / f"{hashlib.sha256(key.encode()).hexdigest()}.npy"
            )
            if not file.exists():
                (states,) = encoder.states([Doc(encoder.component.vocab, list(tree.words))])
                with atomic_file(file) as stream:
                    np.save(stream, states.clip(-6e4, 6e4).astype(np.float16))
            self._states[tree.words] = np.load(file)
        return self._states.get(tree.words)

    def train(self, trees: Sequence[Tree]) -> bool:
        """Learn from the user's trees, and say whether they were enough for that."""
        setup = self._setup
        fewest = _FEWEST_WITH_ENCODER if setup.transformer or self._adapts else _FEWEST
        if self._nlp and not self._adapts:
            fewest = _FEWEST_AFTER_MODEL
        if sum(len(tree.words) > 1 for tree in trees) < fewest:
            return False
        if setup.model and self._adapts:
            epochs = _LATER_BUDGET.epochs_for(n_words(trees))
            nlp = adapt_pipeline(setup.model, Data(trees, work=setup.work), Plan(epochs=epochs))
            self._nlp = for_trees_alone(nlp)
            return True
        if self._trainer and (new := [tree for tree in trees if tree.words not in self._learnt]):
            self._try_biases(new[-_TRIED_TREES:])
        self._learnt = {tree.words for tree in trees}
        trees, is_first = self._tagged(with_unnamed_as_unknown(trees)), self._trainer is None
        component = self._encoder[1] if self._encoder else None
        trainer = self._trainer or ParserTrainer(component or self._component(), is_new=True)
        epochs = (_FIRST_BUDGET if is_first else _LATER_BUDGET).epochs_for(words := n_words(trees))
        config = self._config(words, epochs).interpolate()
        config["training"] |= {
            "seed": len(trees),
            "eval_frequency": config["training"]["max_steps"],
        }
        passages = [Passage([tree], self._states_of(tree)) for tree in trees]
        settings = config["initialize"]["components"][FACTORY]
        self._trainer = None  # a training that fails leaves no half-trained model to propose with
        (trainer.start if is_first else trainer.restart)(trees, settings)
        fit(Stage("parser", [trainer], config, passages, passages[:1], False, None))
        self._trainer = trainer
        return True

    def _try_biases(self, unseen: Sequence[Tree]) -> None:
        for bias in _BIASES:
            parses, sentences, _ = self._parsed(unseen, bias)
            proposed = parses.trees(sentences) if parses else ()
            self._actions[bias] += sum(map(actions_between, proposed, unseen))

    def _parsed(self, trees: Sequence[Tree], bias: float) -> tuple[Parses | None, Sentences, bool]:
        """Return the parses, their sentences, and whether their labels are a treebank's."""
        if (nlp := self._nlp) and not self._trainer:
            is_tagged = not has_tagger(nlp)
            docs = list(run(nlp, given_docs(nlp, trees, is_tagged), is_tagged))
            words, parses = parser_of(nlp).predict(docs)
            return parses, words.sentences(), has_labels(nlp)
        sentences = Sentences.of(self._tagged(trees))
        if not self._trainer:
            return self._induced.parse(sentences), sentences, False
        if self._encoder:
            states = np.concatenate(list(map(self._states_of, trees)), dtype="f")
            rows = np.arange(len(states))
            sentences = replace(sentences, documents=Documents((), states), rows=rows)
        parser = chart_parser(self._trainer.resolved.parser)
        # A grammar from a few trees lacks most rules, so new ones cost nothing.
        settings = replace(parser.settings, certainty=None, hypothesis_cost=0, hypothesis_floor=-9)
        settings = replace(settings, span_bias=bias, shape_bias=bias, threshold=-bias - 3)
        return parser.rebuilt(settings=settings).parse(sentences), sentences, bool(parser.labels)

    def propose(self, trees: Sequence[Tree]) -> list[Draft]:
        """No made-up name of a category or class gets into a proposal."""
        parses, sentences, is_labelled = self._parsed(
            trees, min(_BIASES, key=self._actions.__getitem__)
        )
        return _drafts(trees, parses, sentences, is_labelled) if parses else []

    def analysed(self, trees: Sequence[Tree]) -> tuple[ChartParser, list[Tree]] | None:
        """Return the parser that has learnt from the trees, and the trees with its tags."""
        if self._trainer:
            parser, tagged = self._trainer.resolved.parser, self._tagged(trees)
        elif (nlp := self._nlp) and self._adapts:
            parser, tagged = (
                parser_of(nlp).parser,
                retagged(nlp, trees) if has_tagger(nlp) else list(trees),
            )
        else:
            return None
        return (parser, tagged) if isinstance(parser, ChartParser) else None

    def save(self, folder: Path, has_tags: bool, watcher: Watcher) -> Language:
        """Train a whole pipeline on the treebank, just as `gramind train` does."""
        setup, work = self._setup, self._setup.work / "saving"
        files = replace(setup.files, treebanks=[setup.output], text=())
        if self._adapts:
            return running.train(files, Plan(start=setup.model), folder, work, watcher)
        plan = Plan(lang=setup.lang)
        if name := setup.transformer:
            plan = replace(plan, transformer=name, tuned_layers=0, kept_layers=middle_layers(name))
        files = replace(files, text=() if has_tags else setup.files.text)
        return running.train(files, plan, folder, work, watcher)


def _drafts(
    given: Sequence[Tree], parses: Parses, sentences: Sentences, is_labelled: bool
) -> list[Draft]:
    drafts = []
    for own, tree, first in zip(given, parses.trees(sentences), parses.offsets, strict=False):
        brackets = tuple(
            Bracket(start, end, label if is_labelled and label != UNKNOWN_LABEL else "")
            for start, end, label in tree.brackets
        )
        confidence = parses.confidence[first : first + len(brackets)].tolist()
        tree = replace(tree, words=own.words, tags=own.tags, brackets=brackets)
        drafts.append(draft_of(tree, confidence))
    return drafts
