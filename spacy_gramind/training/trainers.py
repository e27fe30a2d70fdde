"""What trains each kind of component straight from trees, which is far quicker than Examples."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from random import Random
from typing import Any, Protocol

import numpy as np
from spacy.attrs import IDX, SENT_START
from spacy.pipeline import SentenceRecognizer, Tagger
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Model

from ..annotation.spans import doc_of_trees
from ..arrays import Array, Ints
from ..chart.settings import ChartSettings
from ..context.lexical import LEXICAL_CHART
from ..context.targets import learn, targets_of
from ..evaluation.parseval import compare_all, total
from ..induction.acquisition import acquire
from ..induction.bracketing import Bracketing
from ..induction.settings import AcquisitionSettings
from ..network.embed import admit_commonest, trim_table
from ..network.optimizer import Key
from ..network.parameters import insert_outputs, on_cpu
from ..network.span_scorer import init_outputs
from ..parsers.base import BATCH_WORDS
from ..parsers.chart_parser import ChartParser
from ..parsers.fitting import adapted, count_parser, lexical_parser, prepared, training_trees
from ..pipeline.component import GramindParser
from ..pipeline.inspection import chart_parser
from ..pipeline.listening import WordStates, joined, reads_words_alone, split
from ..pipeline.loading import blank
from ..pipeline.resolved import Resolved
from ..ragged import offsets_of
from ..raw_text.layout import GAPS
from ..raw_text.rules import Rules
from ..raw_text.spacing import spacing_of, text_of
from ..raw_text.stops import STARTS
from ..raw_text.typed import as_typed, some_writer
from ..trees.sentences import Sentences
from ..trees.tree import Tree
from .batches import Batch
from .configs import configured
from .damage import Damage

#: The spans of a sentence grow with the square of its length, so a longer one is left out.
_LONGEST = 400
#: With damage, so many of the splitter's passages are by writers who leave out final marks.
_CARELESS_SHARE = 0.55
#: In their text, a missed end costs so much more than a false one. That gives the best F1, since
#: the network is seldom sure of an end that has no mark.
_MISSED_END_COST = 2.0
#: Most text is edited, and there a long sentence must stay whole.
_CAREFUL_WEIGHT = 6.0


class Trainer(Protocol):
    """A component as the training loop sees it."""

    component: Any
    model: Model

    def start(self, trees: Sequence[Tree], settings: dict[str, Any]) -> None:
        """Begin anew, with the component's block of the config's [initialize]."""

    def resume(self, trees: Sequence[Tree]) -> list[Key]:
        """Keep what was learnt, and make room for what is new in these trees.

        Return the parameters that have outputs for labels or tags which are wholly new.
        """

    def learn(self, batch: Batch) -> None:
        """Add the batch's gradient to the model."""

    def score(self, batch: Batch) -> float:
        """Return a score from 0 to 100."""

    def to_bytes(self) -> bytes: ...

    def from_bytes(self, data: bytes) -> None: ...

    def finish(self) -> None:
        """Leave the trained model in the component."""


def trainer_of(component: Any, has_states: bool = False, is_new: bool = False) -> Trainer | None:
    """None for a component that needs Docs. With `has_states`, batches bring what it listens to."""
    model = getattr(component, "model", None)
    if is_new and isinstance(component, GramindParser):
        model = component.resolved.configured
    if model is None or not (has_states or reads_words_alone(model)):
        return None
    if isinstance(component, GramindParser):
        return ParserTrainer(component, is_new)
    if model.has_ref("softmax") and type(component) is Tagger:
        return TaggerTrainer(component)
    if reads_words_alone(model) and type(component) is SentenceRecognizer:
        return SplitterTrainer(component)
    return None


def learn_vocabulary(model: Model, trees: Sequence[Tree]) -> None:
    words, tags = Counter[str](), Counter[str]()
    for tree in trees:
        words.update(tree.words)
        tags.update(tree.tags)
    admit_commonest(model, words, tags)


def new_parser(
    network: Model,
    trees: Sequence[Tree],
    settings: dict[str, Any],
    sample: Any = None,
    keeps_weights: bool = False,
) -> ChartParser:
    """Acquire a grammar, and give it a context model. `sample` has Docs for a tok2vec.

    With `keeps_weights`, only the network's outputs for categories and labels start anew.
    """
    trees = training_trees(trees)
    acquisition = configured(AcquisitionSettings(), settings.get("acquisition"))
    derivations = acquire(Bracketing.of(trees), acquisition)
    if network.has_ref("scorer"):
        chart = configured(LEXICAL_CHART, settings.get("chart"))
        parser = lexical_parser(derivations.grammar, chart, trees, network)
    else:
        parser = count_parser(
            derivations, configured(ChartSettings(), settings.get("chart")), trees
        )
    if keeps_weights:
        init_outputs(network.get_ref("scorer"))
    else:
        network.initialize(X=sample)
    learn_vocabulary(network, trees)
    return parser


