"""Going on with a trained model, in each of the three ways."""

import numpy as np
import pytest
import spacy
from spacy.cli.train import train
from spacy.training import Example
from spacy.util import load_config
from thinc.api import Adam

import spacy_gramind
from spacy_gramind import GramindError, Tree
from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.network.embed import embeddings_of, word_keys
from spacy_gramind.training.configs import CONFIGS
from spacy_gramind.treebanks.reader import read_text

from ..helpers import FIXTURES, STARTER, TAGS_MODEL, gramind, ok

#: A new label, function tag, tag, rule and words.
NEW = "".join(
    f"(S (DRUG-DOSE ({tag} {drug}) (CD {dose}) (DT the)) (VP (VBZ helps)) (. .))\n"
    for tag, drug in (("NN", "zorbitol"), ("CHEM", "quaxin"))
    for dose in range(2, 7)
)
TREES = read_text(NEW)


def examples(nlp, trees=TREES, **options):
    vocab = nlp.vocab
    return [
        Example(doc_of_trees(vocab, [t], brackets=False), doc_of_trees(vocab, [t], **options))
        for t in trees
    ]


def assert_learnt(nlp):
    parser = nlp.get_pipe("gramind_parser")
    for tree in TREES[::5]:
        sentence = parser(doc_of_trees(nlp.vocab, [tree], brackets=False))[:]
        assert sentence._.tree.format(functions=True) == tree.format(functions=True)
        assert sentence._.parse_status == "parsed"
    assert "DRUG" in parser.labels


def knows(component, word):
    (table,) = embeddings_of(component.model)
    return word_keys([word])[0, 0] in table.attrs["keys"]


def test_train_from_the_bundled_model(tmp_path):
    (tmp_path / "new.ptb").write_text(NEW)
    ok("train", tmp_path / "new.ptb", "--from", "en", "--output", tmp_path / "out")
    nlp = spacy.load(tmp_path / "out")
    assert_learnt(nlp)
    assert nlp("quaxin 3 the helps.")[0].tag_ == "CHEM"
    assert knows(nlp.get_pipe("tagger"), "quaxin")
    assert knows(nlp.get_pipe("gramind_parser"), "quaxin")
    assert [s.text for s in nlp("The old dog saw a cat.")._.phrases("VP")] == ["saw a cat"]


def test_train_from_a_tags_model(tags_model, tmp_path):
    (tmp_path / "new.ptb").write_text(NEW.replace("CHEM", "NN") * 5)
    ok("train", tmp_path / "new.ptb", "--from", tags_model, "--output", tmp_path / "out")
    parsed = ok(
        *("parse", "--model", tmp_path / "out", "--input", "tagged", "--functions"),
        stdin="zorbitol/NN 2/CD the/DT helps/VBZ ./.\nThe/DT dog/NN slept/VBD ./.\n",
    ).splitlines()
    assert parsed[0] == NEW.splitlines()[0]
    assert parsed[1].startswith("(S (NP (DT The) (NN dog)) (VP")


def test_from_takes_a_teachers_text_and_the_training_settings_of_a_config(tmp_path):
    config = load_config(CONFIGS / "student.cfg")
    config["training"]["optimizer"] |= {"pruned_share": 0.75, "pruning_steps": 20}
    config.to_disk(tmp_path / "pruned.cfg")
    (tmp_path / "new.ptb").write_text(NEW)
    (tmp_path / "text.txt").write_text("The dog slept. A cat saw the dog.")
    ok(
        *("train", tmp_path / "new.ptb", "--from", FIXTURES / "format3" / "lexical", "--epochs", 1),
        *("--config", tmp_path / "pruned.cfg", "--output", tmp_path / "out"),
        *("--teacher", "en", "--text", tmp_path / "text.txt"),
    )
    scorer = spacy.load(tmp_path / "out").get_pipe("gramind_parser").model.get_ref("scorer")
    assert np.mean(scorer.get_param("boundaries") == 0) == pytest.approx(0.75, abs=0.07)


def test_from_refuses_options_for_a_new_model(tmp_path):
    result = gramind("train", STARTER / "dev.ptb", "--from", "en", "--lang", "de", "-o", tmp_path)
    assert "--from keeps the model's own design" in result.err


