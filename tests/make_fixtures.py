"""Store small models and Docs in the current format: `python -m tests.make_fixtures`.

Run it once for each new format. Those of a released format never change.
"""

import re
import tempfile
from pathlib import Path
from unittest.mock import patch

import spacy
import srsly
from spacy.tokens import DocBin

from spacy_gramind import read_treebank
from spacy_gramind.parsers.storage import FORMAT_VERSION
from spacy_gramind.training.configs import CONFIGS

from .helpers import FIXTURES, STARTER, TINY_NETWORK, ok, tagged_doc, with_subjects
from .pipeline.test_saving import RAW, everything, with_arcs
from .training.tiny import SMALL_HEAD, write_bert

TEXT = "The/DT dog/NN chased/VBD a/DT ball/NN ./. It/PRP at/IN the/DT very/RB left/VBD and/CC ./."


def store_with_own_tags(folder, scratch):
    """A package's parser as it is stored from another pipeline, and one of its Docs."""
    small = (CONFIGS / "tagger.cfg").read_text("utf-8").replace("width = 192", "width = 16")
    (scratch / "tagger.cfg").write_text(small.replace("width = 48", "width = 8"), "utf-8")
    (scratch / "parser.cfg").write_text(TINY_NETWORK, "utf-8")
    configs = ("--config", scratch / "parser.cfg", "--config", scratch / "tagger.cfg")
    ok("train", STARTER / "train.ptb", *configs, "--lang", "xx", "-o", scratch / "package")
    nlp = spacy.blank("xx")
    nlp.add_pipe("sentencizer")
    with patch("spacy_gramind.pipeline.resolved.installed_folder", lambda _: scratch / "package"):
        nlp.add_pipe("gramind_parser")
    nlp.to_disk(folder / "own-tags")
    DocBin(docs=[doc := nlp(RAW)]).to_disk(folder / "own-tags.spacy")
    return everything(doc)


def store_without_tags_or_arcs(folder, scratch):
    """A model with word classes and an edited grammar, one with a learnt tokenizer, and arcs."""
    trees = read_treebank(STARTER / "train.ptb")
    bare = re.sub(r"\([^\s()]+ ([^\s()]+)\)", r"\1", "".join(f"{tree}\n" for tree in trees))
    (scratch / "bare.txt").write_text(bare, "utf-8")
    quick = ("--lang", "xx", "--config", scratch / "parser.cfg", "--config", scratch / "tagger.cfg")
    ok("train", scratch / "bare.txt", *quick, "-o", scratch / "classes")
    ok("grammar", scratch / "classes", "--export", scratch / "grammar.txt")
    text = (scratch / "grammar.txt").read_text("utf-8")
    rules = list(re.finditer(r"(?m)^ *[\d,]+ +(\[\S+\]) -> .*", text))
    first, second = list(dict.fromkeys(rule[1] for rule in rules))[:2]
    text = text.replace(rules[5][0], f"forbid {rules[5][0]}", 1)
    (scratch / "grammar.txt").write_text(f"{text}merge {first} {second} into [BOTH]\n", "utf-8")
    ok("refine", scratch / "classes", "--grammar", scratch / "grammar.txt", "-o", folder / "edited")
    blocks = (
        "".join(
            f"{n}\t{word}\t_\tX\t_\t_\t{int(n > 1)}\t{'dep' if n > 1 else 'root'}\t_\t"
            "SpaceAfter=No\n"
            for n, word in enumerate(tree.words, 1)
        )
        for tree in trees
    )
    (scratch / "unspaced.conllu").write_text("\n".join(blocks), "utf-8")
    ok("train", scratch / "unspaced.conllu", *quick, "-o", folder / "learnt-tokenizer")
    nlp = spacy.blank("xx")
    nlp.add_pipe("gramind_parser", config={"use_arcs": True})
    nlp.to_disk(folder / "arcs")
    DocBin(docs=[doc := nlp(with_arcs(nlp.vocab))]).to_disk(folder / "arcs.spacy")
    texts = {"edited": RAW, "learnt-tokenizer": RAW.replace(" ", "")}
    found = {name: everything(spacy.load(folder / name)(text)) for name, text in texts.items()}
    return found | {"arcs": everything(doc)}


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
        expected["own-tags"] = store_with_own_tags(folder, Path(scratch))
        expected |= store_without_tags_or_arcs(folder, Path(scratch))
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