def add_gradient(model: Resolved, trees: Sequence[Tree], sentences: Sentences) -> float:
    """Add the gradient for the trees of these sentences to the network, and return the loss."""
    parser, fits = chart_parser(model.parser), sentences.lengths <= _LONGEST
    if not (trees := [prepared(tree, parser.known_tags) for tree in compress(trees, fits)]):
        return 0.0
    targets = targets_of(trees, parser.grammar, parser.labels)
    return learn(model.network, parser.prepared(sentences.chosen(fits)), targets)


class ParserTrainer:
    """Trains a model of its own, which the component loads once the stage is over."""

    def __init__(self, component: GramindParser, is_new: bool = False) -> None:
        """A new parser gets the network that the config names, whatever its component came with."""
        self.component, self.resolved = component, component.resolved
        self.model = self.resolved.configured if is_new else self.resolved.network

    def start(self, trees: Sequence[Tree], settings: dict[str, Any]) -> None:
        self.resolved = self.resolved.with_parser(new_parser(self.model, trees, settings))

    def restart(self, trees: Sequence[Tree], settings: dict[str, Any]) -> None:
        """Acquire a new grammar, but keep what the network has learnt of brackets."""
        parser = new_parser(self.model, trees, settings, keeps_weights=True)
        self.resolved = self.resolved.with_parser(parser)

    def resume(self, trees: Sequence[Tree]) -> list[Key]:
        known = self.resolved.labels
        self.resolved = self.resolved.with_parser(
            adapted(chart_parser(self.resolved.parser), trees)
        )
        learn_vocabulary(self.model, trees)
        is_new = self.model.has_ref("scorer") and self.resolved.labels != known
        return [(self.model.get_ref("scorer").id, "labels")] if is_new else []

    def to_bytes(self) -> bytes:
        return self.resolved.to_bytes()

    def from_bytes(self, data: bytes) -> None:
        self.resolved = self.resolved.from_bytes(data)

    def finish(self) -> None:
        trim_table(self.model)
        self.component.from_bytes(self.to_bytes())

    def learn(self, batch: Batch) -> None:
        add_gradient(self.resolved, batch.trees, batch.sentences())

    def score(self, batch: Batch) -> float:
        sentences = batch.sentences()
        parses = self.resolved.parser.parse(sentences).trees(sentences)
        counts = total(compare_all(batch.trees, parses))
        labelled = counts.gold and chart_parser(self.resolved.parser).labels
        return (counts.labelled if labelled else counts.unlabelled)[2]


def _tags_of(trees: Sequence[Tree]) -> list[str]:
    return sorted({tag for tree in trees for tag in tree.tags})


class _PipeTrainer:
    """Trains one of spaCy's own components in place."""

    component: Any
    model: Model

    def to_bytes(self) -> bytes:
        return self.component.to_bytes(exclude=["vocab"])

    def from_bytes(self, data: bytes) -> None:
        self.component.from_bytes(data, exclude=["vocab"])
        for label in self.component.labels:
            self.component.vocab.strings.add(label)

    def finish(self) -> None:
        trim_table(self.model)


class TaggerTrainer(_PipeTrainer):
    """spaCy's tagger over our encoder, or over a transformer."""

    def __init__(self, component: Tagger) -> None:
        self.component, self.model = component, component.model
        self.encoder = WordStates(self.model.get_ref("tok2vec"))
        self.softmax = self.model.get_ref("softmax")

    def start(self, trees: Sequence[Tree], settings: dict[str, Any]) -> None:
        doc = doc_of_trees(self.component.vocab, trees[:1])
        self.component.initialize(lambda: [Example(doc, doc)], labels=_tags_of(trees))
        learn_vocabulary(self.model, trees)

    def resume(self, trees: Sequence[Tree]) -> list[Key]:
        known = self.component.labels
        if added := [tag for tag in _tags_of(trees) if tag not in known]:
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

    def _truth(self, sentences: Sentences) -> Ints:
        """Each word's class, or -1 for a tag that the tagger lacks."""
        numbers = {label: number for number, label in enumerate(self.component.labels)}
        return np.array([numbers.get(tag, -1) for tag in sentences.tags.values])[sentences.tags.ids]

    def learn(self, batch: Batch) -> None:
        sentences = batch.sentences()
        rows, backprop_rows = self.encoder.begin_update(sentences)
        backprop_rows(_classify(self.softmax, rows, self._truth(sentences)))

    def guesses(self, sentences: Sentences) -> Ints:
        """(words,): a number among the component's labels."""
        rows = (self.encoder.predict(part) for _, part in sentences.batches(BATCH_WORDS))
        return np.concatenate([_best_classes(self.softmax, states) for states in rows])

    def score(self, batch: Batch) -> float:
        sentences = batch.sentences()
        return 100 * float(np.mean(self.guesses(sentences) == self._truth(sentences)))


