"""The counts of shapes, and the search against exhaustive enumeration."""

from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from spacy_gramind import GramindError, Tree
from spacy_gramind.chart.cells import all_spans
from spacy_gramind.chart.settings import ChartSettings
from spacy_gramind.context.labels import ChainTable
from spacy_gramind.maths import log_softmax
from spacy_gramind.shapes.counts import Shapes, shapes_in
from spacy_gramind.shapes.search import ShapeTables, shape_search
from spacy_gramind.trees.sentences import Sentences
from spacy_gramind.trees.tree import Bracket

tree = Tree.from_string
CLAUSE = tree("(S (NP (NN Council)) (VP (VBZ approves) (NP (NN plan))))")
REDUCED = tree("(NP (NP (NN plan)) (VP (VBN approved)))")


def test_a_finite_verb_phrase_is_odd_under_a_noun_phrase():
    shapes = Shapes.of([CLAUSE, REDUCED] * 5)
    wrong = tree("(NP (NP (NN Council)) (VP (VBZ approves) (NP (NN plan))))")
    assert [shapes.is_odd(t) for t in (CLAUSE, REDUCED, wrong)] == [False, False, True]
    assert not Shapes.of([CLAUSE, REDUCED] * 2).is_odd(wrong)  # too rare to tell


def test_counts_add_up_and_survive_storing():
    shapes = Shapes.from_dict(Shapes.of([REDUCED], earlier=Shapes.of([CLAUSE])).to_dict())
    assert np.array_equal(shapes.scores(1, 1), Shapes.of([CLAUSE, REDUCED]).scores(1, 1))
    with pytest.raises(GramindError, match="damaged"):
        Shapes.from_dict(shapes.to_dict() | {"counts": shapes.counts + 99})


def test_a_huge_tag_set_keeps_the_table_small():
    shapes = Shapes.of([tree(f"(L{i} (A{i} a) (B{i} b))") for i in range(500)])
    assert shapes.scores(1, 1).size < 3_000_000


class World:
    LABELS = ChainTable(((), ("NP",), ("S", "VP")), 2)

    def __init__(self, seed, starter):
        rng = np.random.default_rng(seed)
        self.tags = tuple(rng.choice(["NN", "VBD", "VBN", "DT"], rng.integers(1, 5)).tolist())
        self.shapes, length = Shapes.of(starter[:40]), len(self.tags)
        self.tables = ShapeTables.of(self.shapes, self.LABELS.entries, ChartSettings())
        starts, ends = all_spans(np.array([length]))
        keep = (rng.random(len(starts)) < 0.6) | (ends - starts == length)
        self.starts, self.ends = starts[keep], ends[keep]
        self.span_scores = rng.normal(1, 2, keep.sum()).astype("f")
        self.cell_logits, self.word_logits = (
            rng.uniform(-3, 3, (size, 3)).astype("f") for size in (keep.sum(), length)
        )
        self.cells = {
            span: cell for cell, span in enumerate(zip(self.starts, self.ends, strict=True))
        }

    def score(self, chains):
        """Of a tree that is given as {(start, end): chain}."""
        total, brackets = 0, []
        for (start, end), chain in sorted(chains.items(), key=lambda c: (c[0][0], -c[0][1])):
            brackets += [Bracket(start, end, label) for label in self.LABELS.entries[chain]]
            if end - start > 1:
                cell = self.cells[start, end]
                total += self.span_scores[cell]
                total += log_softmax(self.cell_logits[cell, None, 1:])[0, chain - 1]
            else:
                total += log_softmax(self.word_logits[start, None])[0, chain]
        found = shapes_in(Tree(self.tags, self.tags, tuple(brackets)))
        return total + sum(self.tables.shape_scores[tuple(self.shapes.numbers(s))] for s in found)

    def trees(self):
        @cache
        def over(start, end):
            if end - start == 1:
                return [{(start, end): chain} for chain in range(len(self.tags) == 1, 3)]
            return [
                {(start, end): chain} | {span: own for part in parts for span, own in part.items()}
                for size in (range(1, end - start) if (start, end) in self.cells else ())
                for cuts in combinations(range(start + 1, end), size)
                for parts in product(*(over(*part) for part in pairwise((start, *cuts, end))))
                for chain in (1, 2)
            ]

        return over(0, len(self.tags))

    def search(self):
        sentence = Sentences.of([Tree(self.tags, self.tags)])
        return shape_search(self.shapes, self.tables, sentence, self.word_logits)


@pytest.mark.parametrize("seed", range(25))
def test_the_search_finds_the_best_labelled_tree(seed, starter):
    world = World(seed, starter)
    cells, words = world.search().best(
        world.starts, world.ends, world.span_scores, world.cell_logits, np.ones(1, bool)
    )
    found = {span: cells[cell] for span, cell in world.cells.items() if cells[cell]}
    found |= {(i, i + 1): chain for i, chain in enumerate(words)}
    assert world.score(found) == pytest.approx(max(map(world.score, world.trees())), abs=1e-3)


def test_cells_without_the_whole_sentence_are_refused(starter):
    world = next(w for seed in range(9) if len((w := World(seed, starter)).tags) > 2)
    kept = world.ends - world.starts < len(world.tags)
    arrays = (a[kept] for a in (world.starts, world.ends, world.span_scores, world.cell_logits))
    with pytest.raises(GramindError, match="do not fit together"):
        world.search().best(*arrays, np.ones(1, bool))
