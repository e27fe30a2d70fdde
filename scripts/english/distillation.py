"""The parser's step on lessons. It learns the teacher's doubts, and not only its best tree."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from random import random
from typing import Any

import numpy as np
from thinc.api import Linear

from spacy_gramind.arrays import Floats, Ints
from spacy_gramind.context.targets import Targets, span_gradient, targets_of
from spacy_gramind.induction.bracketing import NO_CATEGORY
from spacy_gramind.network.span_scorer import Request
from spacy_gramind.pipeline.component import GramindParser
from spacy_gramind.pipeline.inspection import chart_parser
from spacy_gramind.trees.sentences import Column, Sentences

from .shards import STATE_STEPS, STATE_WIDTH, Lesson


def _spread(columns: Ints, shares: Floats, width: int) -> Floats:
    """(rows, width), from each row's few entries. Column -1 is one that the student lacks."""
    dense = np.zeros((len(columns), width + 1), "f")
    np.put_along_axis(dense, columns, shares, axis=1)
    return dense[:, :width]


class Distiller:
    def __init__(
        self, component: GramindParser, inventory: Mapping[str, Any], settings: Mapping[str, Any]
    ) -> None:
        """`inventory` is the teacher's, and `settings` a block of student.cfg."""
        self.network, self.settings = component.model, settings
        self.parser = chart_parser(component.parser)
        self.labels = labels = self.parser.labels
        self.chain_ids = np.array([labels.ids.get(tuple(c), -1) for c in inventory["chains"]])
        pairs = (tuple(function.split("-")) for function in inventory["functions"])
        self.function_ids = np.array([labels.function_ids.get(pair, -1) for pair in pairs])
        #: From the student's word states to the teacher's. It serves training only.
        self.imitator = Linear(STATE_WIDTH, self.network.get_ref("tok2vec").get_dim("nO"))
        self.imitator.initialize()

    def learn(self, lessons: Sequence[Lesson]) -> None:
        trees = [lesson.clean_tree() for lesson in lessons]
        tags = (
            lesson.tags.split(" ") if random() < self.settings["outside_tags"] else tree.tags
            for lesson, tree in zip(lessons, trees, strict=True)
        )
        sentences = replace(Sentences.of(trees), tags=Column.of(t for own in tags for t in own))
        targets = targets_of(trees, self.parser.grammar, self.labels)
        taught = np.repeat([bool(lesson.opinions) for lesson in lessons], sentences.lengths)
        if taught.any() and self.settings["doubts"]:
            doubts = self._doubts(lessons, sentences.offsets, targets)
            kept = (column[~taught[targets.starts]] for column in targets)
            targets = Targets(*map(np.concatenate, zip(kept, doubts, strict=True)))
        encoder, scorer = map(self.network.get_ref, ("encoder", "scorer"))
        rows, backprop_rows = encoder.begin_update(self.parser.prepared(sentences))
        request = Request(rows, sentences.offsets, targets.starts, targets.ends)
        scores, backprop_scores = scorer.begin_update(request)
        d_rows = backprop_scores(span_gradient(scores, targets, sentences.lengths))
        if taught.any() and self.settings["state_weight"]:
            d_rows[taught] += self._imitate(rows[taught], lessons)
        backprop_rows(d_rows)

    def _doubts(self, lessons: Sequence[Lesson], offsets: Ints, certain: Targets) -> Targets:
        """The teacher's opinions as targets. Categories come from its best trees."""
        parts = [lesson.opinion_array() for lesson in lessons]
        opinions, shifts = np.concatenate(parts), np.repeat(offsets[:-1], list(map(len, parts)))
        starts, ends = opinions["start"] + shifts, opinions["end"] + shifts
        extents = zip(certain.starts.tolist(), certain.ends.tolist(), strict=True)
        category_of = dict(zip(extents, certain.categories.tolist(), strict=True))
        spans = zip(starts.tolist(), ends.tolist(), strict=True)
        is_bracket = opinions["is_bracket"].astype("f")
        shares = opinions["chain_shares"] * is_bracket[:, None]
        chains = _spread(self.chain_ids[opinions["chains"]], shares, len(self.labels.entries))
        functions = self.function_ids[opinions["functions"]]
        return Targets(
            starts,
            ends,
            is_bracket,
            np.array([category_of.get(span, NO_CATEGORY) for span in spans]),
            chains,
            _spread(functions, opinions["function_shares"], len(self.labels.functions)),
            self._function_weights(opinions, shares, functions),
        )

    def _function_weights(self, opinions: Any, shares: Floats, stored: Ints) -> Floats:
        """A function counts as much as its label. One that was not stored is taken for absent,
        which holds for the likeliest chain only."""
        possible = self.labels.possible_functions[self.chain_ids[opinions["chains"]]]
        weights = np.einsum("sc,scf->sf", shares, possible.astype("f"))
        known = _spread(stored, np.ones_like(shares), weights.shape[1]) > 0
        return weights * (known | possible[:, 0])

    def _imitate(self, rows: Floats, lessons: Sequence[Lesson]) -> Floats:
        states = np.frombuffer(b"".join(lesson.states for lesson in lessons), np.int8)
        guesses, backprop = self.imitator.begin_update(rows)
        errors = guesses - states.reshape(guesses.shape) / np.float32(STATE_STEPS)
        return backprop(errors * np.float32(self.settings["state_weight"]))
