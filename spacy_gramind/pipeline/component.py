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

from ..analysis.tables import Roles, give, roles_for, shipped
from ..annotation import extensions, known
from ..annotation.arcs import arcs_of, has_arcs, refusal
from ..annotation.chunks import offer_noun_chunks
from ..annotation.registration import register
from ..annotation.respected import respected_spans
from ..annotation.spans import FROM_POS, OWN_TAGS, SPANS_KEY, write_parses
from ..annotation.universal import set_pos
from ..annotation.words import TAG_ATTRS, DocWords
from ..dependencies.converting import FUNCTIONS
from ..errors import GramindError, GramindWarning, ModelError
from ..network.optimizer import forget_resized
from ..outputs import atomic_file
from ..parsers.adapting import with_label
from ..parsers.arcs import ArcParser
from ..parsers.base import Parser
from ..parsers.parses import Parses
from ..trees.sentences import Sentences
from ..trees.tree import Tree
from . import inspection
from .defaults import BUNDLED_TRF, FACTORY, MODEL_FILE
from .holders import Bundled, Converting, Holder, Loaded, Missing, first_holder, read_model
from .languages import brings_tags, retag
from .listening import listens_to_transformer
from .placement import Placement
from .transformers import trf_meta, trf_network

_MAX_MAX_LENGTH = 2000


