"""A bidirectional LSTM with one matrix product a time step over a length-sorted batch."""

from collections.abc import Callable
from typing import Any

import numpy as np
from thinc.api import Model

from ..arrays import Array
from ..ragged import offsets_of, ranks_within
from .kernels import recurrent
from .kernels.product import Product
from .kernels.quantised import Dense
from .kernels.rows import add_rows, lstm_step, lstm_step_gradient
from .parameters import CPU, add_gradient, compiled, set_param, stored, trainable, uniform
from .threads import both_sides

Sequences = tuple[Array, Array]


def BiLSTM(n_inputs: int, size: int) -> Model[Sequences, Array]:
    """From rows and their sequences' offsets to (rows, 2 * size)."""
    return Model(
        "gramind_bilstm",
        _forward,
        ops=CPU,
        init=_init,
        dims={"nI": n_inputs, "nO": 2 * size},
        params={"W": None, "U": None, "b": None},
    )


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    n_inputs, size = model.get_dim("nI"), model.get_dim("nO") // 2
    bias = np.zeros((2, 4, size))
    bias[:, 1] = 0.5  # start by remembering
    set_param(model, "W", 2 * uniform((2, n_inputs, 4 * size), n_inputs))
    set_param(model, "U", uniform((2, size, 4 * size), size))
    set_param(model, "b", bias.reshape(2, -1))


def _compile(model: Model) -> recurrent.BiLSTM:
    directions = zip(*(stored(model, name) for name in "WUb"), strict=True)
    forward, backward = ((Dense(w, b), Dense(u)) for w, u, b in directions)
    return recurrent.BiLSTM(forward, backward)


class _Schedule:
    """Rows in time-major order. The longest sequences come first in each step."""

    def __init__(self, offsets: Array) -> None:
        lengths = np.diff(offsets)
        order = np.argsort(-lengths, kind="stable")
        active = len(lengths) - np.cumsum(np.bincount(lengths))[:-1]
        times, ranks = np.repeat(np.arange(len(active)), active), ranks_within(active)
        bounds = offsets_of(active)
        self.steps = [
            slice(a, b) for a, b in zip(bounds.tolist(), bounds[1:].tolist(), strict=False)
        ]
        self.rows = (offsets[order][ranks] + times, offsets[order + 1][ranks] - 1 - times)
        #: For each row after the first step, the same sequence's row a step earlier.
        self.earlier = (bounds[times - 1] + ranks)[active[0] :]


def predictor_of(model: Model) -> recurrent.BiLSTM:
    return compiled(model, _compile)


def _forward(model: Model, sequences: Sequences, is_train: bool) -> tuple[Array, Callable]:
    inputs, offsets = sequences
    if not is_train:
        each = np.arange(len(inputs), dtype=np.int32)
        return predictor_of(model)(inputs, offsets, each), lambda d_outputs: None
    schedule = _Schedule(offsets)
    W, U, b = (trainable(model, name) for name in "WUb")
    size = U.shape[1]
    outputs = np.empty((len(inputs), 2, size), np.float32)
    work = len(inputs) * (W[0].size + U[0].size)

    def run(side: int) -> tuple[Array, Array, Array, Array]:
        ordered = inputs[schedule.rows[side]]
        gates = Product(W[side])(ordered)
        gates += b[side]
        cells, hidden = _run(gates, Product(U[side]), schedule)
        outputs[schedule.rows[side], side] = hidden
        return ordered, gates, cells, hidden

    passes = both_sides(run, work)

    def backprop(d_outputs: Array) -> Array:
        dW, dU, db = np.empty_like(W), np.empty_like(U), np.empty_like(b)

        def run_back(side: int) -> Array:
            ordered, gates, cells, hidden = passes[side]
            d_hidden = d_outputs.reshape(-1, 2, size)[schedule.rows[side], side]
            _run_back(gates, cells, d_hidden, Product(U[side].T), schedule)
            state = np.zeros_like(hidden)
            state[schedule.steps[0].stop :] = hidden[schedule.earlier]
            by_gates = Product(gates)
            dW[side], dU[side] = by_gates(ordered.T), by_gates(state.T)
            db[side] = gates.sum(axis=0)
            return Product(W[side].T)(gates)

        d_inputs = np.zeros(inputs.shape, np.float32)
        for rows, d_ordered in zip(schedule.rows, both_sides(run_back, work), strict=True):
            add_rows(d_inputs, rows, d_ordered, np.arange(len(rows)))
        for name, gradient in zip("WUb", (dW, dU, db), strict=True):
            add_gradient(model, name, gradient)
        return d_inputs

    return outputs.reshape(len(inputs), -1), backprop


def _run(gates: Array, from_hidden: Product, schedule: _Schedule) -> tuple[Array, Array]:
    cells, hidden = np.empty((2, len(gates), gates.shape[1] // 4), np.float32)
    before, state = np.zeros_like(cells[schedule.steps[0]]), None
    for step in schedule.steps:
        if state is not None:
            from_hidden(state[: step.stop - step.start], gates[step])
        lstm_step(gates[step], before, cells[step], hidden[step])
        before, state = cells[step], hidden[step]
    return cells, hidden


def _run_back(
    gates: Array, cells: Array, d_hidden: Array, transposed: Product, schedule: _Schedule
) -> None:
    """Leave the gradient of the gates in their place."""
    steps = schedule.steps
    d_cells, nothing = np.zeros((2, *cells[steps[0]].shape), np.float32)
    for time in reversed(range(len(steps))):
        step = steps[time]
        before = cells[steps[time - 1]] if time else nothing
        lstm_step_gradient(gates[step], before, cells[step], d_hidden[step], d_cells)
        if time:
            transposed(gates[step], d_hidden[steps[time - 1]][: step.stop - step.start])
