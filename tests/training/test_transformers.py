"""Training and parsing over a real transformer, which is tiny and has random weights."""

import json

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc
from thinc.api import Config

from spacy_gramind import GramindError
from spacy_gramind.pipeline.transformers import torch_module, weights_fingerprint
from spacy_gramind.runs.jobs import Job
from spacy_gramind.training import teachers, trainers
from spacy_gramind.training.configs import CONFIGS
from spacy_gramind.training.pretrained import transformer_in
from spacy_gramind.training.saving import requirements_of
from spacy_gramind.training.states import without_padding

from ..helpers import STARTER, gramind, ok, stopped_at, tagged_doc
from .tiny import SMALL_HEAD, write_bert

pytest.importorskip("spacy_curated_transformers", reason="needs the `trf` extra")
TRAIN, TEXT = STARTER / "train.ptb", "The dog chased a ball.\n\nWe saw\nthe cat."


@pytest.fixture(scope="module")
def folder(tmp_path_factory, starter):
    folder = tmp_path_factory.mktemp("transformer")
    write_bert(folder / "bert", starter)
    (folder / "small.cfg").write_text(SMALL_HEAD)
    (folder / "dev.ptb").write_text(TRAIN.read_text("utf-8") * 2, "utf-8")
    return folder


def command(folder, source="bert", epochs=8):
    return (
        "train",
        TRAIN,
        "--transformer",
        folder / source,
        "--config",
        folder / "small.cfg",
        "--epochs",
        epochs,
    )


@pytest.fixture(scope="module")
def tuned(folder):
    ok(
        *command(folder, epochs=25),
        "--dev",
        folder / "dev.ptb",
        "--transformer-rate",
        0.005,
        "-o",
        folder / "tuned",
    )
    return folder / "tuned"


def f1(model, *options):
    return json.loads(ok("evaluate", TRAIN, "--model", model, "--json", *options))["labelled"]["f1"]


def fingerprint(model):
    return weights_fingerprint(spacy.load(model).get_pipe("transformer"))


def test_it_is_an_ordinary_pipeline(tuned):
    nlp = spacy.load(tuned)
    assert nlp.get_pipe("transformer").listening_components == ["tagger", "gramind_parser"]
    assert nlp.get_pipe("gramind_parser").parser.settings.confidence_scale != 0.4
    docs = list(nlp.pipe([TEXT, "", " \n", "The dog slept. " * 200]))
    assert [len(doc._.trees) for doc in docs] == [2, 0, 1, 200]
    assert [span.text for span in docs[0]._.phrases("NP")][:2] == ["The dog", "a ball"]
    assert nlp.get_pipe("gramind_parser").kbest(next(docs[0].sents))[0][0] == docs[0]._.trees[0]


@pytest.mark.parametrize("options", [(), ("--gold-tags",), ("--tagger", "en")])
def test_every_way_in_runs_the_transformer(tuned, options):
    assert f1(tuned, *options) > 80


def test_tagged_input(tuned):
    tagged = "The/DT dog/NN chased/VBD a/DT ball/NN ./."
    line = ok("parse", "--model", tuned, "--input", "tagged", stdin=tagged)
    assert "(NP (DT The) (NN dog))" in line and "(NP (DT a) (NN ball))" in line


def test_a_listener_without_states_raises(tuned):
    nlp = spacy.load(tuned)
    with pytest.raises(GramindError, match="no states"):
        nlp.get_pipe("gramind_parser")(tagged_doc(nlp.vocab, "a/DT dog/NN"))


def test_frozen_over_a_pipelines_own_transformer(tuned, folder, tmp_path):
    ok(*command(folder, "tuned"), "--tuned-layers", 0, "--no-tagger", "-o", tmp_path / "frozen")
    assert fingerprint(tmp_path / "frozen") == fingerprint(tuned)
    assert f1(tmp_path / "frozen", "--gold-tags") > 80
    assert "no tagger" in gramind("parse", "--model", tmp_path / "frozen", stdin=TEXT).err


