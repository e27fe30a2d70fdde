"""A tuned pipeline, stored as its changes."""

import numpy as np
import pytest
import spacy

from scripts.english import changes
from spacy_gramind.pipeline.transformers import torch_module

from ..helpers import FIXTURES, ok

pytest.importorskip("spacy_curated_transformers", reason="needs the `trf` extra")
START, TREE = FIXTURES / "format3" / "transformer", "(S (PET (DT The) (ANIMAL dog)) (VBD slept))"


def weights(folder):
    module = torch_module(spacy.load(folder).get_pipe("transformer"))
    return np.concatenate([own.detach().numpy().ravel() for own in module.parameters()])


def test_a_tuned_pipeline_comes_back_with_its_new_tags_and_labels(tmp_path):
    trees, tuned, file, back = (tmp_path / name for name in ("t.ptb", "tuned", "c.npz", "back"))
    trees.write_text(f"{TREE}\n" * 5)
    ok("train", trees, "--from", START, "--tuned-layers", 1, "-o", tuned)
    changes.pack(str(START), str(tuned), file)
    changes.unpack(str(START), file, back)
    assert str(spacy.load(back)("The dog slept")._.trees[0]) == TREE
    before, exact, rough = map(weights, (START, tuned, back))
    assert 0 < np.linalg.norm(rough - exact) < 0.5 * np.linalg.norm(exact - before)
    with pytest.raises(SystemExit, match="another transformer"):
        changes.unpack(str(tuned), file, tmp_path / "twice")
