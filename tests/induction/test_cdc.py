import random

import numpy as np

from spacy_gramind import Tree
from spacy_gramind.induction.cdc import CDCSettings, Induction
from spacy_gramind.induction.contexts import read_tag_text
from spacy_gramind.induction.rewriting import Rewriter


def toy_text(size=3000):
    rng = random.Random(0)

    def noun_phrase():
        return rng.choice([["D", "N"], ["D", "A", "N"], ["P"]])

    rows = [
        [*noun_phrase(), "V", *rng.choice([[], noun_phrase(), [*noun_phrase(), "R"]])]
        + rng.choice([[], [], ["I", *noun_phrase()]])
        for _ in range(size)
    ]
    return read_tag_text((Tree(tuple(row), tuple(row)) for row in rows), 50)


def test_noun_phrases_are_found_and_their_halves_are_not():
    text, tags = toy_text()
    induction = Induction(text, tags, CDCSettings(words_per_occurrence=200))
    assert induction.step()
    rules = {" ".join(tags[s] for s in symbols): a for symbols, a in induction.mothers.items()}
    assert rules["D N"] == rules["D A N"]
    assert not {"D A", "I D", "V D"} & set(rules)


def test_the_filter_can_be_switched_off():
    text, tags = toy_text()
    kept = []
    for switch in (True, False):
        induction = Induction(text, tags, CDCSettings(filter=switch, words_per_occurrence=200))
        sequences, clusters = induction.clusters()
        kept.append(
            {sequences.symbols[m] for c in clusters for m in induction.filtered(sequences, c)}
        )
    assert (tags.index("I"), tags.index("D")) in kept[1] - kept[0]


def test_a_lone_nonterminal_in_a_cluster_gives_recursion():
    rng = random.Random(0)

    def phrase():
        return ["D", "N", *(["O", *phrase()] if rng.random() < 0.3 else [])]

    rows = [rng.choice([[*phrase(), "V"], ["W", *phrase()]]) for _ in range(3000)]
    text, tags = read_tag_text((Tree(tuple(row), tuple(row)) for row in rows), 50)
    induction = Induction(
        text, tags, CDCSettings(words_per_occurrence=100, clusters=5, filter=False)
    )
    for _ in range(4):
        induction.step()
    assert any(mother in symbols for symbols, mother in induction.mothers.items())


def test_the_partial_parse_is_the_cheapest_and_not_the_leftmost():
    arcs = np.zeros((5, 6), np.int32)  # 4 -> 1 2 and 5 -> 2 3
    arcs[0, 1], arcs[1, 2], arcs[0, 2], arcs[3, 3] = 1, 2, 3, 4
    mothers, costs = np.array([-1, -1, 4, -1, 5], np.int32), np.array([0, 0, 1.5, 0, 1], "f")
    singletons = np.array([-1, -1, -1, -1, 3, -1], np.int32)  # 3 -> 4
    rewriter = Rewriter(arcs, mothers, costs, singletons, np.zeros(6, "f"), np.ones(6, "f"))
    pieces = rewriter.rewrite(np.array([1, 2, 3, 0, 2, 4, 4, 0], np.int32))
    assert pieces.tolist() == [[0, -1], [1, 4], [3, -1], [4, 4], [6, -1], [7, -1]]
