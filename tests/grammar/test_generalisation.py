from itertools import product

import nltk
import numpy as np
import pytest

from spacy_gramind import Tree
from spacy_gramind.grammar.generalisation import Generalisation, punctuation_tags
from spacy_gramind.grammar.grammar import SPECIAL_TAGS, Grammar, Rule
from spacy_gramind.induction.settings import PAPER_ACQUISITION, AcquisitionSettings
from spacy_gramind.parsers.parses import PARSED
from spacy_gramind.treebanks.tagged import parse_tagged
from spacy_gramind.trees.sentences import Sentences
from spacy_gramind.workbench.pcfg import to_pcfg

from ..helpers import tags_parser

TREES = [Tree.from_string("(S (NP (DT a) (JJ b) (NN c)) (VP (VBD d) (NNS e)) (. .))")] * 3
TREES += [Tree.from_string("(S (NP (JJR a) (, ,) (NNP b)) (VBZ c))")]
UNSEEN = "a/DT b/JJ ,/, b/JJR c/NNP c/NNS d/VBZ e/NN"


@pytest.mark.parametrize("generalise", [True, False])
def test_only_generalised_rules_cover_kindred_tags_repeats_and_punctuation(generalise):
    parser = tags_parser(TREES, AcquisitionSettings(generalise=generalise))
    (status,) = parser.parse(Sentences.of([parse_tagged(UNSEEN)])).statuses
    assert (status == PARSED) == generalise


def test_the_papers_rules_are_exact(starter):
    for settings in (PAPER_ACQUISITION, AcquisitionSettings(join_rare=False)):
        assert tags_parser(starter, settings).grammar.generalisation is None


def test_punctuation_is_found_in_any_tag_set():
    tree = Tree.from_string("(S (PONCT «) (NC chat) (X 、) (SYM %) (SYM +) (PU x))")
    assert punctuation_tags([tree]) == {"PONCT", "X", "PU"}


@pytest.mark.parametrize("children", [(2, 3), (3, 3), (3, 5), (5, 5), (3, 2, 3)])
def test_the_export_covers_the_same_sentences(children):
    tags = (*SPECIAL_TAGS, "DT", "NN", "NNS", ",")
    alike, roots = Generalisation.of(tags, {","}), np.array([[0, 0, 1]])
    grammar = Grammar(tags, ("A",), (Rule(0, children, 1),), roots, generalisation=alike)
    export = nltk.PCFG.fromstring(to_pcfg(grammar))
    parser, known = nltk.ViterbiParser(export), str(export)
    for sentence in (s for size in (2, 3, 4) for s in product(range(2, 6), repeat=size)):
        words = [tags[tag] for tag in sentence]
        covered = all(repr(word) in known for word in words) and any(parser.parse(words))
        assert covered == (alike(sentence) == children), words
