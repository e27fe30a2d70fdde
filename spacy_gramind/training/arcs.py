"""Training the head for arcs on a finished parser's states. The parser's weights stay."""

import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from thinc.api import fix_random_seed

from ..annotation.arcs import arcs_in_doc
from ..arrays import Ints
from ..attachment.head import VAGUE, ArcHead
from ..attachment.network import learn
from ..context.lexical import LexicalContext
from ..dependencies.relations import scheme_of
from ..errors import GramindError
from ..network.optimizer import Key
from ..parsers.storage import head_from_bytes, head_to_bytes
from ..pipeline.component import GramindParser
from ..pipeline.defaults import TAGGER
from ..pipeline.inspection import chart_parser
from ..pipeline.listening import reads_words_alone
from ..pipeline.loading import factories, listened_to, load_head, parser_of
from ..pipeline.running import given_docs, has_tagger, retagged, run
from ..progress import report
from ..trees.sentences import MAX_LENGTH
from ..trees.tree import Tree
from .adapting import RATE_SHARE, slowed
from .batches import Batch
from .configs import Budget, scheduled_config, shipped
from .loop import fit, own_randomness
from .retokenising import with_tokenised_copies
from .stages import Data, Listening, damaged, language, n_words, stage_of, with_guessed_tags
from .trainers import TaggerTrainer, trainer_of

_BUDGET = Budget(30)
#: Where the head's training differs from that of a student.
_USUAL = {
    "training.dropout": 0.05,
    "training.optimizer.muon_factor": 0.6,
    "training.optimizer.learn_rate.initial_rate": 0.007,
    "corpora.train.min_labelled_share": 0.0,
}
#: An earlier head goes on learning if it has the relations of this share of the arcs.
_KNOWN_SHARE = 0.98


class ArcTrainer:
    def __init__(self, component: GramindParser, head: ArcHead) -> None:
        self.component, self.head, self.model = component, head, head.network
        self._parser = chart_parser(component.parser)

    def start(self, trees: Sequence[Tree], settings: dict[str, Any]) -> None:
        """The head comes ready."""

    def resume(self, trees: Sequence[Tree]) -> list[Key]:
        return []

    def _truth(self, trees: Sequence[Tree]) -> tuple[Ints, Ints]:
        """Return each word's distance to its head, and its relation's number or -1."""
        numbers = {name: number for number, name in enumerate(self.head.relations)}
        distances, names = zip(*(arc for tree in trees for arc in tree.arcs), strict=True)
        relations = np.array([numbers.get(name, -1) for name in names])
        return np.array(distances), np.where(distances, relations, -1)

    def learn(self, batch: Batch) -> None:
        sentences, context = self._parser.prepared(batch.sentences()), self._parser.context
        assert isinstance(context, LexicalContext)
        learn(self.model, context.encode(sentences), sentences.offsets, *self._truth(batch.trees))

    def score(self, batch: Batch) -> float:
        """The share of the words that get both their head and their relation."""
        arcs = self._parser.parse(batch.sentences(), head=self.head).arcs
        assert arcs is not None
        distances, relations = self._truth(batch.trees)
        is_named = (arcs.relations - 2 == relations) | (relations < 0)
        return 100 * float(np.mean((arcs.distances == distances) & is_named))

    def to_bytes(self) -> bytes:
        return head_to_bytes(self.head)

    def from_bytes(self, data: bytes) -> None:
        self.model.from_bytes(head_from_bytes(data).network.to_bytes())

    def finish(self) -> None:
        """`add_head` gives the head to the pipeline."""


def can_have_head(nlp: Language) -> bool:
    """The head reads a network's states, which a `tags` model lacks."""
    return parser_of(nlp).is_trainable


def _with_arcs(trees: Sequence[Tree]) -> list[Tree]:
    """Return those that have arcs, without the brackets, since damage to those would lose arcs."""
    kept = (tree for tree in trees if tree.arcs and len(tree.words) <= MAX_LENGTH)
    return [replace(tree, brackets=(), functions=()) if tree.brackets else tree for tree in kept]


