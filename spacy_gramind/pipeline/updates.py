"""The component's `update`: from spaCy's Examples to a step of the network."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example

from ..annotation.gold import GoldSentence, gold_sentences, word_boundaries
from ..annotation.words import Documents, DocWords
from ..arrays import Array
from ..context.lexical import LexicalContext
from ..context.targets import learn, targets_of
from ..grammar.grammar import SPECIAL_TAGS, UNKNOWN
from ..parsers.adapting import adapted
from ..parsers.chart_parser import ChartParser
from ..parsers.fitting import prepared
from ..trees.sentences import Sentences
from ..trees.tree import Tree

#: The spans of a sentence grow with the square of its length.
MAX_TRAINING_LENGTH = 400


class _Sentence(NamedTuple):
    tree: Tree
    #: Where each word starts, as `word_boundaries` counts.
    boundaries: Array


class Trainer:
    """Trains one parser. It reads each reference Doc's trees once, and counts each tree once."""

    def __init__(
        self, parser: ChartParser, tag_attr: str, key: str, counted: Iterable[Tree] = ()
    ) -> None:
        """`counted` are the trees that the parser's grammar and labels come from."""
        self.parser, self.tag_attr, self.key = parser, tag_attr, key
        self._counted = set(map(hash, counted))
        self._sentences: WeakKeyDictionary[Doc, list[_Sentence]] = WeakKeyDictionary()

    def _read(self, examples: Sequence[Example]) -> None:
        """Read the new references, and adapt the parser to their new trees."""
        read = {
            example.reference: self._gold(example)
            for example in examples
            if example.reference not in self._sentences
        }
        trees = [tree for gold in read.values() for tree, _ in gold]
        if new := [tree for tree in trees if hash(tree) not in self._counted]:
            self.parser = adapted(self.parser, new)
            self._counted.update(map(hash, new))
        known_tags = self.parser.known_tags
        for reference, gold in read.items():
            boundaries = word_boundaries([token.text for token in reference if token.text.strip()])
            self._sentences[reference] = [
                _Sentence(prepared(tree, known_tags), boundaries[start : start + len(tree.words)])
                for tree, start in gold
                if len(tree.words) <= MAX_TRAINING_LENGTH
            ]

    def _gold(self, example: Example) -> list[GoldSentence]:
        """A word that the reference does not tag has its predicted tag, or the unknown one."""
        gold = gold_sentences(example.reference, self.tag_attr, self.key)
        if all(all(tree.tags) for tree, _ in gold):
            return gold
        guesses = [
            next((getattr(example.predicted[i], self.tag_attr) for i in own.tolist()), "")
            for token, own in zip(example.reference, example.alignment.y2x, strict=False)
            if token.text.strip()
        ]
        return [
            GoldSentence(
                tree.with_tags(
                    tag or guesses[word] or SPECIAL_TAGS[UNKNOWN]
                    for word, tag in enumerate(tree.tags, start)
                ),
                start,
            )
            for tree, start in gold
        ]

    def train(self, examples: Sequence[Example]) -> float:
        """Add a batch's gradient. The predicted Docs' tags are used where they have any."""
        self._read(examples)
        if not isinstance(self.parser.context, LexicalContext):
            return 0.0  # all that there is to learn was counted
        docs = [example.predicted for example in examples]
        by_doc = [self._sentences[example.reference] for example in examples]
        known = [own for group in by_doc for own in group]
        if not known:
            return 0.0
        predicted = DocWords(docs, self.tag_attr)
        aligned = _aligned_words(predicted, by_doc)
        trees = [own.tree for own in known]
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
        return learn(self.parser.context.network, self.parser.prepared(sentences), targets)


def _aligned_words(predicted: DocWords, by_doc: list[list[_Sentence]]) -> Array:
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
