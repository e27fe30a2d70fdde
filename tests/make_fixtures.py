"""Store small models and Docs in the current format: `python -m tests.make_fixtures`.

Run it once for each new format, with a model of each kind that the format changes. Those of a
released format never change.
"""

import tempfile
from pathlib import Path

import spacy
import srsly
from spacy.tokens import DocBin

from spacy_gramind import read_treebank
from spacy_gramind.parsers.storage import FORMAT_VERSION

from .helpers import FIXTURES, STARTER, TAGS_MODEL, ok, tagged_doc, with_subjects
from .pipeline.test_saving import everything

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


if __name__ == "__main__":
    main()
