import warnings
from dataclasses import replace

import pytest

from spacy_gramind import GramindWarning, Tree
from spacy_gramind.treebanks.reader import read_treebank
from spacy_gramind.trees import heads

from ..helpers import shared


@pytest.mark.parametrize(
    "tree, head",
    [
        ("(S (NP-SBJ (DT The) (NN dog)) (VP-PRD (VBD ran)))", "ran"),
        ("(NP (DET la) (NC mer) (AP (ADJ bleue)))", "mer"),
        ("(SENT (NP (NPP Anne)) (VN (V a) (VPP vu)) (PONCT .))", "vu"),
        ("(S (KOUS weil) (NP (PPER er)) (VP (VVPP gelacht)) (VAFIN hat))", "hat"),
        ("(smain (np (lid de) (n kat)) (ww slaapt) (let .))", "slaapt"),
        ("(NP (NNO buku) (NNO sejarah) (ART itu))", "buku"),
        ("(IP (PP (NP (N 猫)) (P が)) (VB 寝) (AXD た) (PU 。))", "寝"),
        ("(PP (NP (N 猫)) (P が))", "が"),
    ],
)
def test_each_treebank_has_its_own_rules(tree, head):
    heads._warn_once.cache_clear()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        tree = Tree.from_string(tree)
        assert tree.words[heads.head_position(tree)] == head
        assert tree.search(f"__ <<# {head}")[0] == tree


def test_labels_without_rules_earn_one_warning():
    heads._warn_once.cache_clear()
    tree = Tree.from_string("(sn (da0mp0 Los) (ncmp000 gatos))")
    with pytest.warns(GramindWarning, match="no head rules") as caught:
        assert tree.search("sn <# __") == tree.search("__ <# da0mp0") == [tree]
    assert len(caught) == 1


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("corpus", ["squoia", "alpino"])
def test_the_rules_agree_with_the_head_edges(corpus):
    agreed = []
    for tree, _ in zip(read_treebank(shared(f"treebanks/{corpus}")), range(500), strict=False):
        by_rule = replace(tree, functions=(), word_functions=()).head_children()
        for nodes, edge, rule in zip(
            tree.child_nodes(), tree.head_children(), by_rule, strict=True
        ):
            if len(nodes) > 1 and {"HD", "hd"} & {*tree.functions_of(nodes[edge])}:
                agreed.append(edge == rule)
    assert sum(agreed) > 0.95 * len(agreed) > 1000
