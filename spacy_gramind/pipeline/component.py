"""The `gramind_parser` component."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.util import minibatch
from spacy.vocab import Vocab
from thinc.api import Model, Optimizer, set_dropout_rate

from ..annotation import extensions
from ..annotation.chunks import offer_noun_chunks
from ..annotation.gold import gold_sentences, reference_key, tagged_sentences
from ..annotation.registration import register
from ..annotation.respected import respected_spans
from ..annotation.spans import FROM_POS, OWN_TAGS, SPANS_KEY, write_parses
from ..annotation.universal import set_pos
from ..annotation.words import TAG_ATTRS, DocWords
from ..errors import GramindError, GramindWarning
from ..network.optimizer import forget_resized
from ..outputs import atomic_file
from ..parsers.adapting import with_label
from ..parsers.base import Parser
from ..parsers.chart_parser import ChartParser
from ..parsers.parses import Parses
from ..trees.sentences import Sentences
from ..trees.tree import Tree
from . import inspection
from .defaults import BUNDLED_HEAD, FACTORY, MODEL_FILE, NO_TREES
from .from_brackets import parser_from_brackets
from .heads import head_meta, head_network
from .holders import Bundled, Holder, Loaded, Missing, first_holder, read_model
from .languages import brings_tags, retag
from .listening import listens_to_transformer
from .placement import Placement
from .updates import Trainer

_MAX_MAX_LENGTH = 2000


class GramindParser(TrainablePipe):
    """Puts a constituency tree on each sentence. docs/api.md describes the settings.

    Until it is trained or loaded, it uses the bundled English model, the bundled head, or the
    package for the pipeline's language.
    """

    def __init__(
        self,
        vocab: Vocab,
        model: Model,
        name: str = FACTORY,
        *,
        tag_attr: str,
        max_length: int,
        prefix: str,
        scorer: Callable | None,
        spans_key: str = SPANS_KEY,
        set_pos: bool = False,
        respect: str | None = None,
    ) -> None:
        tag_attr = tag_attr.lower().rstrip("_") + "_"
        if tag_attr not in TAG_ATTRS:
            raise GramindError(f"tag_attr is 'tag_' or 'pos_', not {tag_attr!r}")
        if not 2 <= max_length <= _MAX_MAX_LENGTH:
            raise GramindError(f"max_length is 2 to {_MAX_MAX_LENGTH}, not {max_length}")
        self.vocab, self.model, self.name, self.scorer = vocab, model, name, scorer
        self.cfg: dict[str, Any] = {
            "tag_attr": tag_attr,
            "max_length": max_length,
            "prefix": prefix,
            "spans_key": spans_key,
            "set_pos": set_pos,
            "respect": respect,
        }
        #: The network that the config names. A transformer's head may stand in for it.
        self._configured = model
        #: Set by the factory, which knows the pipeline.
        self.placement: Placement | None = None
        self._added_labels: set[str] = set()
        self._hold(first_holder(name, vocab.lang, tag_attr, model))
        register(prefix, spans_key)
        offer_noun_chunks(vocab, spans_key)

    def __reduce__(self) -> tuple[Any, ...]:
        # Through __init__, so that a new process gets the extensions.
        build = partial(GramindParser, **self.cfg, scorer=self.scorer)
        state = {"holder": self._holder, "error_handler": self.get_error_handler()}
        state["placement"] = self.placement if listens_to_transformer(self.model) else None
        return build, (self.vocab, self._configured, self.name), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._hold(state["holder"])
        self.set_error_handler(state["error_handler"])
        self.placement = state["placement"]

    def _hold(self, holder: Holder) -> None:
        self._holder, self.model = holder, holder.network or self._configured
        self._trainer: Trainer | None = None
        #: Induction from tags must not learn from the brackets that its corpus happens to have.
        self._saw_no_brackets = False

    def take_head(self) -> None:
        """Use the bundled head in place of the small model. It is internal, for the factory."""
        if type(self._holder) is Bundled:
            self._hold(Bundled(head_network(head_meta()["sizes"]), BUNDLED_HEAD))

    def drop_model(self) -> None:
        """Go back to the network that the config names. It is internal, for training anew."""
        self._hold(Missing(self.name, "it is not trained yet"))

    @property
    def parser(self) -> Parser:
        """The engine. It is internal, and may change between releases."""
        return self._holder.parser

    @parser.setter
    def parser(self, parser: Parser) -> None:
        self._hold(Loaded(parser))

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels that spans can get."""
        waiting = self._added_labels if isinstance(self._holder, Missing) else ()
        return self._holder.labels or tuple(sorted(waiting))

    @property
    def label_data(self) -> None:
        return None

    @property
    def is_trainable(self) -> bool:
        return self.model.has_ref("scorer") is True

    def __call__(self, doc: Doc) -> Doc:
        self.set_annotations([doc], self.predict([doc]))
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 256) -> Iterator[Doc]:
        for docs in minibatch(stream, size=batch_size):
            try:
                self.set_annotations(docs, self.predict(docs))
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def predict(self, docs: Sequence[Doc]) -> tuple[DocWords, Parses | None]:
        if self.placement:
            self.placement.check(self)
            if listens_to_transformer(self.model):
                self.placement.renew_states(docs)
        words = self._tagged_words(docs)
        if not len(words):
            return words, None
        return words, self.parser.parse(self._sentences(words), self.cfg["max_length"])

    def _tagged_words(self, docs: Sequence[Doc]) -> DocWords:
        parser = self.parser  # a package's tagger joins the network when this is first read
        words = DocWords(docs, self.cfg["tag_attr"])
        if brings_tags(self.model):
            retag(words, self.model)
        elif len(words):
            self._check_tags(words, parser)
        return words

    def _sentences(self, words: DocWords) -> Sentences:
        if not self.cfg["respect"]:
            return words.sentences()
        return replace(words.sentences(), respected=respected_spans(words, self.cfg["respect"]))

    def set_annotations(self, docs: Sequence[Doc], scores: tuple[DocWords, Parses | None]) -> None:
        words, parses = scores
        words.docs = docs
        tags_in = FROM_POS if self.cfg["tag_attr"] == "pos_" else None
        tags_in = OWN_TAGS if brings_tags(self.model) else tags_in
        write_parses(words, parses, tags_in, self.cfg["spans_key"])
        if self.cfg["set_pos"] and parses:
            set_pos(words, parses)

    def _check_tags(self, words: DocWords, parser: Parser) -> None:
        attr, sizes = self.cfg["tag_attr"], np.bincount(words.owners)
        if ((np.bincount(words.owners, words.is_tagged) == 0) & (sizes > 0)).any():
            raise GramindError(
                f"{self.name} needs tags in token.{attr}, and a Doc has none. Add a tagger "
                "before it, as in en_core_web_sm, or use spacy_gramind.load()."
            )
        known = parser.known_tags
        unseen = np.array([tag not in known for tag in words.tags.values])[words.tags.ids]
        if (np.bincount(words.owners, unseen & words.is_tagged) > sizes / 2).any():
            warnings.warn(
                f"Most tags in token.{attr} of a Doc are not among those that {self.name} was "
                f"trained on ({' '.join(list(known)[:12])} ...), so its trees are unreliable. "
                "Use a tagger with that tag set, or train a parser for yours.",
                GramindWarning,
                2,
            )

    def kbest(self, sentence: Span | Doc, k: int = 5) -> list[tuple[Tree, float]]:
        """Up to `k` distinct trees for a tagged sentence, best first, with log scores."""
        return inspection.k_best(self.parser, self._inspected(sentence), k)

    def hypotheses(self, sentence: Span | Doc) -> list[extensions.Hypothesis]:
        """The rules that could complete a sentence, best first. None if it has a full parse."""
        return inspection.ranked_hypotheses(self.parser, self._inspected(sentence))

    def _inspected(self, sentence: Span | Doc) -> inspection.OneSentence:
        span = sentence[:]
        words = self._tagged_words([span.doc])
        return inspection.one_sentence(words, self._sentences(words), span, self.cfg["max_length"])

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        acquisition: dict[str, Any] | None = None,
        chart: dict[str, Any] | None = None,
        cdc: dict[str, Any] | None = None,
        segmentation: dict[str, Any] | None = None,
    ) -> None:
        """Induce the grammar. Without data, the component keeps the model that it has."""
        references = [example.reference for example in get_examples()]
        attr, key = self.cfg["tag_attr"], self.cfg["spans_key"]
        if cdc is not None or segmentation is not None:
            from .from_tags import induce_parser

            sentences = (tree for doc in references for tree in tagged_sentences(doc, attr))
            self.parser = induce_parser(sentences, cdc, segmentation, chart)
            self._saw_no_brackets = True
            return
        trees = [gold.tree for doc in references for gold in gold_sentences(doc, attr, key)]
        if not trees:
            if len(references) > 1 and not isinstance(self._holder, Loaded):
                raise GramindError(NO_TREES)
            return
        self.model = self._configured
        network = self.model if self.is_trainable else None
        self.parser = parser_from_brackets(trees, network, acquisition, chart)
        self.model.initialize(X=references[:10])
        for label in sorted(self._added_labels):
            self.add_label(label)
        self._trainer = Trainer(inspection.chart_parser(self.parser), attr, key, trees)

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        parser, examples = self.parser, list(examples)
        key = self.cfg["spans_key"]
        if not any(reference_key(example.reference, key) for example in examples):
            if examples and self.is_trainable:
                raise GramindError(NO_TREES)
            return losses
        if not isinstance(parser, ChartParser) or self._saw_no_brackets:
            return losses
        trainer = self._trainer or Trainer(parser, self.cfg["tag_attr"], key)
        set_dropout_rate(self.model, drop)
        losses[self.name] += trainer.train(examples)
        self._holder, self._trainer = Loaded(trainer.parser), trainer
        if sgd not in (None, False):
            self.finish_update(sgd)
        return losses

    def finish_update(self, sgd: Optimizer) -> None:
        forget_resized(sgd, self.model)
        self.model.finish_update(sgd)

    def add_label(self, label: str) -> int:
        """Return 1 if the label is new, or else 0. Training also adds the labels that it meets."""
        if not isinstance(label, str) or label.split() != [label]:
            raise GramindError(f"A label is a string without spaces, unlike {label!r}")
        is_new = label not in self.labels
        if is_new and not isinstance(self._holder, Missing):
            parser = with_label(inspection.chart_parser(self.parser), label)
            self._holder = Loaded(parser)
            if self._trainer:
                self._trainer.parser = parser
        self._added_labels.add(label)
        return int(is_new)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return b"" if "model" in exclude else self._holder.to_bytes()

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "GramindParser":
        if "model" not in exclude:
            self._hold(self._holder.replaced_by(bytes_data, self._configured))
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        if "model" not in exclude:
            with atomic_file(Path(path) / MODEL_FILE) as stream:
                stream.write(self.to_bytes())

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "GramindParser":
        if "model" not in exclude:
            self._hold(read_model(Path(path), self._holder, self._configured))
        return self
