"""A frozen encoder's states on disk."""

import os
from types import SimpleNamespace

import numpy as np
import pytest

from spacy_gramind.training import states
from spacy_gramind.training.batches import Batch


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="counts open files in /dev/fd")  # noqa: PTH112
def test_no_file_stays_open(starter, tmp_path, monkeypatch):
    def rows(trees):
        return [np.full((len(tree.words), 3), len(tree.words)) for tree in trees]

    monkeypatch.setattr(states, "FILE_TREES", 2)
    encoder = SimpleNamespace(fingerprint="a", docs=lambda trees, *_: trees, states=rows)
    before = len(os.listdir("/dev/fd"))  # noqa: PTH208
    passages = states.stored_passages(encoder, starter, states.TOKENS, tmp_path)
    assert len(os.listdir("/dev/fd")) <= before  # noqa: PTH208
    assert (Batch.of(passages).documents.encoded == np.concatenate(rows(starter))).all()
