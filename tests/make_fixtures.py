"""Store small models and Docs in the current format: `python -m tests.make_fixtures`.

Run it once for each new format. Those of a released format never change.
"""

import tempfile
from pathlib import Path

import spacy
import srsly
from spacy.tokens import DocBin

from spacy_gramind import read_treebank
from spacy_gramind.parsers.envelope import FORMAT_VERSION

from .helpers import FIXTURES, STARTER, TINY_NETWORK, ok, tagged_doc, with_subjects
from .pipeline.test_saving import RAW, everything
from .training.tiny import SMALL_HEAD, write_bert

TEXT = "The/DT dog/NN chased/VBD a/DT ball/NN ./. It/PRP at/IN the/DT very/RB left/VBD and/CC ./."


def main():
    folder, expected = FIXTURES / f"format{FORMAT_VERSION}", {}
    with tempfile.TemporaryDirectory() as scratch:
        trees, config = Path(scratch, "trees.ptb"), Path(scratch, "tiny.cfg")
        trees.write_text(with_subjects(read_treebank(STARTER / "train.ptb")), "utf-8")
        config.write_text(TINY_NETWORK, "utf-8")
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
        ok(
            "train",
            trees,
            "--no-tagger",
            "--lang",
            "xx",
            "--config",
            config,
            "-o",
            folder / "lexical",
        )
        write_bert(bert := Path(scratch, "bert"), read_treebank(trees))
        config.write_text(SMALL_HEAD, "utf-8")
        over = ("--transformer", bert, "--config", config, "--epochs", 10, "--lang", "xx")
        ok("train", trees, *over, "-o", folder / "transformer")
        ok(
            "induce",
            trees,
            "--method",
            "segmentation",
            "--lang",
            "xx",
            "-o",
            folder / "segmentation",
        )
    for kind in ("tags", "lexical", "segmentation"):
        nlp = spacy.load(folder / kind)
        doc = nlp(tagged_doc(nlp.vocab, TEXT))
        DocBin(docs=[doc]).to_disk(folder / f"{kind}.spacy")
        expected[kind] = everything(doc)
    expected["transformer"] = everything(spacy.load(folder / "transformer")(RAW))
    srsly.write_json(folder / "expected.json", expected)


if __name__ == "__main__":
    main()