class GramindParser(TrainablePipe):
    """Puts a constituency tree on each sentence. docs/api.md describes the settings.

    Until it is trained or loaded, it uses the bundled English model, `en_trf`'s parser, or the
    package for the pipeline's language. For any other language it converts dependency arcs.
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
        example_reader: Callable[[str, str], Any],
        spans_key: str = SPANS_KEY,
        set_pos: bool = False,
        respect: str | None = None,
        roles: dict[str, str] | None = None,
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
            "roles": roles,
        }
        if roles:
            give(roles)
        known.parsers.add(self)
        #: The network that the config names. `en_trf`'s network may stand in for it.
        self._configured = model
        #: Set by the factory, which knows the pipeline.
        self.placement: Placement | None = None
        self._added_labels: set[str] = set()
        #: The factory says what reads Examples, since training is built on this class.
        self._new_reader, self._examples = example_reader, None
        self._hold(first_holder(name, vocab.lang, tag_attr, model))
        register(prefix, spans_key)
        offer_noun_chunks(vocab, spans_key)

    def __reduce__(self) -> tuple[Any, ...]:
        # Through __init__, so that a new process gets the extensions.
        build = partial(
            GramindParser, **self.cfg, scorer=self.scorer, example_reader=self._new_reader
        )
        state = {"holder": self._holder, "error_handler": self.get_error_handler()}
        state["placement"] = self.placement if listens_to_transformer(self.model) else None
        return build, (self.vocab, self._configured, self.name), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._hold(state["holder"])
        self.set_error_handler(state["error_handler"])
        self.placement = state["placement"]

    def _hold(self, holder: Holder) -> None:
        self._holder, self.model = holder, holder.network or self._configured

    def take_trf(self) -> None:
        """Use `en_trf`'s parser in place of the small model. It is internal, for the factory."""
        if type(self._holder) is Bundled:
            self._hold(Bundled(trf_network(trf_meta()["sizes"]), BUNDLED_TRF))

    def take_arcs(self) -> None:
        """Convert arcs though the language has a model. It is internal, for the factory."""
        self._hold(Converting())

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
    def function_tags(self) -> tuple[str, ...]:
        """The function tags that spans can get."""
        pairs = self.parser.chain_table.functions
        return FUNCTIONS if self.converts else tuple(sorted({tag for _, tag in pairs}))

    @property
    def roles(self) -> Roles | None:
        """The table for its labels and tags. It is internal."""
        tags = self.parser.known_tags
        return roles_for(self.parser.chain_table.flat.names, tags) or roles_for((), tags)

    @property
    def label_data(self) -> None:
        """Labels come from the trees, so `spacy init labels` has nothing to store."""
        return None

    @property
    def is_trained(self) -> bool:
        """Whether its model was trained or loaded, and is not just the one that it came with."""
        return isinstance(self._holder, Loaded)

    @property
    def converts(self) -> bool:
        """Whether its trees come from the Docs' dependency arcs."""
        return isinstance(self._holder, Converting | Loaded) and isinstance(self.parser, ArcParser)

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
        if self.placement:
            self.placement.check(self)
            if listens_to_transformer(self.model):
                self.placement.renew_states(docs)
        words = self._tagged_words(docs)
        if not len(words):
            return words, None
        if isinstance(parser := self.parser, ArcParser):
            sentences = self._sentences(words)
            return words, parser.convert(arcs_of(words, sentences.offsets), sentences)
        return words, self.parser.parse(self._sentences(words), self.cfg["max_length"])

    def _tagged_words(self, docs: Sequence[Doc]) -> DocWords:
        parser = self.parser  # a package's tagger joins the network when this is first read
        words = DocWords(docs, self.cfg["tag_attr"])
        if brings_tags(self.model):
            retag(words, self.model)
        elif self.converts:
            self._check_arcs(words)
        elif len(words):
            self._check_tags(words, parser)
        return words

    def _sentences(self, words: DocWords) -> Sentences:
        if not self.cfg["respect"]:
            return words.sentences()
        return replace(words.sentences(), respected=respected_spans(words, self.cfg["respect"]))

    def set_annotations(self, docs: Sequence[Doc], scores: tuple[DocWords, Parses | None]) -> None:
        """Write what `predict` gave to `doc.spans`, and with `set_pos` to the tokens."""
        words, parses = scores
        words.docs = docs
        tags_in = FROM_POS if self.cfg["tag_attr"] == "pos_" or self.converts else None
        tags_in = OWN_TAGS if brings_tags(self.model) else tags_in
        write_parses(words, parses, tags_in, self.cfg["spans_key"])
        if self.cfg["set_pos"] and parses and not self.converts:
            set_pos(words, parses, self.roles or shipped("penn"))

    def _check_arcs(self, words: DocWords) -> None:
        if not has_arcs(words):
            raise ModelError(
                f"{self.name} has no model: the bundled model is English, but the pipeline is "
                f"{self.vocab.lang!r}, and a Doc has no dependency arcs to convert. Add it after a "
                "dependency parser. Or train a model with `gramind train`, and add it with "
                f"nlp.add_pipe({FACTORY!r}, source=spacy.load(FOLDER))."
            )
        if self.placement and (signs := self.placement.other_scheme()):
            raise GramindError(refusal(signs))

    def _check_tags(self, words: DocWords, parser: Parser) -> None:
        attr, tags = self.cfg["tag_attr"], parser.known_tags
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
        """Acquire a grammar from the examples' trees. Without data, the model stays as it is.

        The last four arguments are the blocks of the config that docs/config.md describes.
        """
        blocks = {
            "acquisition": acquisition,
            "chart": chart,
            "cdc": cdc,
            "segmentation": segmentation,
        }
        self._examples, before = None, self._holder
        self._reader.initialize(self, get_examples(), blocks)
        for label in sorted(self._added_labels) if self._holder is not before else ():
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
        loss = self._reader.update(self, list(examples))
        losses[self.name] = losses.get(self.name, 0.0) + (loss or 0.0)
        if loss is not None and sgd not in (None, False):
            self.finish_update(sgd)
        return losses

    @property
    def _reader(self) -> Any:
        self._examples = self._examples or self._new_reader(
            self.cfg["tag_attr"], self.cfg["spans_key"]
        )
        return self._examples

    def finish_update(self, sgd: Optimizer) -> None:
        """Apply the gradient. A layer may have grown since the optimizer last saw it."""
        forget_resized(sgd, self.model)
        self.model.finish_update(sgd)

    def add_label(self, label: str) -> int:
        """Return 1 if the label is new, or else 0. Training also adds the labels that it meets."""
        if not isinstance(label, str) or label.split() != [label]:
            raise GramindError(f"A label is a string without spaces, unlike {label!r}")
        is_new = label not in self.labels
        if self.converts and not self.is_trained:  # a model is about to be trained
            self.drop_model()
            is_new = True
        if is_new and not isinstance(self._holder, Missing):
            self.parser = with_label(inspection.chart_parser(self.parser), label)
        self._added_labels.add(label)
        return int(is_new)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """The grammar and the weights, in the format that docs/formats.md describes."""
        return b"" if "model" in exclude else self._holder.to_bytes()

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "GramindParser":
        """Take the model that `to_bytes` gave, in this format or an earlier one."""
        if "model" not in exclude:
            self._examples = None
            self._hold(self._holder.replaced_by(bytes_data, self._configured))
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Write the model into a folder. The file appears only once it is whole."""
        Path(path).mkdir(parents=True, exist_ok=True)
        if "model" not in exclude:
            with atomic_file(Path(path) / MODEL_FILE) as stream:
                stream.write(self.to_bytes())

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "GramindParser":
        """Take the model from a folder that `to_disk` wrote."""
        if "model" not in exclude:
            self._examples = None
            self._hold(read_model(Path(path), self._holder, self._configured))
        return self
