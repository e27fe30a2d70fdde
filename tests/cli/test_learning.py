"""`train`, `evaluate` and `induce`."""

import json

import pytest
import spacy

from spacy_gramind import Tree
from spacy_gramind.training.configs import CONFIGS

from ..helpers import INPUTS, STARTER, gramind, ok, python, tagged_doc

TRAIN = STARTER / "train.ptb"


def scores(model, *options):
    return json.loads(ok("evaluate", STARTER / "test.ptb", "--model", model, "--json", *options))


def test_a_trained_folder_parses_raw_text(tags_model):
    doc = spacy.load(tags_model)("The dog chased a ball.")
    assert doc._.phrases("NP")[0].text == "The dog"
    result = scores(tags_model, "--gold-tags")
    assert result["labelled"]["f1"] > 75
    assert sum(group["sentences"] for group in result["by_status"].values()) == result["sentences"]
    assert "1-9 words" in ok("evaluate", STARTER / "test.ptb", "--model", tags_model)


def test_a_model_without_labels_or_tagger(unlabelled_model):
    assert scores(unlabelled_model, "--gold-tags")["labelled"] is None
    assert "--gold-tags" in gramind("evaluate", TRAIN, "--model", unlabelled_model).err


def test_the_default_is_lexical(tmp_path):
    ok(
        "train",
        TRAIN,
        "--dev",
        STARTER / "dev.ptb",
        "--output",
        tmp_path,
        "--no-tagger",
        "--epochs",
        8,
    )
    assert spacy.load(tmp_path).get_pipe("gramind_parser").is_trainable
    assert scores(tmp_path, "--gold-tags")["labelled"]["f1"] > 75


def test_an_untagged_treebank_takes_its_tags_from_a_tagger(sm_name, tmp_path):
    arguments = (
        "train",
        INPUTS / "same" / "untagged.txt",
        "--context",
        "tags",
        "--output",
        tmp_path,
    )
    ok(*arguments, "--tagger", sm_name)
    assert ok("parse", "--model", tmp_path, stdin="The shop opened in May.").startswith(
        "(S (NP (DT The) (NN shop))"
    )


@pytest.mark.parametrize("lang", ["ja", "xx"])
def test_other_languages(lang, tmp_path):
    ok("train", TRAIN, "--context", "tags", "--no-tagger", "--lang", lang, "--output", tmp_path)
    assert scores(tmp_path, "--gold-tags")["unlabelled"]["f1"] > 75


def test_the_papers_config(tmp_path):
    ok("train", TRAIN, "--config", CONFIGS / "paper.cfg", "--no-tagger", "--output", tmp_path)
    assert "fragments" in scores(tmp_path, "--gold-tags")["by_status"]


def test_a_folder_of_other_files_is_not_replaced(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    assert "thesis.tex" in gramind("train", TRAIN, "--output", tmp_path).err
    assert (tmp_path / "thesis.tex").read_text() == "mine"


def test_cdc_learns_the_same_from_every_form_of_the_same_tags(starter, tmp_path):
    pairs = [list(zip(tree.words, tree.tags, strict=True)) for tree in starter]
    row = "{}\t{}\t_\tX\t{}\t_\t0\tdep\t_\t_\n".format
    texts = {
        "slash.txt": "\n".join(" ".join(map("/".join, sentence)) for sentence in pairs),
        "underscore.txt": "\n".join(" ".join(map("_".join, sentence)) for sentence in pairs),
        "a.conllu": "\n".join("".join(row(i, *p) for i, p in enumerate(s, 1)) for s in pairs),
        "trees.ptb": TRAIN.read_text("utf-8"),
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text, "utf-8")
    ok("convert", TRAIN, "--output", tmp_path / "a.spacy")
    models = set()
    for name in [*texts, "a.spacy"]:
        ok("induce", tmp_path / name, "--output", tmp_path / "model")
        models.add((tmp_path / "model" / "gramind_parser" / "model").read_bytes())
    assert len(models) == 1
    assert scores(tmp_path / "model", "--gold-tags")["unlabelled"]["f1"] > 50
    assert "DT_NN" in ok("grammar", tmp_path / "model")


def test_raw_text_with_a_tagger(starter, tmp_path):
    text = " ".join(word for tree in starter for word in tree.words)
    ok("induce", "-", "--output", tmp_path, "--tagger", "en", stdin=text)
    tree = Tree.from_string(ok("parse", "--model", tmp_path, stdin="The dog ran."))
    assert tree.tags == ("DT", "NN", "VBD", ".")


def test_segmentation(tmp_path):
    ok(
        "induce",
        TRAIN,
        "--method",
        "segmentation",
        "--brackets",
        STARTER / "dev.ptb",
        "-o",
        tmp_path,
    )
    assert scores(tmp_path, "--gold-tags")["unlabelled"]["f1"] > 50
    nlp = spacy.load(tmp_path)
    doc = nlp(tagged_doc(nlp.vocab, "The/DT dog/NN ran/VBD ./. Hi/UH"))
    assert [(s._.labels, s._.parse_status) for s in doc.sents] == [(("X",), "parsed")] * 2
    assert "has none" in gramind("grammar", tmp_path).err


@pytest.mark.parametrize("method", ["cdc", "segmentation"])
def test_the_induction_configs_run_under_spacy_train(method, tmp_path):
    paths = ("--paths.train", TRAIN, "--paths.dev", STARTER / "dev.ptb")
    python("-m", "spacy", "train", CONFIGS / f"{method}.cfg", *paths, "--output", tmp_path)
    assert spacy.load(tmp_path / "model-best").meta["performance"]["brackets_f"] > 0.2


@pytest.mark.parametrize("name, command", [("tags", "train"), ("cdc", "induce")])
def test_a_printed_config_has_every_setting_and_trains_the_same_model(name, command, tmp_path):
    ok("config", name, "--output", tmp_path / "full.cfg")
    assert "hypothesis_cost = 2.0" in (tmp_path / "full.cfg").read_text()
    for config, output in ((tmp_path / "full.cfg", "a"), (CONFIGS / f"{name}.cfg", "b")):
        options = ["--no-tagger"] * (command == "train")
        ok(command, STARTER / "train.ptb", "--config", config, "-o", tmp_path / output, *options)
    assert len({(tmp_path / own / "gramind_parser/model").read_bytes() for own in "ab"}) == 1


@pytest.mark.parametrize(
    "name, line",
    [("lexical", "embed_rows ="), ("segmentation", "depth_discount ="), ("tagger", "width =")],
)
def test_the_other_printed_configs(name, line):
    assert line in ok("config", name)
