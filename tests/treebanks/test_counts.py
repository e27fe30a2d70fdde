"""A change to one guess must not make another dialect or treebank read differently."""

import pytest

from spacy_gramind.treebanks.reader import read_text, read_treebank

from ..helpers import FIXTURES, INPUTS, shared

pytestmark = pytest.mark.filterwarnings("ignore::spacy_gramind.GramindWarning")
COUNTS = [line.split("\t") for line in (FIXTURES / "counts.tsv").read_text().splitlines()[1:]]


def counted(trees):
    lengths = [len(tree.words) for tree in trees]
    return len(lengths), sum(lengths)


@pytest.mark.parametrize("name, trees, words", COUNTS)
def test_trees_and_words(name, trees, words):
    path = FIXTURES / name if name.startswith("inputs/") else shared(name)
    found = list(read_treebank(path, on_invalid=lambda error: None))
    assert counted(found) == (int(trees), int(words))
    labels = {bracket.label for tree in found for bracket in tree.brackets}
    assert not labels & {"TITLE", "CAPTION", "ID", "NP-SBJ"}


@pytest.mark.parametrize("path", sorted((INPUTS / "same").iterdir()), ids=lambda path: path.name)
def test_the_same_two_sentences(path):
    assert counted(read_treebank(path)) == counted(read_treebank(INPUTS / "expected.ptb"))


@pytest.mark.parametrize("copies", [1, 300])
@pytest.mark.parametrize(
    "text, words",
    [
        ("( (frase (sn (grup (nc1 gato gato))) (gv (vm3 come comer)) (Fp . .)))", 3),
        ("(frase (sn el gato) come (sn el pan))", 5),
        ("((the cat) (ate (the bread)) .)", 6),
        ("(we (saw (the cat)) .)", 5),
    ],
)
def test_labels_are_told_from_words_at_any_size(text, words, copies):
    assert counted(read_text(f"{text}\n" * copies)) == (copies, words * copies)