@pytest.mark.parametrize("layers", [0, 1])
def test_going_on_from_it(tuned, layers, tmp_path):
    (tmp_path / "new.ptb").write_text(
        "(S (PET (DT The) (ANIMAL dog)) (VP (VBD slept)) (. .))\n" * 5
    )
    ok(
        "train",
        tmp_path / "new.ptb",
        "--from",
        tuned,
        "--tuned-layers",
        layers,
        "-o",
        tmp_path / "m",
    )
    assert "(PET (DT The) (ANIMAL dog))" in ok(
        "parse", "--model", tmp_path / "m", stdin="The dog slept."
    )
    assert (fingerprint(tmp_path / "m") == fingerprint(tuned)) == (layers == 0)


@pytest.mark.parametrize("threads", [1, 2])
def test_leaving_out_the_padding_changes_no_state_or_gradient(threads, folder, monkeypatch):
    import torch

    monkeypatch.setattr(torch, "get_num_threads", lambda: threads)
    component = transformer_in(str(folder / "bert"))[0].get_pipe("transformer")
    module = torch_module(component).eval()
    pieces = torch.tensor([[2, 9, 8, 7, 3], [2, 5, 3, 0, 0]])
    rows, layer = [], module.curated_encoder.layers[0]
    layer.ffn.register_forward_pre_hook(lambda _, given: rows.append(given[0][..., 0].numel()))

    def results():
        states = module(pieces).last_hidden_layer_states[pieces != 0]
        return states, torch.autograd.grad((states**3).sum(), [*layer.parameters()])

    with without_padding(component):
        found = results()
    torch.testing.assert_close(found, results(), atol=1e-4, rtol=1e-4)
    assert rows == [8, 10]


def test_a_stopped_run_goes_on_with_its_transformer(folder, tmp_path):
    options = (*command(folder), "--no-tagger", "--tuned-layers", 1)
    with stopped_at(trainers.ParserTrainer, 30):
        gramind(*options, "-o", tmp_path / "stopped")
    with stopped_at(trainers.ParserTrainer, None) as steps:
        ok(*options, "-o", tmp_path / "stopped")
    ok(*options, "-o", tmp_path / "whole")
    states = [
        spacy.load(tmp_path / name).get_pipe("transformer")(Doc(spacy.blank("en").vocab, ["dog"]))
        for name in ("stopped", "whole")
    ]
    assert len(steps) == 160 - 29
    np.testing.assert_allclose(
        *(d._.trf_data.last_hidden_layer_state.dataXd for d in states), atol=1e-3
    )


def test_it_can_be_a_teacher_also_in_integers(tuned, starter, tmp_path, monkeypatch):
    monkeypatch.setattr(teachers, "_SAMPLE_WORDS", 300)
    monkeypatch.setattr(teachers, "_AGREEMENT", 90)
    lines = [" ".join(tree.words) for tree in starter]
    (tmp_path / "text").write_text("\n".join(lines))
    trees = teachers.teachers_trees(Job(str(tuned)), [tmp_path / "text"], tmp_path, 1, None)
    parsed = {tree for doc in spacy.load(tuned).pipe(lines) for tree in doc._.trees}
    assert len(parsed & {*trees}) > 0.9 * len(parsed) > 100
    teacher = teachers._Teacher(spacy.load(tuned))
    teacher.try_integers(teacher.docs(lines))
    assert "IntegerLinear" in str(teacher.modules[0])
    monkeypatch.setattr(teachers, "_AGREEMENT", 101)
    teacher = teachers._Teacher(spacy.load(tuned))
    teacher.try_integers(docs := teacher.docs(lines))
    assert "IntegerLinear" not in str(teacher.modules[0])
    assert len(parsed & {tree for tree, _ in teacher.trees(docs)}) > 0.9 * len(parsed)


