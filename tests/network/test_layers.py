"""The kernels against NumPy, and the gradients against finite differences."""

from functools import partial

import numpy as np
import pytest
from scipy.special import expit
from thinc.api import Adam, fix_random_seed

from spacy_gramind import GramindError
from spacy_gramind.chart.cells import all_spans, span_index
from spacy_gramind.network import lstm, span_scorer, threads
from spacy_gramind.network.embed import word_keys
from spacy_gramind.network.kernels.choice import KERNELS, using
from spacy_gramind.network.kernels.product import Product
from spacy_gramind.network.kernels.quantised import Dense
from spacy_gramind.network.kernels.rows import SpanTable, add_rows
from spacy_gramind.network.optimizer import SparseAdam
from spacy_gramind.ragged import offsets_of

OFFSETS = np.array([0, 2, 7, 8], np.int32)


def normal(*shape):
    return np.random.normal(size=shape).astype("f")


@pytest.fixture(autouse=True)
def exact(monkeypatch):
    fix_random_seed(0)
    for module in (lstm, span_scorer):
        monkeypatch.setattr(module, "Product", partial(Product, exact=True))


@pytest.mark.parametrize(
    "rows, inputs, outputs", [(1, 1, 1), (13, 37, 70), (200, 64, 128), (3, 2500, 5)]
)
def test_products(rows, inputs, outputs):
    x, weights, bias = normal(rows, inputs), normal(inputs, outputs), normal(outputs)
    results = []
    for name in KERNELS:
        with using(name):
            results.append(Dense(weights, bias)(x))
    assert all((result == results[0]).all() for result in results)
    assert (Dense(weights, bias)(x[-1:]) == results[0][-1:]).all()
    assert np.abs(results[0] - x @ weights - bias).max() < 0.08 * inputs**0.5
    assert np.abs(Product(weights)(x, x @ weights) - 2 * x @ weights).max() < 0.02 * inputs**0.5


@pytest.mark.parametrize("name", KERNELS)
def test_the_largest_sums_are_exact(name):
    with using(name):
        result = Dense(np.ones((5000, 2), "f") * np.array([1, -1], "f"))(np.ones((1, 5000), "f"))
    assert result[0] == pytest.approx([5000, -5000], rel=1e-6)


def plain_lstm(rows, W, U, b):
    hidden = cell = np.zeros(len(U))
    for row in rows:
        i, f, o, g = np.split(row @ W + hidden @ U + b, 4)
        cell = expit(f) * cell + expit(i) * np.tanh(g)
        hidden = expit(o) * np.tanh(cell)
        yield hidden


def test_a_second_thread_changes_no_bit(monkeypatch):
    model, rows, d_outputs = lstm.BiLSTM(5, 3).initialize(), normal(8, 5), normal(8, 6)
    monkeypatch.setattr(threads, "_LEAST_WORK", 0)
    results = []
    for may in (False, True):
        monkeypatch.setattr(threads, "may_use_threads", lambda may=may: may)
        own = model.copy()
        outputs, backprop = own.begin_update((rows, OFFSETS))
        arrays = outputs, backprop(d_outputs), *map(own.get_grad, "WUb")
        results.append([array.tobytes() for array in arrays])
    assert results[0] == results[1]


def test_the_lstm_in_training_and_in_prediction():
    model, rows = lstm.BiLSTM(5, 3).initialize(), normal(8, 5)
    forward, backward = zip(*(model.get_param(name) for name in "WUb"), strict=True)
    expected = np.vstack(
        [
            np.hstack([list(plain_lstm(x, *forward)), list(plain_lstm(x[::-1], *backward))[::-1]])
            for x in np.split(rows, OFFSETS[1:-1])
        ]
    )
    assert model.begin_update((rows, OFFSETS))[0] == pytest.approx(expected, abs=1e-3)
    assert model.predict((rows, OFFSETS)) == pytest.approx(expected, abs=0.03)
    picks = np.array([1, 0, 1, 1, 2, 0, 2, 1], "i4")
    by_kind = lstm.predictor_of(model)(rows[:3], OFFSETS, picks)
    assert (by_kind == model.predict((rows[picks], OFFSETS))).all()


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("n_sequences", [1, 7, 100, 900])
def test_a_sequence_has_the_same_states_in_any_batch(kernel, n_sequences):
    offsets = offsets_of(np.random.randint(1, 12 if n_sequences > 1 else 900, n_sequences))
    rows, wanted = normal(offsets[-1], 38), np.random.random(offsets[-1]) < 0.3
    with using(kernel):
        model = lstm.BiLSTM(38, 19).initialize()
        parts = np.split(rows, offsets[1:-1])
        expected = rows + np.vstack([model.predict((x, offsets_of([len(x)]))) for x in parts])
        lstm.predictor_of(model).add_to(whole := rows.copy(), offsets)
        lstm.predictor_of(model).add_to(rows, offsets, wanted)
    assert (whole == expected).all() and (rows[wanted] == expected[wanted]).all()


