"""A frozen encoder's states on disk."""

from types import SimpleNamespace

import numpy as np
import psutil

from spacy_gramind.training import states
from spacy_gramind.training.batches import Batch


def test_no_file_stays_open(starter, tmp_path, monkeypatch):
    def rows(trees):
        return [np.full((len(tree.words), 3), len(tree.words)) for tree in trees]

    monkeypatch.setattr(states, "FILE_TREES", 2)
    encoder = SimpleNamespace(fingerprint="a", docs=lambda trees, *_: trees, states=rows)
    before = len(psutil.Process().open_files())
    passages = states.stored_passages(encoder, starter, states.TOKENS, tmp_path)
    assert len(psutil.Process().open_files()) <= before
    assert (Batch.of(passages).documents.encoded == np.concatenate(rows(starter))).all()
