"""What spaCy expects of a component and of its configs."""

import pickle
import unicodedata
import warnings

import numpy as np
import pytest
import spacy
from spacy.cli import app
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example
from spacy.util import ignore_error
from thinc.api import Model, NumpyOps, get_current_ops, set_current_ops
from typer.testing import CliRunner

import spacy_gramind
from spacy_gramind import GramindError, GramindWarning, NonConstituentException
from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.pipeline.architectures import LexicalNetwork
from spacy_gramind.pipeline.resolved import Resolved
from spacy_gramind.pipeline.scorer import score_parses
from spacy_gramind.training.configs import CONFIGS
from spacy_gramind.training.examples import Examples

from ..helpers import STARTER, TAGS_MODEL, tagged_doc

#: That for a transformer needs one, which `gramind train` adds.
SHIPPED = sorted({*CONFIGS.glob("*.cfg")} - {CONFIGS / "transformer.cfg"})
PATHS = ("--paths.train", STARTER / "train.ptb", "--paths.dev", STARTER / "dev.ptb")
TWO = "Anna Berg left New York. The old dog stayed."


def spacy_command(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def examples(vocab, trees):
    return [
        Example(doc_of_trees(vocab, [t], brackets=False), doc_of_trees(vocab, [t])) for t in trees
    ]


@pytest.mark.parametrize("config", SHIPPED, ids=lambda path: path.stem)
def test_the_debug_commands(config, tmp_path):
    (tmp_path / "enough.ptb").write_text((STARTER / "train.ptb").read_text("utf-8") * 3, "utf-8")
    enough = ("--paths.train", tmp_path / "enough.ptb", *PATHS[2:])
    assert "Config is valid" in spacy_command("debug", "config", config, *PATHS)
    assert "Summary" in spacy_command("debug", "data", config, *enough, "--ignore-warnings")
    component = "tagger" if config.stem == "tagger" else "gramind_parser"
    assert "ended analysis" in spacy_command("debug", "model", config, component, *PATHS)


@pytest.mark.parametrize("config", SHIPPED, ids=lambda path: path.stem)
def test_a_trained_pipeline_resumes(config, starter, tmp_path):
    spacy_command("train", config, *PATHS, "--output", tmp_path, "--training.max_steps", 1)
    nlp = spacy.load(tmp_path / "model-last")
    optimizer = nlp.resume_training()
    assert optimizer.learn_rate > 0
    batch = examples(nlp.vocab, starter[:8])
    name, component = nlp.pipeline[-1]
    before = component.to_bytes(exclude=["vocab"])
    losses = [nlp.update(batch, sgd=optimizer)[name] for _ in range(5)]
    if component.is_trainable:
        assert losses[-1] < losses[0]
    else:  # a grammar counts the trees, and a segmentation model has nothing to count
        has_learnt = component.to_bytes(exclude=["vocab"]) != before
        assert losses == [0] * 5 and has_learnt == (config.stem != "segmentation")


class OnDevice:
    """Like CuPy's arrays, it refuses to become NumPy's unless it is asked."""

    def __init__(self, values):
        self.values = np.asarray(values)

    def get(self):
        return self.values

    def __array__(self, *arguments, **options):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")


class DeviceOps(NumpyOps):
    def asarray(self, data, *, dtype=None):
        return OnDevice(data)


@pytest.fixture
def on_device():
    earlier = get_current_ops()
    set_current_ops(DeviceOps())
    yield
    set_current_ops(earlier)


def test_our_weights_stay_on_the_cpu(on_device):
    nlp = spacy.blank("en")
    nlp.add_pipe("gramind_parser")
    doc = nlp(tagged_doc(nlp.vocab, "The/DT dog/NN barked/VBD ./."))
    assert [span.text for span in doc._.phrases("NP")] == ["The dog"]


def test_our_encoder_hands_its_output_to_the_device(on_device):
    encoder = spacy.registry.architectures.get("spacy_gramind.BiLSTM.v1")(8, 1, 4, 50, False)
    (rows,), backprop = encoder.initialize().begin_update([Doc(spacy.blank("en").vocab, ["a"])])
    assert rows.get().shape == (1, 8)
    backprop([OnDevice(np.ones((1, 8), "f"))])
    assert encoder.layers[0].layers[1].get_grad("b").any()


def test_a_listener_may_be_on_any_device(on_device, starter):
    gradients = []

    def encode(model, docs, is_train):
        return [OnDevice(np.ones((len(doc), 4), "f")) for doc in docs], gradients.extend

    network = LexicalNetwork(Model("listener", encode, dims={"nO": 4}), 8)
    vocab = spacy.blank("en").vocab
    untrained = Resolved(network, network, "tag_", None, "It is not trained yet")
    parser = spacy_gramind.GramindParser(vocab, untrained, new_learner=Examples)
    parser.initialize(lambda: examples(vocab, starter))
    parser.update(examples(vocab, starter[:2]))
    assert [type(gradient) for gradient in gradients] == [OnDevice, OnDevice]
    assert parser(tagged_doc(vocab, "Dogs/NNS bark/VBP"))._.trees[0].words == ("Dogs", "bark")


def test_before_the_sentence_splitter(sm_name):
    nlp = spacy.load(sm_name)
    nlp.add_pipe("gramind_parser", after="tagger")
    assert nlp.analyze_pipes()["problems"]["gramind_parser"] == ["token.is_sent_start"]
    with pytest.warns(GramindWarning, match="finds the sentences.*after='parser'"):
        doc = nlp(TWO)
    with pytest.raises(NonConstituentException, match="Put gramind_parser after"):
        list(doc.sents)[1]._.parse_string  # noqa: B018


@pytest.mark.parametrize("merger", ["merge_entities", "merge_noun_chunks"])
def test_before_a_merger(sm_name, merger):
    nlp = spacy.load(sm_name)
    nlp.add_pipe("gramind_parser")
    nlp.add_pipe(merger)
    with pytest.warns(GramindWarning, match=f"after='{merger}'"):
        doc = nlp(TWO)
    for use in (Doc.copy, Doc.to_json, lambda own: DocBin(docs=[own]), lambda own: own._.trees):
        with pytest.raises(GramindError, match="after"):
            use(doc)


def test_the_right_order_earns_no_warning(sm):
    with warnings.catch_warnings():
        warnings.simplefilter("error", GramindWarning)
        assert len(sm(TWO)._.trees) == 2
    assert not sm.analyze_pipes()["problems"]["gramind_parser"]


@pytest.mark.parametrize("stored", [False, True])
def test_a_replaced_span_is_seen(english, stored):
    doc = english("The dog barked.")
    doc = doc.copy() if stored else doc
    assert doc[0:2]._.labels == ("NP",)
    doc.spans["constituents"][1] = Span(doc, 0, 2, "ANIMAL")
    assert doc[0:2]._.labels == ("ANIMAL",)
    assert "(ANIMAL (DT The)" in doc[:]._.parse_string


def test_two_parsers_keep_their_own_spans(starter):
    nlp = spacy_gramind.load()
    config = {"prefix": "plain_", "spans_key": "plain", **TAGS_MODEL}
    second = nlp.add_pipe("gramind_parser", "second", config=config)
    second.initialize(lambda: examples(nlp.vocab, [tree.without_labels() for tree in starter]))
    doc = nlp("The dog barked.")
    assert set(doc.spans) == {"constituents", "plain"}
    assert doc[:]._.labels == ("S",) != doc[:]._.plain_labels


def test_the_error_handler_reaches_a_new_process():
    nlp = spacy.blank("en")
    nlp.add_pipe("gramind_parser")
    nlp.set_error_handler(ignore_error)
    assert list(pickle.loads(pickle.dumps(nlp)).pipe(["No tags here"])) == []


def test_the_scorer_knows_punctuation_by_pos():
    def doc(spans, **tags):
        made = Doc(spacy.blank("en").vocab, ["Dogs", "bark", "loudly", "."], **tags)
        made.spans["constituents"] = [Span(made, *span) for span in spans]
        return made

    reference = doc([(0, 4, "S"), (1, 3, "VP")], pos=["NOUN", "VERB", "ADV", "PUNCT"])
    scores = score_parses([Example(doc([(0, 4, "S"), (1, 4, "VP")]), reference)])
    assert scores["constituents_f"] == 1


@pytest.mark.parametrize(
    "text",
    [
        "Zoë's fiancé ate a soufflé at the café. José (naïve) didn't—olé!",
        "Ångström, Việt Nam and 한국어 aren't déjà-vu.\n\n  É",
    ],
)
def test_decomposed_text_parses_as_composed_text_does(english, text):
    decomposed = unicodedata.normalize("NFD", text)
    doc = english(decomposed)
    assert doc.text == decomposed != text
    composed = [unicodedata.normalize("NFC", str(tree)) for tree in doc._.trees]
    assert composed == list(map(str, english(text)._.trees))


@pytest.mark.parametrize(
    "text", ["\u0958.\u0301 x", "\u2000a\u0323\u0307 \u0301", "\u0344 (\u212b)"]
)
def test_the_tokenizer_keeps_every_character(english, text):
    assert pickle.loads(pickle.dumps(english.tokenizer))(text).text == text


def test_excluding_the_model_leaves_its_file_alone(tags_model, tmp_path):
    parser = spacy.load(tags_model).get_pipe("gramind_parser")
    parser.to_disk(tmp_path)
    parser.to_disk(tmp_path, exclude=["model"])
    assert (tmp_path / "model").read_bytes() == parser.to_bytes()
