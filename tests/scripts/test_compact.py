"""A trained pipeline as we ship it."""

import spacy

from scripts.compact import EXTRA_ROWS, compact
from spacy_gramind.network.embed import admit_commonest, embeddings_of, word_keys
from spacy_gramind.pipeline.loading import load_model
from spacy_gramind.training.saving import save


def test_a_grown_table_keeps_its_commonest_new_words(tmp_path):
    nlp, text = load_model("en"), "The old ferry left the harbour at noon."
    tree = str(nlp(text)._.trees[0])
    network = nlp.get_pipe("gramind_parser").model
    (table,) = embeddings_of(network)
    table.attrs["keys"] = table.attrs["keys"][: table.get_dim("rows")]
    table.set_param("E", table.get_param("E")[: table.get_dim("rows")])
    words = ["zq" + "".join(chr(ord("a") + int(d)) for d in str(n)) for n in range(2 * EXTRA_ROWS)]
    admit_commonest(network, {word: len(words) + 1 - n for n, word in enumerate(words)}, {})
    assert word_keys(words[-1])[0] in table.attrs["keys"]

    save(compact(nlp), tmp_path / "model")
    shipped = spacy.load(tmp_path / "model")
    (table,) = embeddings_of(shipped.get_pipe("gramind_parser").model)
    assert len(table.get_param("E")) == table.get_dim("rows") + EXTRA_ROWS
    assert word_keys(words[0])[0] in table.attrs["keys"]
    assert word_keys(words[-1])[0] not in table.attrs["keys"]
    assert str(shipped(text)._.trees[0]) == tree
