from importlib.metadata import distribution

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import load_config, registry
from thinc.api import fix_random_seed

from spacy_gramind import GramindError, read_treebank
from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.chart.settings import PAPER_CHART, ChartSettings
from spacy_gramind.evaluation.parseval import compare_all, total
from spacy_gramind.induction.settings import PAPER_ACQUISITION, AcquisitionSettings
from spacy_gramind.pipeline.defaults import BUNDLED
from spacy_gramind.pipeline.running import parse_gold
from spacy_gramind.pipeline.scorer import score_parses
from spacy_gramind.training.configs import CONFIGS, configured

from ..helpers import STARTER, TAGS_MODEL, python, tagged_doc

SMALL = {
    "hidden_width": 48,
    "tok2vec": {
        "@architectures": "spacy_gramind.BiLSTM.v1",
        "width": 64,
        "depth": 1,
        "embed_width": 16,
        "embed_rows": 2000,
        "use_tags": True,
    },
}
SMALL_MODEL = {"@architectures": "spacy_gramind.LexicalContext.v1", **SMALL}


def examples(nlp, trees):
    return [
        Example(doc_of_trees(nlp.vocab, [t], brackets=False), doc_of_trees(nlp.vocab, [t]))
        for t in trees
    ]


def train(nlp, trees, epochs=15):
    fix_random_seed(0)
    data = examples(nlp, trees)
    optimizer = nlp.initialize(lambda: data)
    optimizer.learn_rate = 0.005
    for _ in range(epochs):
        for batch in spacy.util.minibatch(data, 20):
            nlp.update(batch, sgd=optimizer, drop=0.1)
    return nlp.evaluate(examples(nlp, read_treebank(STARTER / "dev.ptb")))


def with_parser(lang="en", **config):
    nlp = spacy.blank(lang)
    nlp.add_pipe("gramind_parser", config=config)
    return nlp


def test_the_factory_needs_no_import_and_loads_little():
    program = (
        "import spacy, sys; nlp = spacy.blank('en');"
        "print('spacy_gramind.parsers' in sys.modules, nlp.add_pipe('gramind_parser').name)"
    )
    assert python("-c", program).split() == ["False", "gramind_parser"]


def test_the_classes_for_type_annotations(english):
    from spacy_gramind import GramindParser, Hypothesis

    assert isinstance(english.get_pipe("gramind_parser"), GramindParser)
    assert str(Hypothesis("A", ("B", "C"), 0.5, 0, 2)) == "A -> B C"


def test_registered_names_are_versioned():
    spacy.blank("en")
    points = [
        p for p in distribution("spacy-gramind").entry_points if p.name.startswith("spacy_gramind.")
    ]
    assert len(points) == 13
    for point in points:
        assert point.name.endswith((".v1", ".v2"))
        assert registry.get(point.group.removeprefix("spacy_"), point.name) is point.load()


def test_the_bundled_model(english, sm):
    gold = read_treebank(STARTER / "test.ptb")
    for nlp in (english, sm):
        assert (
            total(compare_all(gold, [tree for tree, _ in parse_gold(nlp, gold, False)])).labelled[2]
            > 88
        )
    labels = set(with_parser().get_pipe("gramind_parser").labels)
    assert {"NP", "VP"} <= labels and not labels & {"TITLE", "HEADING", "CAPTION", "CIT", "ROOT"}
    assert sum(path.stat().st_size for path in BUNDLED.rglob("*")) <= 23 * 10**6


@pytest.mark.parametrize(
    "lang, config, message",
    [
        ("de", {}, "English.*'de'.*gramind train"),
        ("sv", {}, "English.*'sv'.*gramind train"),
        ("en", {"tag_attr": "pos_"}, "not pos_"),
        ("en", TAGS_MODEL, "has no model"),
    ],
)
def test_no_fitting_model(lang, config, message):
    nlp = with_parser(lang, **config)
    nlp.initialize()
    with pytest.raises(GramindError, match=message):
        nlp("Ein Hund")


def test_no_tagger():
    with pytest.raises(GramindError, match="Add a tagger"):
        with_parser()("A dog")


def test_initialize_without_data_keeps_the_bundled_model():
    nlp = with_parser()
    nlp.initialize()
    assert nlp(tagged_doc(nlp.vocab, "a/DT dog/NN"))[:]._.labels == ("NP",)


