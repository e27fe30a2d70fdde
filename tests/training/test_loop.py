"""The one loop: saving, going on after a kill, and keeping the best model."""

import gc
import random

import numpy as np
import pytest
import spacy

from spacy_gramind.errors import Stopped
from spacy_gramind.progress import Watcher
from spacy_gramind.training import checkpoints, trainers
from spacy_gramind.training.plan import Plan
from spacy_gramind.training.running import Files, train

from ..helpers import STARTER, TINY_NETWORK, gramind, ok, stopped_at


@pytest.fixture
def command(tmp_path):
    (tmp_path / "tiny.cfg").write_text(TINY_NETWORK)
    return "train", STARTER / "train.ptb", "--config", tmp_path / "tiny.cfg", "--epochs", 1


def test_a_stopped_run_goes_on(command, tmp_path):
    with stopped_at(trainers.ParserTrainer, 40):
        gramind(*command, "-o", tmp_path / "stopped")
    assert not (tmp_path / "stopped").exists() and (tmp_path / "stopped.gramind-work").exists()
    with stopped_at(trainers.ParserTrainer, None) as steps, stopped_at(trainers.TaggerTrainer, 1):
        ok(*command, "-o", tmp_path / "stopped")
    assert len(steps) == 100 - 39 and not (tmp_path / "stopped.gramind-work").exists()
    ok(*command, "-o", tmp_path / "whole")
    resumed, whole = (spacy.load(tmp_path / name) for name in ("stopped", "whole"))
    text = "The dog chased a ball. We saw the old man in the garden."
    assert resumed(text)._.trees == whole(text)._.trees


def test_another_run_does_not_go_on_from_it(command, tmp_path):
    options = ("--no-tagger", "-o", tmp_path / "model")
    with stopped_at(trainers.ParserTrainer, 40):
        gramind(*command, *options)
    with stopped_at(trainers.ParserTrainer, None) as steps:
        ok(*command, *options, "--ignore-labels")
    assert len(steps) == 100


def test_a_damaged_checkpoint_is_named(command, tmp_path, monkeypatch):
    options = ("--no-tagger", "-o", tmp_path / "model", "--work", tmp_path / "work")
    monkeypatch.setattr(checkpoints, "SECONDS_BETWEEN_SAVES", 0)
    ok(*command, *options)
    (path,) = (tmp_path / "work").iterdir()
    path.write_bytes(b"junk")
    assert f"{path} is damaged" in gramind(*command, *options).err


@pytest.mark.parametrize("dev, kept", [(["--dev", STARTER / "dev.ptb"], 1), ([], 4)])
def test_with_dev_trees_the_best_model_is_kept(command, tmp_path, monkeypatch, dev, kept):
    seen = []

    def score(self, batch):
        seen.append(self.model.get_ref("scorer").get_param("labels").copy())
        return 90.0 if len(seen) == 2 else 50.0

    monkeypatch.setattr(trainers.ParserTrainer, "score", score)
    ok(*command, "--no-tagger", *dev, "-o", tmp_path / "model")
    scorer = spacy.load(tmp_path / "model").get_pipe("gramind_parser").model.get_ref("scorer")
    assert [(own == scorer.get_param("labels")).all() for own in seen].index(True) == kept


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_run_that_diverges_says_so(command, tmp_path):
    (tmp_path / "tiny.cfg").write_text(TINY_NETWORK.replace("0.003", "1e30"))
    assert "Training diverged" in gramind(*command, "--no-tagger", "-o", tmp_path / "model").err


def test_the_library_call_reports_stops_and_leaves_no_trace(command, tmp_path, capsys):
    def state():
        return random.getstate(), np.random.get_state()[1].tolist(), gc.get_freeze_count()

    gc.unfreeze()
    before, steps, lines = state(), [], []
    files, plan = Files([STARTER / "dev.ptb"]), Plan(command[3], no_tagger=True, epochs=1)
    with pytest.raises(Stopped):
        train(
            files,
            plan,
            tmp_path / "a",
            watcher=Watcher(steps.append, lines.append, lambda: len(steps) > 24),
        )
    assert state() == before and not (tmp_path / "a").exists()
    assert [step.done for step in steps] == list(range(1, 26)) and steps[-1].score is not None
    assert lines[0].startswith("Read 23 trees") and not capsys.readouterr().err
    assert "gramind_parser" in train(files, plan, tmp_path / "a").pipe_names and state() == before
