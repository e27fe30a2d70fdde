"""`spacy train` and `nlp.update`: spaCy's own loop, and its Examples as our trees."""

import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.training.initialize import init_nlp
from spacy.training.loop import train
from spacy.util import registry

from ..annotation.gold import (
    GoldSentence,
    gold_sentences,
    reference_key,
    tagged_sentences,
    word_boundaries,
)
from ..annotation.words import Documents, DocWords
from ..arrays import Array
from ..errors import GramindError
from ..grammar.grammar import SPECIAL_TAGS, UNKNOWN
from ..parsers.chart_parser import ChartParser
from ..parsers.fitting import adapted
from ..pipeline.inspection import chart_parser
from ..pipeline.resolved import Resolved
from ..progress import Meter
from ..trees.sentences import Column, Sentences
from ..trees.tree import Tree
from .inducing import induce_parser
from .trainers import add_gradient, new_parser

_NO_TREES = (
    "The training examples hold no trees in doc.spans['constituents']. Read the corpus with "
    "spacy_gramind.Treebank.v1, or make a DocBin with `gramind convert`."
)
#: What our loop does not do. A config that sets one of these otherwise goes to spaCy's.
_PLAIN = {
    "training": {
        "accumulate_gradient": 1,
        "annotating_components": [],
        "before_update": None,
        "frozen_components": [],
        "max_epochs": 0,
        "patience": 0,
        "train_corpus": "corpora.train",
    },
    "initialize": dict.fromkeys(("vectors", "init_tok2vec", "before_init", "after_init")),
}


class _Sentence(NamedTuple):
    tree: Tree
    #: Where each word starts, as `word_boundaries` counts.
    boundaries: Array


class Examples:
    """Reads each reference Doc's trees once, and lets the grammar count each tree once."""

    def __init__(self, key: str) -> None:
        self.key, self._counted = key, set[int]()
        self._sentences: WeakKeyDictionary[Doc, list[_Sentence]] = WeakKeyDictionary()
        #: Induction from tags must not learn from the brackets that its corpus happens to have.
        self._saw_no_brackets = False

    def initialize(
        self, model: Resolved, examples: Iterable[Example], blocks: dict[str, Any]
    ) -> Resolved:
        """Return a new model for the examples' trees, or the given one if they have none."""
        docs, attr = [example.reference for example in examples], model.tag_attr
        if blocks["cdc"] is not None or blocks["segmentation"] is not None:
            sentences = (tree for doc in docs for tree in tagged_sentences(doc, attr))
            self._saw_no_brackets = True
            return model.with_parser(induce_parser(sentences, blocks))
        if trees := [gold.tree for doc in docs for gold in gold_sentences(doc, attr, self.key)]:
            self._counted = set(map(hash, trees))
            return model.with_parser(new_parser(model.configured, trees, blocks, docs[:10]))
        if len(docs) > 1 and not model.is_own:
            raise GramindError(_NO_TREES)
        return model

    def update(self, model: Resolved, examples: Sequence[Example]) -> tuple[Resolved, float | None]:
        """Add a batch's gradient. Return the model with any new rules, and the loss, if any."""
        parser, has_network = model.parser, model.network.has_ref("scorer")
        if model.converts and not model.is_own:
            chart_parser(parser)  # it says that there is nothing to train
        if not any(reference_key(example.reference, self.key) for example in examples):
            if examples and has_network:
                raise GramindError(_NO_TREES)
            return model, None
        if not isinstance(parser, ChartParser) or self._saw_no_brackets:
            return model, None
        if new := self._read(examples, model.tag_attr):
            model = model.with_parser(adapted(parser, new))
            self._counted.update(map(hash, new))
        by_doc = [self._sentences[example.reference] for example in examples]
        trees = [sentence.tree for group in by_doc for sentence in group]
        if not trees or not has_network:
            return model, 0.0  # all that there is to learn was counted
        predicted = DocWords([example.predicted for example in examples], model.tag_attr)
        sentences = _as_predicted(trees, predicted, _aligned_words(predicted, by_doc))
        return model, add_gradient(model, trees, sentences)

    def _read(self, examples: Sequence[Example], tag_attr: str) -> list[Tree]:
        """Read the references that are new, and return the trees that no grammar has counted."""
        unread = (example for example in examples if example.reference not in self._sentences)
        read = {example.reference: self._gold(example, tag_attr) for example in unread}
        for reference, gold in read.items():
            boundaries = word_boundaries([token.text for token in reference if token.text.strip()])
            self._sentences[reference] = [
                _Sentence(tree, boundaries[start : start + len(tree.words)]) for tree, start in gold
            ]
        return [
            tree for gold in read.values() for tree, _ in gold if hash(tree) not in self._counted
        ]

    def _gold(self, example: Example, tag_attr: str) -> list[GoldSentence]:
        """A word that the reference does not tag has its predicted tag, or the unknown one."""
        gold = gold_sentences(example.reference, tag_attr, self.key)
        if all(all(tree.tags) for tree, _ in gold):
            return gold
        guesses = [
            next((getattr(example.predicted[i], tag_attr) for i in aligned.tolist()), "")
            for token, aligned in zip(example.reference, example.alignment.y2x, strict=False)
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


def _as_predicted(trees: Sequence[Tree], predicted: DocWords, aligned: Array) -> Sentences:
    """The trees' words, with the predicted Docs' tags where those have any."""
    gold = Sentences.of(trees)
    guesses = len(gold.tags.values) + predicted.tags.ids[aligned]
    ids = np.where(predicted.is_tagged[aligned], guesses, gold.tags.ids)
    tags = Column([*gold.tags.values, *predicted.tags.values], ids)
    documents = Documents(predicted.docs)
    return Sentences(gold.words, tags, gold.lengths, documents, predicted.rows[aligned])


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


def is_plain(config: Any) -> bool:
    blocks = config["initialize"]["components"].values()
    return (
        all(config[part][key] == value for part in _PLAIN for key, value in _PLAIN[part].items())
        and config["training"]["max_steps"] > 0
        and config["training"]["batcher"]["@batchers"] == "spacy_gramind.batch_by_length.v1"
        and config["corpora"]["train"]["@readers"] == "spacy_gramind.Treebank.v1"
        and all(set(block) <= {"acquisition", "chart"} for block in blocks)
    )


@registry.loggers("spacy_gramind.ProgressBar.v1")
def make_progress_bar() -> Callable:
    def start(nlp: Language, stdout: IO = sys.stdout, stderr: IO = sys.stderr) -> tuple:
        meter = Meter(nlp.pipe_names[-1], nlp.config["training"]["max_steps"] + 1)
        return lambda info: meter.advance(1, 100 * info["score"] if info else None), meter.close

    return start


def by_spacys_loop(config: Any, trees: Sequence[Tree], dev: Sequence[Tree]) -> Language:
    with tempfile.TemporaryDirectory() as folder:
        for name, part in (("train", trees), ("dev", dev)):
            file = Path(folder) / f"{name}.ptb"
            with file.open("w", encoding="utf-8") as stream:
                plain = (replace(tree, word_functions=()) for tree in part)
                stream.writelines(f"{tree.format(functions=True)}\n" for tree in plain)
            config["paths"][name] = str(file)
        config["training"]["logger"] = {"@loggers": "spacy_gramind.ProgressBar.v1"}
        nlp = init_nlp(config)
        with (Path(folder) / "log").open("w", encoding="utf-8") as quiet:
            train(nlp, stdout=quiet, stderr=sys.stderr)
    return nlp
