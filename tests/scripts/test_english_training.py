"""The steps of the `english` workflow, on the starter treebank and a tiny encoder."""

import numpy as np
import pytest
import spacy
import srsly
from thinc.api import Config

from scripts.english import bundle, checkpoints, lessons, sentences, student
from scripts.english.shards import OPINION, STATE_WIDTH, Lesson, read_lessons, write_shard
from spacy_gramind import Tree

from ..helpers import STARTER, with_subjects

DEV = STARTER / "dev.ptb"
SIZES = {"width": 32, "depth": 1, "embed_width": 16, "embed_rows": 800}


def opinions_of(tree, inventory):
    """Those of a teacher that is sure of the tree."""
    chains = {(i, i + 1): () for i in range(len(tree.words))} | tree.chains()
    found = np.zeros(len(chains), OPINION)
    found["start"], found["end"] = np.transpose(list(chains))
    bare = [tuple(label.split("-")[0] for label in chain) for chain in chains.values()]
    found["chains"][:] = [[inventory.setdefault(c, len(inventory)), 254, 254] for c in bare]
    found["is_bracket"] = found["chain_shares"][:, 0] = 1
    found["functions"][:, 1:] = 1
    found["function_shares"][:, 0] = ["NP-SBJ" in chain for chain in chains.values()]
    return found.tobytes()


@pytest.fixture(scope="module")
def run(starter, tmp_path_factory):
    """A project folder as the step `lessons` leaves it."""
    folder, chains = tmp_path_factory.mktemp("english"), {}
    lines = with_subjects(starter).splitlines()
    (folder / "masc-train.ptb").write_text("\n".join(lines[:20]), "utf-8")
    (folder / "craft-restyled-train.ptb").write_text("\n".join(lines[20:30]), "utf-8")
    taught = [
        Lesson(str(t), " ".join(t.tags), opinions_of(t, chains), bytes(STATE_WIDTH * len(t.words)))
        for t in map(Tree.from_string, lines[30:])
    ]
    write_shard(folder / "labelled" / "text-0000.msgpack", taught)
    inventory = {"chains": [*chains, *[("NONE",)] * 255], "functions": ["NP-SBJ", "NONE-NONE"]}
    srsly.write_json(folder / "labelled" / "inventory.json", inventory)
    lessons.main(folder, folder / "labelled", folder / "lessons", "en")
    config = Config().from_disk(student.CONFIG)
    for settings in config.values():
        settings.update(epochs=6, batch_words=100, rate=0.02, state_weight=0.01)
        settings["model"]["tok2vec"].update(SIZES)
    config.to_disk(folder / "student.cfg")
    return folder


def train(run, name, output):
    student.main(name, run / "labelled", run / "lessons", DEV, output, run / "student.cfg")
    return output


def test_the_students_make_a_pipeline_for_raw_text(run, tmp_path):
    parts = [train(run, name, tmp_path / name) for name in ("senter", "tagger", "gramind_parser")]
    bundle.main(*parts, STARTER / "train.ptb", DEV, tmp_path / "en")
    doc = spacy.load(tmp_path / "en")("The dog chased a ball. The cat saw the dog.")
    assert [span.text for span in doc._.phrases(function="SBJ")] == ["The dog", "The cat"]
    assert "chased" not in srsly.read_json(tmp_path / "en" / "vocab" / "strings.json")


def test_a_stopped_student_goes_on(run, tmp_path, monkeypatch):
    def stop_after(self, steps, *state):
        if steps == 30:
            save(self, steps, *state)
            raise KeyboardInterrupt

    save = checkpoints.Checkpoint.save
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoints, "SECONDS_BETWEEN_SAVES", 0)
        patch.setattr(checkpoints.Checkpoint, "save", stop_after)
        train(run, "gramind_parser", tmp_path / "stopped")
    assert (tmp_path / "stopped.checkpoint").exists()
    weights = [
        spacy.load(train(run, "gramind_parser", tmp_path / name))
        .get_pipe("gramind_parser")
        .model.get_ref("scorer")
        .get_param("labels")
        for name in ("stopped", "whole")
    ]
    np.testing.assert_allclose(*weights, atol=1e-4)


def test_the_teacher_labels_a_folder_of_text(starter, tmp_path):
    transformers = pytest.importorskip("transformers", reason="needs the `teacher` extra")
    from scripts.english import labelling, teacher

    words = sorted({word.lower() for tree in starter for word in tree.words})
    vocab = {w: i for i, w in enumerate(["[UNK]", "[PAD]", "[CLS]", "[SEP]", "[MASK]", *words])}
    shape = transformers.BertConfig(
        vocab_size=len(vocab),
        hidden_size=64,
        num_hidden_layers=1,
        num_attention_heads=2,
        intermediate_size=64,
    )
    encoder = str(tmp_path / "encoder")
    transformers.BertModel(shape).save_pretrained(encoder)
    transformers.BertTokenizer(vocab=vocab).save_pretrained(encoder)
    trees = tmp_path / "trees.ptb"
    functions = with_subjects(starter).replace("(PP ", "(PP-LOC ").replace("(ADVP ", "(ADVP-TMP ")
    trees.write_text(functions, "utf-8")
    teacher.main(trees, trees, tmp_path / "teacher.pt", encoder, epochs=25)
    (tmp_path / "text").mkdir()
    (tmp_path / "text" / "a.txt").write_text("The dog chased a ball. The cat slept.\n" * 2)
    sentences.main(tmp_path / "text", tmp_path / "sentences", "en")
    labelling.main(
        tmp_path / "sentences", tmp_path / "out", tmp_path / "teacher.pt", encoder, trees
    )
    first, _ = read_lessons([tmp_path / "out" / "a-0000.msgpack"])
    assert first.tree.startswith("(S (NP-SBJ (DT The) (NN dog)) (VP")
    subject = [o for o in first.opinion_array() if (o["start"], o["end"]) == (0, 2)]
    assert subject[0]["is_bracket"] > 0.5 and len(first.states) == 6 * STATE_WIDTH


def test_the_last_epoch_has_more_craft_and_its_own_rate(tmp_path):
    shards = [tmp_path / "craft-0000.msgpack", tmp_path / "news-0000.msgpack"]
    for shard, noun in zip(shards, ("gene", "mayor"), strict=True):
        write_shard(shard, [Lesson(f"(NP (NN {noun}))", "NN")])
    settings = {"epochs": 2, "rate": 1.0, "batch_words": 100, "masc_repeats": 1}
    first = student.plan(shards, settings, 1)
    *steps, (rate, batch) = student.plan(
        shards, settings | {"last_rate": 0.1, "last_craft_copies": 3}, 1
    )
    assert steps == first and 0 < rate < 0.1
    assert ["gene" in lesson.tree for (lesson,) in batch].count(True) == 4