def arcs_in(data: Data) -> Data:
    """Return the data's sentences that have arcs. Of two schemes, the treebank's counts."""
    trees, taught, dev = map(_with_arcs, ([*data.trees, *data.partial], data.taught, data.dev))
    if not trees:
        trees, taught = taught, []
    scheme = scheme_of(relations_of(trees))
    taught, dev = (
        part if scheme_of(relations_of(part)) == scheme else [] for part in (taught, dev)
    )
    return Data(trees, dev, taught, data.work, data.damage)


def own_arcs(nlp: Language, data: Data) -> Data:
    """Return the data's sentences with the arcs that a pipeline with a head gives them."""
    trees = [*data.trees, *data.partial, *data.taught]
    is_tagged, component = not has_tagger(nlp), parser_of(nlp)
    component.cfg["set_arcs"] = True
    docs = run(nlp, given_docs(nlp, trees, is_tagged), is_tagged)
    found = [replace(tree, arcs=arcs_in_doc(doc)) for tree, doc in zip(trees, docs, strict=True)]
    return Data(_with_arcs(found), work=data.work, damage=data.damage)


def relations_of(trees: Sequence[Tree]) -> Counter[str]:
    return Counter(name for tree in trees for distance, name in tree.arcs if distance and name)


@own_randomness()
def add_head(
    nlp: Language,
    data: Data,
    epochs: int | None,
    config: Path | None = None,
    earlier: ArcHead | None = None,
) -> None:
    """Train a head on the data's arcs, and turn it on.

    An `earlier` head goes on learning if it knows their relations. Otherwise a new one starts.
    """
    component, tagger = parser_of(nlp), _tagger_of(nlp)
    if has_tagger(nlp):
        data = replace(data, trees=with_tokenised_copies(nlp, data.trees))
        data = data if tagger else data.changed(partial(retagged, nlp))
    words, relations = n_words(data.epoch()), relations_of([*data.trees, *data.taught])
    epochs = epochs or _BUDGET.epochs_for(words)
    settings = scheduled_config(
        config or shipped("student"), words, epochs, {} if config else _USUAL
    )
    known = sum(relations[name] for name in earlier.relations) if earlier else 0
    if earlier and known >= _KNOWN_SHARE * relations.total():
        head, settings = earlier, slowed(settings, 1 if config else RATE_SHARE)
    else:
        settings = slowed(settings, 1)
        fix_random_seed(settings["training"]["seed"] or 0)
        width = component.model.get_ref("scorer").get_param("boundaries").shape[0]
        head = ArcHead.new(width, sorted(relations) or [VAGUE])
        report(f"A new head learns {len(head.relations)} relations ({scheme_of(relations)})")
    listening = None
    if not reads_words_alone(component.model):
        if not listened_to(nlp):
            raise GramindError("This parser has a tok2vec of spaCy's, so it can learn no arcs")
        listening = Listening(nlp.get_pipe(listened_to(nlp)[0]), 0, language(nlp))
        data = replace(data, damage=None)
    stage = stage_of([ArcTrainer(component, head)], settings, data, listening)
    if tagger:  # the head learns from the tags that it will meet, and never from the file's
        stage.prepare = lambda passages: with_guessed_tags(tagger, damaged(data.damage, passages))
        stage.scored = with_guessed_tags(tagger, stage.scored)
    arcs = Counter(arc for tree in data.trees for arc in tree.arcs)
    stage.name = "arcs"
    stage.origin += f"{zlib.crc32(component.to_bytes())} {sorted(arcs.items())}"
    fit(stage)
    load_head(nlp, head)


def _tagger_of(nlp: Language) -> TaggerTrainer | None:
    """Return the pipeline's tagger if it is one of ours, which can tag a batch without Docs."""
    taggers = (nlp.get_pipe(name) for name, kind in factories(nlp).items() if kind == TAGGER)
    trainer = next(map(trainer_of, taggers), None)
    return trainer if isinstance(trainer, TaggerTrainer) else None
