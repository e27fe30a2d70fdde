"""The last step of the small English model."""

import pytest

from scripts.english import other_tags
from spacy_gramind.pipeline.loading import blank
from spacy_gramind.training.trainers import ParserTrainer

from ..helpers import stopped_at

TREE = "(S (NP-SBJ (PRP We)) (VP (MD must) (VP (VB drain) (NP (DT the) (NN rice)))) (. .))\n"


def test_commands_keep_their_true_tags_and_are_read_with_the_other_taggers(tmp_path, monkeypatch):
    nouns = blank("en")
    nouns.add_pipe("attribute_ruler").add([[{}]], {"TAG": "NN"})
    nouns.to_disk(tmp_path / "nouns")
    (tmp_path / "trees.ptb").write_text(TREE * 4)
    stages = []
    monkeypatch.setattr(other_tags, "fit", stages.append)
    other_tags.main("en", [tmp_path / "trees.ptb"], tmp_path / "out", str(tmp_path / "nouns"))
    commands = [own for own in stages[0].passages if own.trees[0].words[0] != "We"]
    guessed = [own for own in commands if own.guesses == ["NN"] * len(own)]
    assert len(guessed) >= 8
    assert all("VB" in own.trees[0].tags for own in guessed)
    assert any(own.guesses is None for own in stages[0].passages)


def test_a_stopped_run_goes_on(tmp_path):
    (tmp_path / "trees.ptb").write_text(TREE * 4)
    arguments = "en", [tmp_path / "trees.ptb"], tmp_path / "out", "en"
    with stopped_at(ParserTrainer, 2), pytest.raises(KeyboardInterrupt):
        other_tags.main(*arguments)
    with stopped_at(ParserTrainer, None) as steps:
        other_tags.main(*arguments)
    assert len(steps) == 100 - 1
    assert (tmp_path / "out").exists() and not (tmp_path / "out.gramind-work").exists()
