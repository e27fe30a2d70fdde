"""The component's `update`: from spaCy's Examples to a step of the network."""

from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Model

from ..annotation.gold import gold_sentences, word_boundaries
from ..annotation.words import Documents, DocWords
from ..arrays import Array
from ..context.targets import learn, targets_of
from ..parsers.chart_parser import ChartParser
from ..parsers.fitting import prepared
from ..trees.sentences import Sentences
from ..trees.tree import Tree

#: The spans of a sentence grow with the square of its length.
MAX_TRAINING_LENGTH = 400


class _Lesson(NamedTuple):
    tree: Tree
    #: Where each word starts, as `word_boundaries` counts.
    boundaries: Array


class Trainer:
    """Trains one parser's network. It reads each reference Doc's trees once."""

    def __init__(self, parser: ChartParser, network: Model, tag_attr: str, key: str) -> None:
        self.parser, self.network, self.tag_attr, self.key = parser, network, tag_attr, key
        self._lessons: WeakKeyDictionary[Doc, list[_Lesson]] = WeakKeyDictionary()

    def _lessons_of(self, reference: Doc) -> list[_Lesson]:
        if reference not in self._lessons:
            gold = gold_sentences(reference, self.tag_attr, self.key)
            boundaries = word_boundaries([token.text for token in reference if token.text.strip()])
            known_tags = self.parser.known_tags
            self._lessons[reference] = [
                _Lesson(prepared(tree, known_tags), boundaries[start : start + len(tree.words)])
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
        trees = [lesson.tree for lesson in lessons]
        gold = Sentences.of(trees)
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
        targets = targets_of(trees, self.parser.grammar, self.parser.labels)
        return learn(self.network, self.parser.prepared(sentences), targets)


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
