import pytest

from spacy_gramind import GramindError
from spacy_gramind.induction.acquisition import acquire
from spacy_gramind.induction.bracketing import Bracketing
from spacy_gramind.induction.settings import AcquisitionSettings
from spacy_gramind.workbench.grouping import node_labels, purity, v_measure
from spacy_gramind.workbench.groups import find_groups, names_by_category


@pytest.fixture(scope="module")
def found(starter):
    return acquire(Bracketing.of(starter), AcquisitionSettings(full_size=1))


@pytest.mark.parametrize("number, expected", [(1, 1), (5, 5), (999, None)])
def test_groups_share_out_the_categories(found, number, expected):
    groups, size = find_groups(found.grammar, number), len(found.grammar.categories)
    assert len(groups) == len({group.name for group in groups}) == (expected or size)
    assert sorted(c for group in groups for c in group.categories) == list(range(size))


def test_the_default_groups_are_fewer_and_about_as_pure(found, starter):
    groups, labels = find_groups(found.grammar), node_labels(starter)
    owner = {c: number for number, group in enumerate(groups) for c in group.categories}
    fine = found.categories.tolist()
    assert len(groups) <= 16 < len(found.grammar.categories)
    assert purity([owner[c] for c in fine], labels) > purity(fine, labels) - 0.1
    assert v_measure([owner[c] for c in fine], labels) > v_measure(fine, labels)


def test_a_category_may_be_named_apart_from_its_group(found):
    grammar, first = found.grammar, find_groups(found.grammar, 3)[0]
    own, other = (grammar.categories[c] for c in first.categories[:2])
    names = names_by_category(grammar, {own: "A", first.name: "B"}, 3)
    assert (names[own], names[other], len(names)) == ("A", "B", len(first.categories))
    with pytest.raises(GramindError, match="same --groups"):
        names_by_category(grammar, {"NOPE+": "A"})


def test_v_measure():
    assert v_measure([0, 0, 1, 1], "aabb") == pytest.approx(1)
    assert v_measure([0, 0, 0, 0], "aabb") == pytest.approx(0)
    assert v_measure([0, 1, 2, 3], "aabb") == pytest.approx(2 / 3)
