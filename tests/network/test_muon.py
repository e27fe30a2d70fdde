import numpy as np
import pytest

from spacy_gramind.network.optimizer import orthogonalised
from spacy_gramind.registry import make_optimizer


@pytest.mark.parametrize("shape", [(24, 64), (64, 24)])
def test_every_direction_comes_out_about_equally_long(shape):
    rng = np.random.default_rng(0)
    left, _, right = np.linalg.svd(rng.normal(size=shape), full_matrices=False)
    found = (
        left.T @ orthogonalised((left * np.geomspace(1, 0.02, 24) @ right).astype("f")) @ right.T
    )
    assert ((np.diag(found) > 0.6) & (np.diag(found) < 1.3)).all()
    assert np.abs(found - np.diag(np.diag(found))).max() < 0.15


def test_no_gradient_gives_no_step():
    assert not orthogonalised(np.zeros((8, 16), "f")).any()


def error_after_training(name, shape, **settings):
    """Least squares on inputs that are much alike, which Adam is slow at."""
    rng, optimizer = np.random.default_rng(0), make_optimizer(0.02, L2=0, **settings)
    inputs = rng.normal(size=(200, 32)) + 8 * rng.normal(size=(200, 1))
    wanted, weights = 0.3 * rng.normal(size=shape), np.zeros(shape, "f")
    for _ in range(60):
        gradient = (inputs.T @ inputs @ (weights - wanted)).astype("f")
        weights, gradient = optimizer((0, name), weights, gradient)
        assert not gradient.any()
    return np.abs(weights - wanted).mean()


@pytest.mark.parametrize("name, shape", [("boundaries", (32, 64)), ("U", (2, 32, 64))])
def test_a_large_matrix_learns_in_fewer_steps(name, shape):
    assert (
        error_after_training(name, shape, muon_factor=0.5) < error_after_training(name, shape) / 2
    )


def test_embeddings_still_learn_by_adam():
    shape = (32, 64)
    assert error_after_training("E", shape, muon_factor=0.5) == error_after_training("E", shape)
