"""Components that learn straight from trees. Examples would take far more time and memory."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from spacy.pipeline import SentenceRecognizer, Tagger
from spacy.training import Example
from thinc.api import Model

from ..annotation.spans import doc_of_trees
from ..arrays import Ints
from ..context.targets import learn, targets_of
from ..evaluation.parseval import compare_all, total
from ..network.embed import admit_commonest
from ..network.optimizer import Key
from ..network.parameters import insert_outputs
from ..parsers.adapting import adapted
from ..parsers.fitting import prepared
from ..pipeline.component import GramindParser
from ..pipeline.from_brackets import parser_from_brackets
from ..pipeline.inspection import chart_parser
from ..pipeline.updates import MAX_TRAINING_LENGTH
from ..trees.sentences import Sentences
from ..trees.tree import Tree


@dataclass(frozen=True, slots=True)
class Passage:
    """Sentences that a tagger reads together. Its length is in words, as a batcher needs."""

    trees: Sequence[Tree]

    def __len__(self) -> int:
        return sum(len(tree.words) for tree in self.trees)


class Student(Protocol):
    model: Model

    def start(self, trees: Sequence[Tree], settings: dict[str, Any]) -> None:
        """Begin anew, with the component's block of the config's [initialize]."""

    def resume(self, trees: Sequence[Tree]) -> list[Key]:
        """Keep what was learnt, and make room for what is new in these trees.

        Return the parameters that have outputs for labels or tags which are wholly new.
        """

    def learn(self, batch: Sequence[Passage]) -> None:
        """Add the batch's gradient to the model."""

    def score(self, passages: Sequence[Passage]) -> float:
        """From 0 to 100."""


def student_of(component: Any) -> Student | None:
    """None for a component that needs Docs."""
    model = getattr(component, "model", None)
    if model is None or not reads_words_alone(model):
        return None
    if isinstance(component, GramindParser):
        return ParserStudent(component)
    if model.has_ref("softmax") and type(component) in (Tagger, SentenceRecognizer):
        return TaggerStudent(component) if type(component) is Tagger else SplitterStudent(component)
    return None


def reads_words_alone(model: Model) -> bool:
    """False for a tok2vec of spaCy's, which needs Docs."""
    return not model.has_ref("tok2vec") or bool(model.get_ref("tok2vec").has_ref("sentences"))


def _trees(passages: Sequence[Passage]) -> list[Tree]:
    return [tree for passage in passages for tree in passage.trees]


def learn_vocabulary(model: Model, trees: Sequence[Tree]) -> None:
    words, tags = Counter[str](), Counter[str]()
    for tree in trees:
        words.update(tree.words)
        tags.update(tree.tags)
    admit_commonest(model, words, tags)


class ParserStudent:
    def __init__(self, component: GramindParser) -> None:
        self.component, self.model = component, component.model

    def start(self, trees: Sequence[Tree], settings: dict[str, Any]) -> None:
        network = self.model if self.component.is_trainable else None
        blocks = settings.get("acquisition"), settings.get("chart")
        self.component.parser = parser_from_brackets(trees, network, *blocks)
        self.model.initialize()
        learn_vocabulary(self.model, trees)

    def resume(self, trees: Sequence[Tree]) -> list[Key]:
        known = self.component.labels
        self.component.parser = adapted(chart_parser(self.component.parser), trees)
        learn_vocabulary(self.model, trees)
        is_new = self.component.is_trainable and self.component.labels != known
        return [(self.model.get_ref("scorer").id, "labels")] if is_new else []

    def learn(self, batch: Sequence[Passage]) -> None:
        parser = chart_parser(self.component.parser)
        trees = [tree for tree in _trees(batch) if len(tree.words) <= MAX_TRAINING_LENGTH]
        if trees := [prepared(tree, parser.known_tags) for tree in trees]:
            learn(self.model, Sentences.of(trees), targets_of(trees, parser.grammar, parser.labels))

    def score(self, passages: Sequence[Passage]) -> float:
        gold = _trees(passages)
        counts = total(compare_all(gold, self.component.parser.parse_trees(gold)))
        labelled = counts.gold and chart_parser(self.component.parser).labels
        return (counts.labelled if labelled else counts.unlabelled)[2]


