import numpy as np
import pytest
import spacy

from spacy_gramind.chart.cells import affordable, all_spans

from ..helpers import tagged_doc


def test_only_long_sentences_lose_cells_and_never_their_root():
    lengths = np.array([60, 500, 3])
    starts, ends = all_spans(lengths)
    odds = np.random.default_rng(0).normal(size=len(starts))
    kept = affordable(np.array([0, 60, 560, 563]), starts, ends, odds)
    long = (starts >= 60) & (starts < 560)
    assert kept[~long].all() and kept[ends - starts == 500].all()
    assert 250 < kept[long].sum() < 10_000 and odds[long & kept].mean() > 1


@pytest.mark.parametrize("length", [800, 2000])
def test_a_weak_model_parses_any_allowed_length(unlabelled_model, starter, length):
    config = {"components.gramind_parser.max_length": 2000}
    nlp = spacy.load(unlabelled_model, config=config, exclude=["sentencizer"])
    tokens = [
        f"{w}/{t}" for tree in starter * 2 for w, t in zip(tree.words, tree.tags, strict=True)
    ]
    doc = nlp(tagged_doc(nlp.vocab, " ".join(tokens[:length])))
    assert doc[:]._.parse_status == "recovered" and len(doc._.constituents) > length / 10
