"""What the component does in `initialize` and `update`."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Model

from ..errors import GramindError
from ..grammar.grammar import Array
from ..induction.settings import AcquisitionSettings
from ..parsing.lexical_context import LEXICAL_CHART, Targets, learn
from ..parsing.parser import ChartParser
from ..parsing.sentences import Sentences
from ..parsing.settings import ChartSettings
from ..parsing.training import TargetMaker, start_lexical_parser, train_tags_parser
from ..trees.tree import Tree
from .gold import gold_sentences, word_boundaries
from .words import Documents, DocWords

Settings = TypeVar("Settings")
#: The spans of a sentence grow with the square of its length.
MAX_TRAINING_LENGTH = 400
NO_TREES = (
    "The training examples hold no trees in doc.spans['constituents']. Read the corpus with "
    "spacy_gramind.Treebank.v1, or make a DocBin with `gramind convert`."
)


def configured(defaults: Settings, block: dict[str, Any] | None) -> Settings:
    """Settings with the values of a config block."""
    settings: Any = defaults
    known = {field.name for field in fields(settings)}
    for name in block or ():
        if name not in known:
            raise GramindError(f"Unknown setting {name!r}; the choices are {sorted(known)}")
    return replace(settings, **(block or {}))


def parser_from_brackets(
    trees: Sequence[Tree],
    network: Model | None,
    acquisition: dict[str, Any] | None,
    chart: dict[str, Any] | None,
) -> ChartParser:
    settings = configured(AcquisitionSettings(), acquisition)
    if network is None:
        return train_tags_parser(trees, settings, configured(ChartSettings(), chart))
    return start_lexical_parser(trees, settings, configured(LEXICAL_CHART, chart), network)


class _Lesson(NamedTuple):
    tree: Tree
    targets: Targets
    #: Where each word starts, as `word_boundaries` counts.
    boundaries: Array


class Trainer:
    """Trains one parser's network. It works out each reference Doc's targets once."""

    def __init__(self, parser: ChartParser, network: Model, tag_attr: str) -> None:
        self.parser, self.network, self.tag_attr = parser, network, tag_attr
        self._targets = TargetMaker(parser)
        self._lessons: WeakKeyDictionary[Doc, list[_Lesson]] = WeakKeyDictionary()

    def _lessons_of(self, reference: Doc) -> list[_Lesson]:
        if reference not in self._lessons:
            gold = gold_sentences(reference, self.tag_attr)
            boundaries = word_boundaries([token.text for token in reference if token.text.strip()])
            self._lessons[reference] = [
                _Lesson(tree, self._targets(tree), boundaries[start : start + len(tree.words)])
                for tree, start in gold
                if len(tree.words) <= MAX_TRAINING_LENGTH
            ]
        return self._lessons[reference]

    def train(self, examples: Iterable[Example]) -> float:
        """Add a batch's gradient. The predicted Docs' tags are used where they have any."""
        examples = list(examples)
        docs = [example.predicted for example in examples]
        by_doc = [self._lessons_of(example.reference) for example in examples]
        lessons = [lesson for group in by_doc for lesson in group]
        if not lessons:
            return 0.0
        predicted = DocWords(docs, self.tag_attr)
        aligned = _aligned_words(predicted, by_doc)
        gold = Sentences.of([lesson.tree for lesson in lessons])
        tags = gold.tags._replace(
            values=[*gold.tags.values, *predicted.tags.values],
            ids=np.where(
                predicted.is_tagged[aligned],
                len(gold.tags.values) + predicted.tags.ids[aligned],
                gold.tags.ids,
            ),
        )
        sentences = Sentences(
            gold.words, tags, gold.lengths, Documents(docs), predicted.rows[aligned]
        )
        return learn(self.network, self.parser.prepared(sentences), [x.targets for x in lessons])


def _aligned_words(predicted: DocWords, by_doc: list[list[_Lesson]]) -> Array:
    """For each gold word, the predicted word in which it starts."""
    sizes = np.diff(word_boundaries(list(predicted.words.values)))[predicted.words.ids]
    starts = np.cumsum(sizes) - sizes
    firsts = np.searchsorted(predicted.owners, np.arange(len(by_doc)))
    wanted = [
        starts[first] + x.boundaries
        for first, group in zip(firsts, by_doc, strict=True)
        for x in group
    ]
    return np.searchsorted(starts, np.concatenate(wanted), "right") - 1