def test_too_few_dev_trees_to_calibrate_earn_a_warning(tmp_path):
    trees, options = STARTER / "dev.ptb", ("--context", "tags", "--no-tagger", "-o", tmp_path)
    assert "not calibrated" in gramind("train", trees, "--dev", trees, *options).err


@pytest.mark.parametrize("version", ["bundled", "format1"])
def test_resume_training(version, tmp_path):
    is_bundled = version == "bundled"
    nlp = spacy_gramind.load() if is_bundled else spacy.load(FIXTURES / version / "lexical")
    nlp.resume_training()
    parser, optimizer = nlp.get_pipe("gramind_parser"), Adam(0.003, use_averages=True)
    old = spacy_gramind.read_treebank(STARTER / "dev.ptb")[:5]
    parser.update(examples(nlp, old), sgd=optimizer)  # the optimizer now knows the old sizes
    for _ in range(60 if is_bundled else 250):
        parser.update(examples(nlp), sgd=optimizer)
    nlp.to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    assert_learnt(nlp)
    assert knows(nlp.get_pipe("gramind_parser"), "zorbitol")


def test_source_in_spacy_train(english, tmp_path):
    english.to_disk(tmp_path / "en")
    (tmp_path / "new.ptb").write_text(NEW)
    source = f'source = "{(tmp_path / "en").as_posix()}"'
    config = (CONFIGS / "lexical.cfg").read_text().replace('factory = "gramind_parser"', source)
    (tmp_path / "config.cfg").write_text(config)
    overrides = dict.fromkeys(("paths.train", "paths.dev"), str(tmp_path / "new.ptb"))
    overrides |= {"vars.steps": 100, "training.eval_frequency": 100}
    overrides["training.optimizer.learn_rate.warmup_steps"] = 5
    train(tmp_path / "config.cfg", tmp_path / "out", overrides=overrides)
    assert_learnt(spacy.load(tmp_path / "out" / "model-last"))


def test_each_tree_is_counted_once(starter):
    nlp = spacy.blank("en")
    parser = nlp.add_pipe("gramind_parser", config=TAGS_MODEL)
    nlp.initialize(lambda: examples(nlp, starter))
    before = parser.parser.grammar.category_counts.sum()
    for _ in range(2):
        nlp.update(examples(nlp, [*starter[:20], TREES[0]]))
    assert parser.parser.grammar.category_counts.sum() == before + 2


def test_references_without_tags_take_the_predicted_ones():
    nlp = spacy_gramind.load()
    parser = nlp.get_pipe("gramind_parser")
    parser.update(examples(nlp, tags=False))
    assert "CHEM" in parser.parser.known_tags


def test_a_model_without_labels_gets_them(unlabelled_model):
    nlp = spacy.load(unlabelled_model)
    with pytest.raises(GramindError, match="no labels"):
        nlp.get_pipe("gramind_parser").add_label("NP")
    nlp.update(examples(nlp))
    assert nlp.get_pipe("gramind_parser").labels == ("DRUG", "S", "VP")


def test_add_label():
    nlp = spacy_gramind.load()
    parser, before = nlp.get_pipe("gramind_parser"), nlp("The dog saw a cat.")._.trees
    assert [parser.add_label(label) for label in ("DRUG", "DRUG", "NP")] == [1, 0, 0]
    assert nlp("The dog saw a cat.")._.trees == before
    assert "DRUG" in parser.from_bytes(parser.to_bytes()).labels
    with pytest.raises(GramindError, match="without spaces"):
        parser.add_label("two words")


def test_a_label_that_is_added_before_initialize_stays():
    nlp = spacy.blank("de")
    parser = nlp.add_pipe("gramind_parser", config=TAGS_MODEL)
    parser.add_label("RARE")
    nlp.initialize(lambda: examples(nlp))
    assert parser.labels == ("DRUG", "RARE", "S", "VP")


def test_new_tags_leave_the_old_rules_as_they_were():
    nlp = spacy_gramind.load()
    parser = nlp.get_pipe("gramind_parser")
    old = parser.parser.grammar
    parser.update(examples(nlp, [Tree.from_string("(NP (CHEM a) (CHEM b) (MARK ¡))")]))
    new = parser.parser.grammar
    for before, after in list(zip(old.rules, new.rules, strict=False))[::50]:
        assert [*map(old.symbol_name, before.children)] == [*map(new.symbol_name, after.children)]
    assert np.abs(new.root_counts - old.root_counts).sum() == 1