def test_examples_without_trees_are_an_error():
    nlp = with_parser()
    with pytest.raises(GramindError, match="hold no trees"):
        nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("a b"), {})] * 3)


@pytest.mark.parametrize("config", [TAGS_MODEL, {"model": SMALL_MODEL}], ids=["tags", "lexical"])
def test_training_with_all_few_and_no_labels(starter, config):
    bare = [tree.without_labels() for tree in starter]
    assert train(with_parser(**config), starter)["constituents_f"] > 0.75
    assert train(with_parser(**config), starter[:40] + bare[40:])["constituents_f"] > 0.65
    nlp = with_parser(**config)
    assert train(nlp, bare)["brackets_f"] > 0.75
    doc = nlp(tagged_doc(nlp.vocab, "The/DT cat/NN slept/VBD ./."))
    assert [span.label_ for span in doc._.constituents] == [
        span._.category for span in doc._.constituents
    ]


def test_a_tok2vec_listener(starter, tmp_path):
    nlp = spacy.blank("en")
    encoder = nlp.add_pipe("tok2vec")
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "width": 96, "upstream": "*"}
    nlp.add_pipe("gramind_parser", config={"model": {**SMALL_MODEL, "tok2vec": listener}})
    train(nlp, starter, epochs=0)
    untrained = encoder.model.to_bytes()
    assert train(nlp, starter, epochs=10)["brackets_f"] > 0.6
    assert encoder.model.to_bytes() != untrained
    text = "The/DT cat/NN \n/_SP slept/VBD ./."
    trees = nlp(tagged_doc(nlp.vocab, text))._.trees
    nlp.replace_listeners("tok2vec", "gramind_parser", ["model.tok2vec"])
    nlp.remove_pipe("tok2vec")
    nlp.to_disk(tmp_path)
    assert spacy.load(tmp_path)(tagged_doc(nlp.vocab, text))._.trees == trees


def test_pos_tags_by_config():
    nlp = with_parser(tag_attr="pos_", **TAGS_MODEL)
    gold = Doc(nlp.vocab, ["a", "dog", "ran"], pos=["DET", "NOUN", "VERB"])
    plain = gold.copy()
    gold.spans["constituents"] = [
        spacy.tokens.Span(gold, 0, 3, "S"),
        spacy.tokens.Span(gold, 0, 2, "NP"),
    ]
    nlp.initialize(lambda: [Example(plain, gold)])
    assert nlp(plain)[:]._.parse_string == "(S (NP (DET a) (NOUN dog)) (VERB ran))"


def test_other_tokens_on_the_predicted_side(starter):
    nlp = with_parser(model=SMALL_MODEL)
    gold = doc_of_trees(nlp.vocab, starter[:1])  # The ferry leaves at noon .
    predicted = Doc(nlp.vocab, ["The", " ", "fer", "ry", "leaves", "at", "noon."])
    spans = [(0, 7, "S"), (0, 4, "NP"), (2, 3, "NP")]
    predicted.spans["constituents"] = [spacy.tokens.Span(predicted, *span) for span in spans]
    example = Example(predicted, gold)
    scores = score_parses([example])
    assert (scores["constituents_p"], scores["constituents_r"]) == pytest.approx((2 / 3, 2 / 5))
    nlp.initialize(lambda: [example])
    assert nlp.update([example])["gramind_parser"] > 0


def test_k_best_and_hypotheses(english):
    parser = english.get_pipe("gramind_parser")
    first, second = english(
        "I saw the man with the telescope.\n\nOf of the , (very) ran of it the."
    ).sents
    found = parser.kbest(first, 4)
    assert found[0][0] == first._.tree and len({tree for tree, _ in found}) == len(found) > 1
    assert [score for _, score in found] == sorted((score for _, score in found), reverse=True)
    assert parser.hypotheses(first) == []
    assert {(h.start, h.end) for h in second._.hypotheses} <= {
        (h.start, h.end) for h in parser.hypotheses(second)
    }


def test_the_paper_config_has_the_papers_settings():
    blocks = load_config(CONFIGS / "paper.cfg")["initialize"]["components"]["gramind_parser"]
    assert configured(AcquisitionSettings(), blocks["acquisition"]) == PAPER_ACQUISITION
    assert configured(ChartSettings(), blocks["chart"]) == PAPER_CHART
    with pytest.raises(GramindError, match="Unknown setting 'colour'"):
        configured(ChartSettings(), {"colour": 1})
