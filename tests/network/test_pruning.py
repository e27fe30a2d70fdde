import numpy as np
import pytest

from spacy_gramind import GramindError
from spacy_gramind.registry import make_optimizer


def zero_tiles(weights):
    return ~weights.reshape(-1, 8, weights.shape[-1] // 16, 16).any(axis=(1, 3))


def history(name, shape, slopes=1.0, muon=0.0):
    rng, optimizer = np.random.default_rng(0), make_optimizer(0.01, 0, 0.98, 0, 1, 0.5, 10, muon)
    weights = rng.normal(size=shape).astype("f")
    for _ in range(15):
        weights, _ = optimizer((0, name), weights, (slopes * rng.normal(size=shape)).astype("f"))
        yield zero_tiles(weights)


@pytest.mark.parametrize("muon", [0.0, 0.3])
def test_tiles_go_by_degrees_and_stay_gone(muon):
    steps = list(history("U", (2, 32, 64), muon=muon))
    assert steps[0].mean() == 0 < steps[3].mean() < steps[10].mean() == steps[-1].mean() == 0.5
    assert all((after >= before).all() for before, after in zip(steps, steps[1:], strict=False))


def test_the_tiles_that_the_loss_depends_on_are_kept():
    *_, last = history("boundaries", (32, 64), np.repeat([10.0, 0.1], 32))
    assert last[:, 2:].all() and not last[:, :2].any()


@pytest.mark.parametrize("name", ["E", "W", "labels"])
def test_other_matrices_stay_whole(name):
    assert not any(step.any() for step in history(name, (32, 64)))


def test_a_share_of_one_is_refused():
    with pytest.raises(GramindError, match="share"):
        make_optimizer(0.01, pruned_share=1.0)