def assert_gradients(model, rows, loss, d_rows):
    pairs = [(rows, d_rows), *((model.get_param(n), model.get_grad(n)) for n in model.param_names)]
    for values, gradient in pairs:
        direction = 1e-3 * normal(*values.shape)
        values += direction
        above = loss()
        values -= 2 * direction
        below = loss()
        values += direction
        assert (above - below) / 2 == pytest.approx(
            (gradient * direction).sum(), rel=0.03, abs=2e-5
        )


def test_lstm_gradients():
    model, rows, weights = lstm.BiLSTM(5, 3).initialize(), normal(8, 5), normal(8, 6)
    d_rows = model.begin_update((rows, OFFSETS))[1](weights)
    assert_gradients(
        model, rows, lambda: (model.begin_update((rows, OFFSETS))[0] * weights).sum(), d_rows
    )


def test_span_scorer_gradients():
    model, rows = span_scorer.SpanScorer(6), normal(8, 4)
    model.set_dim("nI", 4)
    model.attrs.update(n_categories=3, n_labels=2)
    request = span_scorer.Request(rows, OFFSETS, np.array([0, 2, 3, 7]), np.array([2, 7, 4, 8]))
    scores, backprop = model.initialize().begin_update(request)
    weights = span_scorer.SpanScores(*(normal(*part.shape) for part in scores))

    def loss():
        return sum(
            (a * b).sum() for a, b in zip(model.begin_update(request)[0], weights, strict=True)
        )

    assert_gradients(model, rows, loss, backprop(weights))


def test_span_scores_come_in_the_order_of_all_spans():
    shares, outside, length, weights = normal(8, 20), normal(2, 5), normal(3, 5), normal(5)
    first, before, last, after = np.hsplit(shares.copy(), 4)
    before[OFFSETS[1:] - 1], after[OFFSETS[:-1]] = outside
    left, right = first + np.roll(before, 1, 0), last + np.roll(after, -1, 0)
    lengths = np.diff(OFFSETS)
    starts, ends = all_spans(lengths)
    vectors = (left[starts] + right[ends - 1] + length[np.minimum(ends - starts, 3) - 1]).clip(0)
    assert SpanTable(shares, outside, length, OFFSETS).scores(weights) == pytest.approx(
        vectors @ weights, abs=1e-5
    )
    assert span_index(lengths, starts, ends).tolist() == list(range(11))


def test_sparse_adam_is_adam_on_the_rows_with_a_gradient():
    start, gradient = normal(3, 4), normal(3, 4) * np.array([[1], [0], [1]], "f")
    ours, _ = SparseAdam(0.1, L2=0.0, grad_clip=0.0)((0, "W"), start.copy(), gradient.copy())
    theirs, _ = Adam(0.1, L2=0.0, grad_clip=0.0)((0, "W"), start.copy(), gradient.copy())
    assert ours == pytest.approx(theirs, abs=1e-4)
    assert (ours[1] == start[1]).all()


def test_quotes_and_brackets_of_any_style_look_alike():
    keys = word_keys(["“", "``", '"', "n’t", "n't", "[", "("]).tolist()
    assert keys[0] == keys[1] == keys[2] and keys[3] == keys[4] and keys[5] == keys[6]


def test_the_kernels_check_their_arrays():
    for call in (
        lambda: add_rows(normal(2, 3), np.array([2]), normal(2, 3), np.array([0])),
        lambda: Dense(normal(4, 4))(normal(2, 5)),
        lambda: SpanTable(normal(5, 8), normal(2, 2), normal(1, 2), OFFSETS),
        lambda: SpanTable(normal(8, 8), normal(2, 2), normal(1, 2), OFFSETS).vectors([7], [9]),
    ):
        with pytest.raises(GramindError, match="do not fit together"):
            call()
    with pytest.raises(GramindError, match="damaged"):
        Dense(np.full((2, 2), np.nan))
