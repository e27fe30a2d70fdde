"""A trained pipeline as we ship it."""

import numpy as np
import pytest
import spacy

from scripts.compact import EXTRA_ROWS, compact
from scripts.english import average
from spacy_gramind.network.embed import admit_commonest, embeddings_of, word_keys
from spacy_gramind.network.parameters import stored
from spacy_gramind.pipeline.loading import load_model
from spacy_gramind.training.saving import save

from ..helpers import STARTER, ok


def test_a_grown_table_keeps_its_commonest_new_words(tmp_path):
    nlp, text = load_model("en"), "The old ferry left the harbour at noon."
    tree = str(nlp(text)._.trees[0])
    network = nlp.get_pipe("gramind_parser").model
    (table,) = embeddings_of(network)
    table.attrs["keys"] = table.attrs["keys"][: table.get_dim("rows")]
    table.set_param("E", table.get_param("E")[: table.get_dim("rows")])
    words = ["zq" + "".join(chr(ord("a") + int(d)) for d in str(n)) for n in range(2 * EXTRA_ROWS)]
    admit_commonest(network, {word: len(words) + 1 - n for n, word in enumerate(words)}, {})
    assert word_keys([words[-1]])[0, 0] in table.attrs["keys"]

    save(compact(nlp), tmp_path / "model")
    shipped = spacy.load(tmp_path / "model")
    (table,) = embeddings_of(shipped.get_pipe("gramind_parser").model)
    assert len(table.get_param("E")) == table.get_dim("rows") + EXTRA_ROWS
    assert word_keys([words[0]])[0, 0] in table.attrs["keys"]
    assert word_keys([words[-1]])[0, 0] not in table.attrs["keys"]
    assert str(shipped(text)._.trees[0]) == tree


@pytest.mark.filterwarnings("ignore:The confidence was not calibrated")
def test_an_average_lies_between_the_start_and_the_model_with_new_labels(tmp_path):
    (trees := tmp_path / "trees.ptb").write_text(
        "(S (VB Take) (DOSE-QQ (CD two) (NNS zqpills)))\n" * 3
    )
    ok("train", trees, "--from", "en", "--epochs", 1, "--output", tmp_path / "later")
    average.main("en", str(tmp_path / "later"), STARTER / "dev.ptb", tmp_path / "mean", 0.25)
    pipelines = [load_model(own) for own in ("en", str(tmp_path / "later"), str(tmp_path / "mean"))]
    scorers = [nlp.get_pipe("gramind_parser").model.get_ref("scorer") for nlp in pipelines]
    start, later, mean = (stored(own, "boundaries") for own in scorers)
    assert not np.allclose(start, later, atol=1e-4)
    assert np.allclose(mean, 0.25 * start + 0.75 * later, atol=1e-6)
    doc = pipelines[2]("The old ferry left at noon.")
    assert "DOSE" in pipelines[2].get_pipe("gramind_parser").labels
    assert [own.text for own in doc._.phrases(function="SBJ")] == ["The old ferry"]
