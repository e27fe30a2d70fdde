import random

import pytest

from spacy_gramind import GramindError

from .test_matching import TREE

PIECES = r"""NP VP a __ * < << > $ $+ . , .. <- <2 <# <+( ( ) [ ] ! ? & | || ; : = =n ~n @ @NP "
/ /^N/ i@ \ ' N( <... { } #1%x % == 0 PRP$ ROOT é""".split()  # noqa: SIM905


@pytest.mark.parametrize(
    "pattern, place, cause",
    [
        ("", 1, "a node is needed"),
        ("NP <", 5, "a node is needed"),
        ("NP < < DT", 6, "a node is needed"),
        ("NP VP", 4, "a relation"),
        ("NP < (PP < IN", 14, "')' is needed"),
        ("NP [< DT", 9, "']' is needed"),
        ("NP < /(/", 8, "regular expression"),
        ("NP < /a", 6, "not closed"),
        ("NP < =x", 6, "named 'x'"),
        ("NP <0 DT", 5, "counted from 1"),
        ("/a/#1%x", 4, "no such group"),
    ],
)
def test_a_bad_pattern_gets_one_line_that_points_at_the_place(pattern, place, cause):
    with pytest.raises(GramindError, match=f"at character {place}, .*<HERE>") as caught:
        TREE.search(pattern)
    assert cause in str(caught.value)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    "pattern, limit",
    [
        ("a" * 20_001, "20,000 characters"),
        ("NP" + " < a" * 300, "500 labels"),
        ("(" * 50 + "a" + ")" * 50, "40 deep"),
        ("a " + "!" * 50 + "< a", "40 deep"),
        ("@ A a < @A; @A", "40 deep"),
        ("".join(f"@ M{n} @M{n + 1}|@M{n + 1};" for n in range(30)) + "@M0", "500 labels"),
    ],
    ids=range(6),
)
def test_the_limits(pattern, limit):
    with pytest.raises(GramindError, match=limit):
        TREE.search(pattern)


def test_the_largest_patterns_run():
    assert TREE.search("S=s" + " << =s | << NP=a" * 120, named=True)
    assert TREE.search("__ == (" * 18 + "dog=d" + ")" * 18, named=True)


@pytest.mark.parametrize("seed", range(10))
def test_any_text_is_a_pattern_or_gets_our_error(seed):
    rng, read = random.Random(seed), 0
    for _ in range(1500):
        pattern = rng.choice([" ", ""]).join(rng.choices(PIECES, k=rng.randint(1, 7)))
        try:
            TREE.search(pattern, named=True)
            read += 1
        except GramindError as error:
            assert "<HERE>" in str(error)
    assert read > 20
