"""Store small models and Docs in the current format: `python -m tests.make_fixtures`.

Run it once for each new format, with a model of each kind that the format changes. Those of a
released format never change.
"""

import tempfile
from pathlib import Path

import numpy as np
import spacy
import srsly
from spacy.tokens import DocBin

from spacy_gramind import read_treebank
from spacy_gramind.attachment.head import ArcHead
from spacy_gramind.attachment.network import ArcNetwork, Sizes
from spacy_gramind.parsers.storage import FORMAT_VERSION, head_to_bytes

from .helpers import FIXTURES, STARTER, TAGS_MODEL, ok, tagged_doc, with_subjects
from .pipeline.test_saving import arcs_for_fixed_states, everything

TEXT = "The/DT dog/NN chased/VBD a/DT ball/NN ./. It/PRP at/IN the/DT very/RB left/VBD and/CC ./."


def main():
    folder, expected = FIXTURES / f"format{FORMAT_VERSION}", {}
    with tempfile.TemporaryDirectory() as scratch:
        trees = Path(scratch, "trees.ptb")
        trees.write_text(with_subjects(read_treebank(STARTER / "train.ptb")), "utf-8")
        ok(
            "train",
            trees,
            "--no-tagger",
            "--lang",
            "xx",
            "--context",
            "tags",
            "-o",
            folder / "tags",
        )
    nlp = spacy.blank("xx")
    nlp.add_pipe("sentencizer")
    parser = nlp.add_pipe("gramind_parser", config={**TAGS_MODEL, "roles": {"noun": "VP"}})
    parser.from_disk(folder / "tags" / "gramind_parser")
    nlp.to_disk(folder / "tags")
    DocBin(docs=[doc := nlp(tagged_doc(nlp.vocab, TEXT))]).to_disk(folder / "tags.spacy")
    expected["tags"] = everything(doc)
    srsly.write_json(folder / "expected.json", expected)
    store_arcs(folder)


def store_arcs(folder):
    """A tiny head of random weights."""
    np.random.seed(0)
    head = ArcHead(ArcNetwork(Sizes(16, 2, 8, 4)).initialize(), ("nsubj", "pobj"))
    (folder / "head.bin").write_bytes(head_to_bytes(head))
    srsly.write_json(folder / "head.json", arcs_for_fixed_states(head))


if __name__ == "__main__":
    main()
