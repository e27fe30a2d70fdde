"""The `gramind_parser` component."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.util import minibatch
from spacy.vocab import Vocab
from thinc.api import Optimizer, set_dropout_rate

from ..annotation import extensions
from ..annotation.arcs import arcs_of, has_arcs, refusal, set_arcs
from ..annotation.chunks import offer_noun_chunks
from ..annotation.registration import register
from ..annotation.spans import SPANS_KEY, write_parses
from ..annotation.universal import set_pos
from ..annotation.words import DocWords, respected_spans
from ..attachment.head import ArcHead, Arcs
from ..errors import GramindError, GramindWarning, ModelError
from ..network.optimizer import forget_resized
from ..parsers.arcs import ArcParser
from ..parsers.base import Parser
from ..parsers.fitting import with_label
from ..parsers.parses import Parses
from ..trees.sentences import MAX_LENGTH, Sentences
from ..trees.tree import Tree
from . import inspection, placement
from .defaults import FACTORY
from .languages import brings_tags, retag
from .listening import listens_to_transformer
from .resolved import Resolved
from .transformers import last_transformer, transformers_of

_MAX_MAX_LENGTH = 2000
_NO_HEAD = (
    "its model has no head for arcs, so it sets none. Train one with "
    "`gramind train --from MODEL --arcs-only`."
)


class Learner(Protocol):
    """Turns spaCy's Examples into a model. Training provides it, since it builds on this module."""

    def initialize(
        self, model: Resolved, examples: Iterable[Example], blocks: dict[str, Any]
    ) -> Resolved: ...
    def update(
        self, model: Resolved, examples: Sequence[Example]
    ) -> tuple[Resolved, float | None]: ...


