"""Multinomial logistic regression on expected counts. State 0 is the reference."""

import numpy as np

from switchdash.model.days import Array
from switchdash.model.jit import kernel
from switchdash.model.lanes import (
    WIDTH,
    add_to,
    exp,
    lane_sum,
    larger,
    load,
    load_days,
    spread,
    store,
    store_days,
)

# No probability reaches 0, so a transition never seen in the fit leaves new days a likelihood.
SMALLEST_LOGIT = -60.0
# The curvature changes at most e^r-fold when no log odds move by more than r, so a Newton step
# gains whenever e^r < 1 + r + r², which holds up to r = 1.79.
SAFE_MOVE = 1.75


def probabilities(coefficients: Array, features: Array) -> Array:
    """(states, rows), from coefficients (states − 1, columns) and features (columns, rows)."""
    return softmax(np.dot(coefficients, features))


@kernel
def softmax(free_logits: Array) -> Array:
    """(states, rows), from the log odds of every state but the first."""
    n_free, n_rows = free_logits.shape
    logits = free_logits.reshape(n_free, n_rows, 1)
    chances = np.empty((n_free + 1, n_rows, 1))
    odds = np.empty((n_free + 1, WIDTH))
    for row in range(0, n_rows, WIDTH):
        peak = total = spread(0.0)
        for state in range(n_free):
            peak = larger(peak, load_days(logits, (state, row, 0)))
        for state in range(n_free + 1):
            own = load_days(logits, (state - 1, row, 0)) if state else spread(0.0)
            own = exp(larger(own - peak, SMALLEST_LOGIT))
            store(odds, (state,), own)
            total += own
        for state in range(n_free + 1):
            store_days(chances, (state, row, 0), load(odds, (state,)) / total)
    return chances.reshape(n_free + 1, n_rows)


def score(chances: Array, features: Array, counts: Array) -> Array:
    return (counts[1:] - chances[1:] * counts.sum(axis=0)) @ features.T


def information(chances: Array, features: Array, counts: Array) -> Array:
    free, columns = len(chances) - 1, len(features)
    total = counts.sum(axis=0)
    blocks = np.empty((free, columns, free, columns))
    for a in range(free):
        for b in range(a + 1):
            weight = total * chances[a + 1] * ((a == b) - chances[b + 1])
            blocks[a, :, b] = blocks[b, :, a] = _weighted_gram(
                np.ascontiguousarray(features), weight
            )
    return blocks.reshape(free * columns, free * columns)


@kernel
def _weighted_gram(features: Array, weight: Array) -> Array:
    """BLAS takes several times as long over so few columns."""
    n_columns, n_rows = features.shape
    sums, gram = np.zeros((n_columns, n_columns, WIDTH)), np.empty((n_columns, n_columns))
    whole = n_rows - n_rows % (2 * WIDTH)
    for row in range(0, whole, 2 * WIDTH):
        for i in range(n_columns):
            first = load(features, (i, row)) * load(weight, (row,))
            second = load(features, (i, row + WIDTH)) * load(weight, (row + WIDTH,))
            for k in range(i + 1):
                products = first * load(features, (k, row)) + second * load(
                    features, (k, row + WIDTH)
                )
                add_to(sums, (i, k), products)
    for i in range(n_columns):
        for k in range(i + 1):
            total = lane_sum(load(sums, (i, k)))
            for row in range(whole, n_rows):
                total += features[i, row] * features[k, row] * weight[row]
            gram[i, k] = gram[k, i] = total
    return gram


def newton_step(coefficients: Array, features: Array, counts: Array, ridge: Array) -> Array:
    """One step, halved until it gains: enough for ECM, whose next iteration takes another."""

    def objective(chances: Array, at: Array) -> float:
        return float(np.vdot(counts, np.log(chances)) - 0.5 * (ridge * at**2).sum())

    chances = probabilities(coefficients, features)
    gradient = score(chances, features, counts) - ridge * coefficients
    # The damping keeps the step finite when a covariate separates the states perfectly.
    damping = np.diag(np.tile(ridge + 1e-9, len(coefficients)))
    step = np.linalg.solve(information(chances, features, counts) + damping, gradient.ravel())
    step = step.reshape(coefficients.shape)
    moves = np.dot(step, features)
    if max(moves.max(), 0) - min(moves.min(), 0) < SAFE_MOVE:
        return coefficients + step
    start = objective(chances, coefficients)
    for _ in range(40):
        trial = coefficients + step
        if objective(probabilities(trial, features), trial) >= start:
            return trial
        step /= 2
        if np.vdot(step, gradient) < 1e-12:
            break
    return coefficients