def test_the_transformer_has_a_rate_of_its_own(tuned, folder, tmp_path):
    options = ("--transformer-rate", 0, "--no-tagger", "-o", tmp_path / "m")
    ok(*command(folder, "tuned"), *options)
    assert (
        fingerprint(tmp_path / "m") == fingerprint(tuned) and f1(tmp_path / "m", "--gold-tags") > 80
    )


def test_a_config_with_a_transformer_keeps_it(tuned, tmp_path):
    """The plain context model reads the states in floats, however large some dimensions are."""
    config, stored = (
        Config().from_disk(CONFIGS / "lexical.cfg", interpolate=False),
        spacy.load(tuned).config,
    )
    listener = stored["components"]["gramind_parser"]["model"]["tok2vec"]
    config["nlp"]["pipeline"] = ["transformer", "gramind_parser"]
    config["components"]["transformer"] = {"source": str(tuned)}
    model = {
        "@architectures": "spacy_gramind.LexicalContext.v1",
        "hidden_width": 32,
        "tok2vec": listener,
    }
    config["components"]["gramind_parser"]["model"] = model
    config.to_disk(tmp_path / "a.cfg", interpolate=False)
    options = (
        "--config",
        tmp_path / "a.cfg",
        "--epochs",
        8,
        "--dev",
        tuned.parent / "dev.ptb",
        "--no-tagger",
    )
    assert "not calibrated" not in gramind("train", TRAIN, *options, "-o", tmp_path / "m").err
    assert f1(tmp_path / "m", "--gold-tags") > 70
    nlp = spacy.load(tmp_path / "m")
    doc = nlp(tagged_doc(nlp.vocab, "The/DT dog/NN chased/VBD a/DT ball/NN ./."))
    parser, before = nlp.get_pipe("gramind_parser"), [own.id_ for own in doc._.constituents]
    weights = parser.model.get_ref("scorer").get_param("boundaries").copy()
    weights[0] /= 4096
    parser.model.get_ref("scorer").set_param("boundaries", weights)
    doc._.trf_data.last_hidden_layer_state.dataXd[:, 0] *= 4096
    assert [own.id_ for own in parser(doc)._.constituents] == before


def test_behind_another_transformer_the_small_model_is_used(tuned):
    nlp = spacy.load(tuned, exclude=["gramind_parser"])
    nlp.meta["name"] = "core_web_trf"
    nlp.add_pipe("gramind_parser")
    assert nlp.get_pipe("transformer").listening_components == ["tagger"]
    assert nlp("The dog slept.")._.trees[0].label == "S"


def test_what_is_no_transformer(folder, tags_model, tmp_path):
    (tmp_path / "gpt").mkdir()
    (tmp_path / "gpt" / "config.json").write_text('{"model_type": "gpt2"}')
    for source, message in ((tmp_path / "gpt", "'roberta'"), (tags_model, "has no transformer")):
        assert message in gramind("train", TRAIN, "--transformer", source, "-o", tmp_path / "m").err


def test_only_the_lowest_layers_are_kept(starter, folder, tuned):
    write_bert(folder / "deep", starter, layers=3)
    cut, whole = (transformer_in(str(folder / name), 1)[0] for name in ("deep", "bert"))
    assert len({weights_fingerprint(own.get_pipe("transformer")) for own in (cut, whole)}) == 1
    for source, layers, cause in (("deep", 4, "only 3 layers"), ("tuned", 1, "cannot cut")):
        result = gramind(*command(folder, source), "--kept-layers", layers, "-o", folder / "no")
        assert cause in result.err


def test_the_padding_is_the_tokenizers_whatever_the_config_says(tmp_path, starter):
    write_bert(tmp_path / "bert", starter)
    config = tmp_path / "bert" / "config.json"
    config.write_text(config.read_text().replace("{", '{"pad_token_id": 2, '))
    nlp, name = transformer_in(str(tmp_path / "bert"))
    assert nlp.config["components"][name]["model"]["padding_idx"] == 0
    assert requirements_of(nlp) == ["tokenizers>=0.19"]
