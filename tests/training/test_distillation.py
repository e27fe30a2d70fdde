"""`gramind train --teacher MODEL --text FOLDER`."""

import pytest
import spacy

from spacy_gramind import Tree, read_treebank
from spacy_gramind.network.embed import embeddings_of, word_keys
from spacy_gramind.raw_text.spacing import spaced, text_of
from spacy_gramind.runs.jobs import Job
from spacy_gramind.training import teachers
from spacy_gramind.training.adapting import adapt_pipeline
from spacy_gramind.training.plan import Plan
from spacy_gramind.training.stages import Data
from spacy_gramind.training.teachers import without_overlap

from ..helpers import ROOT, STARTER, TINY_NETWORK, gramind

NEW = "The zorbs quaxed the blick."


@pytest.fixture
def text(tmp_path, starter, monkeypatch):
    monkeypatch.setattr(teachers, "SHARD_CHARACTERS", 1500)
    trees = [*starter, *read_treebank(STARTER / "dev.ptb")]
    (tmp_path / "text").mkdir()
    (tmp_path / "text" / "a.txt").write_text("\n".join(text_of(spaced(own, "en")) for own in trees))
    (tmp_path / "text" / "b.csv").write_text(f"id,text\n1,{NEW}\n2,{NEW}\n")
    return tmp_path / "text"


def test_a_student_learns_from_the_teachers_trees(text, tmp_path):
    (tmp_path / "few.ptb").write_text("(S (NP (PRP We)) (VP (VBD won)) (. .))\n")
    (tmp_path / "tiny.cfg").write_text(TINY_NETWORK.replace("0.003", "0.02"))
    result = gramind(
        *("train", tmp_path / "few.ptb", "--teacher", "en", "--text", text, "--epochs", 15),
        *(
            "--held-out",
            STARTER / "dev.ptb",
            "--config",
            tmp_path / "tiny.cfg",
            "-o",
            tmp_path / "m",
        ),
    )
    assert result.code == 0 and "; 23 more sentences overlap" in result.err
    doc = spacy.load(tmp_path / "m")("The dog chased a ball. The cat saw the dog.")
    assert [span.text for span in doc._.phrases(function="SBJ")] == ["The dog", "The cat"]


def test_a_full_table_takes_the_texts_common_words_before_the_treebanks_rare_ones(monkeypatch):
    monkeypatch.setattr("spacy_gramind.network.embed._SPARE_SHARE", 0.0002)
    monkeypatch.setattr("spacy_gramind.training.configs.MIN_STEPS", 5)
    tree = "(S (NP (NNS {})) (VP (VBD won)))".format
    rare = [Tree.from_string(tree(f"qu{letter}xxes")) for letter in "abcdefghijklmnopqrstuvwxyz"]
    data = Data(rare * 2, taught=[Tree.from_string(tree("zorbs"))] * 5)
    nlp = adapt_pipeline("en", data, Plan(epochs=1))
    for name in ("tagger", "gramind_parser"):
        (table,) = embeddings_of(nlp.get_pipe(name).model)
        assert word_keys(["zorbs"])[0, 0] in table.attrs["keys"]


def test_labelling_goes_on_and_is_the_same_in_two_processes(text, tmp_path):
    trees = teachers.teachers_trees(Job("en"), [text], tmp_path / "one", 1, None)
    assert [" ".join(tree.words) for tree in trees].count(NEW.replace(".", " .")) == 1
    lost, *kept = sorted((tmp_path / "one" / "labelled").glob("*.ptb"))
    lost.unlink()
    times = [path.stat().st_mtime_ns for path in kept]
    assert teachers.teachers_trees(Job("en"), [text], tmp_path / "one", 2, None) == trees
    assert len(kept) > 2 and times == [path.stat().st_mtime_ns for path in kept]


def test_labelling_on_a_cluster(text, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, processes=False, dashboard_address=None, host="127.0.0.1", protocol="tcp"
    ) as cluster:
        trees = teachers.teachers_trees(
            Job("en"), [text], tmp_path / "a", 1, cluster.scheduler_address
        )
    assert trees == teachers.teachers_trees(Job("en"), [text], tmp_path / "b", 1, None)


def test_overlap_is_found_whatever_the_tokens():
    def tree(text):
        return Tree(tuple(text.split()), ())

    held_out = [
        tree("We do n't think that the well - known ferry will leave before noon ."),
        tree("Hi !"),
    ]
    texts = [
        "So we DON'T think that the well-known ferry will leave before six",
        "hi",
        "We do n't think so",
    ]
    assert without_overlap(map(tree, texts), held_out) == [tree(texts[2])]


@pytest.mark.parametrize(
    "options, message",
    [
        (("--teacher", "en"), "go together"),
        (("--teacher", "nowhere", "--text", STARTER), "Cannot load"),
        (("--teacher", "en", "--text", STARTER, "--lang", "de"), "is for 'en'"),
        (("--tuned-layers", 2), "need --transformer"),
    ],
)
def test_bad_options(options, message, tmp_path):
    assert message in gramind("train", STARTER / "dev.ptb", *options, "-o", tmp_path).err


@pytest.mark.parametrize("teacher", ["de", "nl"])
def test_a_teacher_with_other_labels_is_refused(teacher, text, tmp_path):
    (folder,) = ROOT.glob(f"models/{teacher}/*/*-*/")
    result = gramind("train", STARTER, "--teacher", folder, "--text", text, "-o", tmp_path / "m")
    assert result.code == 1 and "than the treebank" in result.err
