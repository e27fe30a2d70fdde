"""A user's program, which `make lint` gives to `mypy --strict`. Each ignored error must occur."""

from typing_extensions import assert_type

import spacy_gramind
from spacy_gramind import Clause, Coordination, GramindParser, Hypothesis, Tree


def use(parser: GramindParser, clause: Clause, listed: Coordination) -> None:
    from spacy_gramind import Nonsense  # type: ignore[attr-defined]  # noqa: F401

    doc = spacy_gramind.load()("We won.")
    tree, score = parser.kbest(doc)[0]
    assert_type(score, float)
    assert_type(parser.hypotheses(doc), list[Hypothesis])
    assert_type(spacy_gramind.read_treebank("a.ptb"), list[Tree])
    assert_type(spacy_gramind.measure_complexity(doc)["W"], int | float | None)
    assert_type(tree.draw(), str)
    assert_type(tree.draw("png"), bytes)
    assert_type(tree.search("NP"), list[Tree])
    assert_type(tree.search("NP=a", named=True)[0][1]["a"], Tree)
    assert_type(listed.conjuncts[0].start, int)
    print(clause.kind == "relative")
    print(clause.kind == "relativ")  # type: ignore[comparison-overlap]
    tree.draw("jpeg")  # type: ignore[call-overload]
    tree.binarize("up")  # type: ignore[arg-type]