def _best_classes(softmax: Model, rows: Any) -> Ints:
    return on_cpu(softmax.predict(softmax.ops.asarray(rows))).argmax(axis=1)


def _classify(softmax: Model, rows: Any, truth: Ints, weights: Array | float = 1.0) -> Array:
    """Add the cross-entropy's gradient, and return that of the rows. Class -1 is left out."""
    probabilities, backprop = softmax.begin_update(softmax.ops.asarray(rows))
    gradient = on_cpu(probabilities) - (truth[:, None] == np.arange(probabilities.shape[1]))
    gradient *= (np.abs(gradient) > 1e-9) & (truth >= 0)[:, None]
    gradient *= np.reshape(weights, (-1, 1))
    return on_cpu(backprop(softmax.ops.asarray(gradient)))


class SplitterTrainer(_PipeTrainer):
    """spaCy's sentence splitter, whose class 1 is a sentence's first token.

    It reads the trees as it will read text: typed out, tokenized, and after the rules.
    """

    def __init__(self, component: SentenceRecognizer) -> None:
        self.component, self.model = component, component.model
        self.tok2vec, self.softmax = map(self.model.get_ref, ("tok2vec", "softmax"))
        self.rules = Rules(component.vocab.lang)
        #: With it, the splitter also learns the ends that have no marks.
        self.damage: Damage | None = None

    @cached_property
    def tokenizer(self) -> Any:
        """The language's, unless the pipeline's own is put here."""
        return blank(self.component.vocab.lang).tokenizer

    def start(self, trees: Sequence[Tree], settings: dict[str, Any]) -> None:
        doc = doc_of_trees(self.component.vocab, trees[:1])
        self.component.initialize(lambda: [Example(doc, doc)])
        self.resume(trees)

    def resume(self, trees: Sequence[Tree]) -> list[Key]:
        words = Counter(word for tree in trees for word in tree.words)
        admit_commonest(self.model, words, dict.fromkeys(GAPS, words.total()))
        return []

    def _read(self, batch: Batch, rng: Random) -> tuple[list[Doc], Ints, Ints, Array]:
        """The Docs; and for each token its class, the rules' verdict and its weight."""
        docs, columns, weights = [], [], []
        for passage in batch.passages:
            trees, damage = passage.trees, self.damage
            habits = some_writer(rng, damage is not None and rng.random() < _CARELESS_SHARE)
            if damage and rng.random() < (0.7 if habits.runs_on and not habits.no_marks else 0.1):
                trees = [damage.written(tree, rng) for tree in trees]
            words, firsts = as_typed(trees, spacing_of(self.tokenizer), habits, rng)
            starts = offsets_of(np.array([len(text) + len(gap) for text, gap in words]))[firsts]
            docs.append(doc := self.rules(self.tokenizer(text_of(words))))
            offsets, verdicts = doc.to_array([IDX, SENT_START]).astype(np.int64).T
            verdicts[0] = STARTS
            is_start = np.isin(offsets, starts)
            columns.append(np.stack([is_start, verdicts]))
            missed = _MISSED_END_COST if habits.runs_on >= 0.5 else 1
            careful = _CAREFUL_WEIGHT if damage and not habits.runs_on else 1
            weights.append(np.where(is_start, missed, 1) * careful)
        truth, verdicts = np.concatenate(columns, axis=1)
        return docs, truth, verdicts, np.concatenate(weights, dtype=np.float32)

    def learn(self, batch: Batch) -> None:
        docs, truth, verdicts, weights = self._read(batch, Random(np.random.randint(2**31)))
        rows, backprop_rows = self.tok2vec.begin_update(docs)
        d_rows = _classify(self.softmax, joined(rows), np.where(verdicts, -1, truth), weights)
        backprop_rows(split(d_rows, docs, self.tok2vec))

    def score(self, batch: Batch) -> float:
        docs, truth, verdicts, _ = self._read(batch, Random(0))
        guesses = _best_classes(self.softmax, joined(self.tok2vec.predict(docs)))
        guesses = np.where(verdicts, verdicts == STARTS, guesses)
        return 200 * float((guesses & truth).sum() / (guesses.sum() + truth.sum()))