class TaggerStudent:
    """spaCy's tagger over our encoder."""

    def __init__(self, component: Tagger) -> None:
        self.component, self.model = component, component.model
        self.encoder = self.model.get_ref("tok2vec").get_ref("sentences")
        self.softmax = self.model.get_ref("softmax")

    def start(self, trees: Sequence[Tree], settings: dict[str, Any]) -> None:
        doc = doc_of_trees(self.component.vocab, trees[:1])
        self.component.initialize(lambda: [Example(doc, doc)], **self._labels(trees))
        learn_vocabulary(self.model, trees)

    def resume(self, trees: Sequence[Tree]) -> list[Key]:
        known = self.component.labels
        if added := [tag for tag in self._labels(trees).get("labels", ()) if tag not in known]:
            insert_outputs(self.softmax, ("W", "b"), 0, range(len(known)), len(added))
            self._declare_outputs(len(known) + len(added))
            self.component.cfg["labels"] += added
            for tag in added:
                self.component.vocab.strings.add(tag)
        learn_vocabulary(self.model, trees)
        return [(self.softmax.id, "W")] if added else []

    def _declare_outputs(self, count: int) -> None:
        """thinc lets a dimension change only while its layer has no parameters."""
        params = {name: self.softmax.get_param(name) for name in self.softmax.param_names}
        for name in params:
            self.softmax.set_param(name, None)
        for layer in (self.softmax, self.model.layers[-1], self.model):
            layer.set_dim("nO", count, force=True)
        for name, values in params.items():
            self.softmax.set_param(name, values)

    def _labels(self, trees: Sequence[Tree]) -> dict[str, Any]:
        return {"labels": sorted({tag for tree in trees for tag in tree.tags})}

    def _truth(self, sentences: Sentences) -> Ints:
        """Each word's class, or -1 for a tag that the tagger lacks."""
        numbers = {label: number for number, label in enumerate(self.component.labels)}
        return np.array([numbers.get(tag, -1) for tag in sentences.tags.values])[sentences.tags.ids]

    def _read(self, passages: Sequence[Passage]) -> tuple[Sentences, Ints]:
        sentences = Sentences.of(_trees(passages))
        lengths = np.array(list(map(len, passages)), np.int32)
        return replace(sentences, lengths=lengths), self._truth(sentences)

    def learn(self, batch: Sequence[Passage]) -> None:
        passages, truth = self._read(batch)
        rows, backprop_rows = self.encoder.begin_update(passages)
        probabilities, backprop_scores = self.softmax.begin_update(rows)
        gradient = probabilities - (truth[:, None] == np.arange(probabilities.shape[1]))
        gradient *= (np.abs(gradient) > 1e-9) & (truth >= 0)[:, None]
        backprop_rows(backprop_scores(gradient))

    def _guesses(self, passages: Sequence[Passage]) -> tuple[Ints, Ints]:
        words, truth = self._read(passages)
        return self.softmax.predict(self.encoder.predict(words)).argmax(axis=1), truth

    def score(self, passages: Sequence[Passage]) -> float:
        return 100 * float(np.equal(*self._guesses(passages)).mean())


class SplitterStudent(TaggerStudent):
    """spaCy's sentence splitter, which is a tagger whose class 1 is a sentence's first word."""

    def _labels(self, trees: Sequence[Tree]) -> dict[str, Any]:
        return {}

    def _truth(self, sentences: Sentences) -> Ints:
        truth = np.zeros(len(sentences.words.ids), int)
        truth[sentences.offsets[:-1]] = 1
        return truth

    def score(self, passages: Sequence[Passage]) -> float:
        guesses, truth = self._guesses(passages)
        return 200 * float((guesses & truth).sum() / (guesses.sum() + truth.sum()))