class GramindParser(TrainablePipe):
    """Puts a constituency tree on each sentence. docs/api.md describes the settings.

    Until it is trained or loaded, it uses the bundled English model, `en_trf`'s parser, or the
    package for the pipeline's language. For any other language it converts dependency arcs.
    """

    def __init__(
        self,
        vocab: Vocab,
        resolved: Resolved,
        name: str = FACTORY,
        *,
        new_learner: Callable[[str], Learner],
        scorer: Callable[..., dict[str, Any]] | None = None,
        transformer: Any = None,
        max_length: int = MAX_LENGTH,
        prefix: str = "",
        spans_key: str = SPANS_KEY,
        set_pos: bool = False,
        set_arcs: bool = False,
        respect: str | None = None,
    ) -> None:
        """Use `nlp.add_pipe("gramind_parser")`, which resolves the model and fills in the rest."""
        if not 2 <= max_length <= _MAX_MAX_LENGTH:
            raise GramindError(f"max_length is 2 to {_MAX_MAX_LENGTH}, not {max_length}")
        self.vocab, self.name, self.scorer = vocab, name, scorer
        self.cfg: dict[str, Any] = {
            "max_length": max_length,
            "prefix": prefix,
            "spans_key": spans_key,
            "set_pos": set_pos,
            "set_arcs": set_arcs,
            "respect": respect,
        }
        self._take(resolved)
        self._new_learner = new_learner
        self._learner: Learner | None = None
        self._transformer, self._added_labels = transformer, set[str]()
        #: The names of the pipeline's components, when their order was last checked.
        self._checked_order: list[str] = []
        self._follows_merges = False
        register(prefix, spans_key)
        offer_noun_chunks(vocab)

    def __reduce__(self) -> tuple[Any, ...]:
        # Through __init__, so that a new process gets the extensions.
        build = partial(
            GramindParser,
            **self.cfg,
            scorer=self.scorer,
            new_learner=self._new_learner,
            transformer=self._transformer if listens_to_transformer(self.model) else None,
        )
        return build, (self.vocab, self._resolved, self.name), {"handler": self.get_error_handler()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.set_error_handler(state["handler"])

    def _take(self, resolved: Resolved) -> None:
        self._resolved, self.model = resolved, resolved.network

    @property  # type: ignore[override]
    def name(self) -> str:
        """The component's name in its pipeline."""
        return self._name

    @name.setter
    def name(self, name: str) -> None:
        # A new name is all that spaCy tells a component when it is sourced.
        self._name = name
        if nlp := placement.calling_pipeline():
            offer_noun_chunks(nlp.vocab)

    @property
    def resolved(self) -> Resolved:
        """The model. It is internal, and may change between releases."""
        return self._resolved

    @property
    def parser(self) -> Parser:
        """The model's engine. It is internal, and may change between releases."""
        return self._resolved.parser

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels that spans can get."""
        return self._resolved.labels or tuple(sorted(self._added_labels))

    @property
    def function_tags(self) -> tuple[str, ...]:
        """The function tags that spans can get."""
        return self._resolved.function_tags

    @property
    def label_data(self) -> None:
        """Labels come from the trees, so `spacy init labels` has nothing to store."""
        return None

    @property
    def is_trainable(self) -> bool:
        """Whether it has a network. A `tags` model learns by counting."""
        return self.model.has_ref("scorer") is True

    def __call__(self, doc: Doc) -> Doc:
        """Put a tree on each sentence of a tagged Doc."""
        self.set_annotations([doc], self.predict([doc]))
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 256) -> Iterator[Doc]:
        """Parse Docs in batches, which is several times faster than one at a time."""
        for docs in minibatch(stream, size=batch_size):
            try:
                self.set_annotations(docs, self.predict(docs))
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def predict(self, docs: Sequence[Doc]) -> tuple[DocWords, Parses | None]:
        """The Docs' words and their parses, without changing the Docs' spans."""
        if (nlp := placement.calling_pipeline()) and nlp.pipe_names != self._checked_order:
            self._check_place(nlp)
        if self._transformer and listens_to_transformer(self.model):
            placement.renew_states(self._transformer, docs)
        words = self._tagged_words(docs)
        if not len(words):
            return words, None
        if isinstance(parser := self.parser, ArcParser):
            sentences = self._sentences(words)
            return words, parser.convert(arcs_of(words, sentences.offsets), sentences)
        sentences, head = self._sentences(words), self._head_for(docs)
        return words, self.parser.parse(sentences, self.cfg["max_length"], head)

    def _head_for(self, docs: Sequence[Doc]) -> ArcHead | None:
        if not self.cfg["set_arcs"] or all(doc.has_annotation("DEP") for doc in docs):
            return None
        if self._resolved.head is None:
            warnings.warn(f"{self.name} has set_arcs on, but {_NO_HEAD}", GramindWarning, 2)
        return self._resolved.head

    def _check_place(self, nlp: Language) -> None:
        """Components may be added and moved at any time, so this waits until Docs come."""
        names = [name for name, component in nlp.pipeline if component is self]
        if not names:
            return
        if self._resolved.converts and (signs := placement.foreign_relations(nlp)):
            raise GramindError(refusal(signs))
        if transformers_of(nlp):
            self._transformer = last_transformer(nlp)
        self._checked_order = nlp.pipe_names
        # merge_noun_chunks needs our arcs, so it cannot come first.
        self._follows_merges = self.cfg["set_arcs"] and bool(placement.mergers_after(nlp, names[0]))
        for fault in placement.faults_of_order(nlp, names[0], self._follows_merges):
            warnings.warn(fault, GramindWarning, 3)

    def _tagged_words(self, docs: Sequence[Doc]) -> DocWords:
        parser = self.parser  # a package's tagger joins the network when this is first read
        words = DocWords(docs, self._resolved.tag_attr)
        if brings_tags(self.model):
            retag(words, self.model)
        elif self._resolved.converts:
            self._check_arcs(words)
        elif len(words):
            self._check_tags(words, parser)
        return words

    def _sentences(self, words: DocWords) -> Sentences:
        if not self.cfg["respect"]:
            return words.sentences()
        return replace(words.sentences(), respected=respected_spans(words, self.cfg["respect"]))

    def set_annotations(self, docs: Sequence[Doc], scores: tuple[DocWords, Parses | None]) -> None:
        """Write what `predict` gave to `doc.spans`, and with `set_pos` or `set_arcs` to tokens."""
        words, parses = scores
        words.docs = docs
        model = self._resolved
        names = model.labels, model.function_tags
        arcs = parses.arcs if parses else Arcs.none() if self._head_for(docs) else None
        note = model.note_with_arcs(self.vocab.lang) if arcs else model.root_note
        write_parses(words, parses, self.cfg["spans_key"], note, names, self._follows_merges)
        if arcs:
            set_arcs(words, arcs)
        if self.cfg["set_pos"] and not model.converts:
            set_pos(words, parses, model.roles_of_tags)

    def _check_arcs(self, words: DocWords) -> None:
        if not has_arcs(words):
            raise ModelError(
                f"{self.name} has no model: the bundled model is English, but the pipeline is "
                f"{self.vocab.lang!r}, and a Doc has no dependency arcs to convert. Add it after a "
                "dependency parser. Or train a model with `gramind train`, and add it with "
                f"nlp.add_pipe({FACTORY!r}, source=spacy.load(FOLDER))."
            )

    def _check_tags(self, words: DocWords, parser: Parser) -> None:
        attr, tags = self._resolved.tag_attr, parser.known_tags
        if all(tag and tag in tags for tag in words.tags.values):
            return
        sizes = np.bincount(words.owners)
        if ((np.bincount(words.owners, words.is_tagged) == 0) & (sizes > 0)).any():
            raise GramindError(
                f"{self.name} needs tags in token.{attr}, and a Doc has none. Add a tagger "
                "before it, as in en_core_web_sm, or use spacy_gramind.load()."
            )
        unseen = np.array([tag not in tags for tag in words.tags.values])[words.tags.ids]
        if (np.bincount(words.owners, unseen & words.is_tagged) > sizes / 2).any():
            warnings.warn(
                f"Most tags in token.{attr} of a Doc are not among those that {self.name} was "
                f"trained on ({' '.join(list(tags)[:12])} ...), so its trees are unreliable. "
                "Use a tagger with that tag set, or train a parser for yours.",
                GramindWarning,
                2,
            )

    def kbest(self, sentence: Span | Doc, k: int = 5) -> list[tuple[Tree, float]]:
        """Find a sentence's best trees.

        sentence: A tagged sentence of at most `max_length` words.
        k: The most trees to give.
        Returns distinct trees, best first, each with the logarithm of its weight.
        """
        return inspection.k_best(self.parser, self._inspected(sentence), k)

    def hypotheses(self, sentence: Span | Doc) -> list[extensions.Hypothesis]:
        """Rank the rules that the grammar lacks, and that could complete a sentence.

        sentence: A tagged sentence of at most `max_length` words.
        Returns the rules, best first. A sentence with a full parse has none.
        """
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
        """Acquire a grammar from the examples' trees. Without data, the model stays as it is.

        The last four arguments are the blocks of the config that docs/config.md describes.
        """
        blocks = {
            "acquisition": acquisition,
            "chart": chart,
            "cdc": cdc,
            "segmentation": segmentation,
        }
        self._learner, before = self._new_learner(self.cfg["spans_key"]), self._resolved
        self._take(self._learner.initialize(before, get_examples(), blocks))
        if self._resolved is not before:
            for label in sorted(self._added_labels):
                self.add_label(label)

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Learn from the references' trees, whose rules and labels join the model's."""
        losses = {} if losses is None else losses
        set_dropout_rate(self.model, drop)
        self._learner = self._learner or self._new_learner(self.cfg["spans_key"])
        resolved, loss = self._learner.update(self._resolved, list(examples))
        if loss is not None and self._resolved.head_bytes:
            resolved = resolved.with_parser(resolved.parser)
            if self.cfg["set_arcs"]:
                self.cfg["set_arcs"] = False
                message = f"Training changes the states of {self.name}. From now on {_NO_HEAD}"
                warnings.warn(message, GramindWarning, 2)
        self._take(resolved)
        losses[self.name] = losses.get(self.name, 0.0) + (loss or 0.0)
        if loss is not None and sgd not in (None, False):
            self.finish_update(sgd)
        return losses

    def finish_update(self, sgd: Optimizer) -> None:
        """Apply the gradient. A layer may have grown since the optimizer last saw it."""
        forget_resized(sgd, self.model)
        self.model.finish_update(sgd)

    def add_label(self, label: str) -> int:
        """Return 1 if the label is new, or else 0. Training also adds the labels that it meets."""
        if not isinstance(label, str) or label.split() != [label]:
            raise GramindError(f"A label is a string without spaces, unlike {label!r}")
        model = self._resolved
        if model.converts and not model.is_own:  # a model is about to be trained
            model = replace(model, source=f"{self.name} has no model: it is not trained yet")
        is_new = label not in model.labels and (
            bool(model.labels) or label not in self._added_labels
        )
        if is_new and not isinstance(model.source, str):
            model = model.with_parser(
                with_label(inspection.chart_parser(model.parser), label), model.head_bytes
            )
        self._take(model)
        self._added_labels.add(label)
        return int(is_new)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """The grammar and the weights, in the format that docs/formats.md describes."""
        return b"" if "model" in exclude else self._resolved.to_bytes()

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "GramindParser":
        """Take the model that `to_bytes` gave, in this format or an earlier one."""
        if "model" not in exclude:
            self._learner = None
            self._take(self._resolved.from_bytes(bytes_data))
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Write the model into a folder."""
        Path(path).mkdir(parents=True, exist_ok=True)
        if "model" not in exclude:
            self._resolved.to_disk(Path(path))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "GramindParser":
        """Take the model from a folder that `to_disk` wrote."""
        if "model" not in exclude:
            self._learner = None
            self._take(self._resolved.from_disk(Path(path)))
        return self
