"""Multinomial logistic regression on expected counts. State 0 is the reference."""

import numpy as np

from switchdash.model.days import Array

# No probability reaches 0, so a transition never seen in the fit leaves new days a likelihood.
SMALLEST_LOGIT = -60.0


def probabilities(coefficients: Array, features: Array) -> Array:
    """(states, rows), from coefficients (states − 1, columns) and features (columns, rows)."""
    logits = np.zeros((len(coefficients) + 1, features.shape[1]))
    logits[1:] = coefficients @ features
    logits -= logits.max(axis=0)
    odds = np.exp(np.maximum(logits, SMALLEST_LOGIT, out=logits), out=logits)
    return odds / odds.sum(axis=0)


def score(chances: Array, features: Array, counts: Array) -> Array:
    return (counts - chances * counts.sum(axis=0))[1:] @ features.T


def information(chances: Array, features: Array, counts: Array) -> Array:
    free, columns = len(chances) - 1, len(features)
    total = counts.sum(axis=0)
    blocks = np.empty((free, columns, free, columns))
    for a in range(free):
        for b in range(a + 1):
            weight = total * chances[a + 1] * ((a == b) - chances[b + 1])
            blocks[a, :, b] = blocks[b, :, a] = (features * weight) @ features.T
    return blocks.reshape(free * columns, free * columns)


def newton_step(coefficients: Array, features: Array, counts: Array, ridge: Array) -> Array:
    """One step, halved until it gains: enough for ECM, whose next iteration takes another."""

    def objective(chances: Array, at: Array) -> float:
        return float(np.vdot(counts, np.log(chances)) - 0.5 * (ridge * at**2).sum())

    chances = probabilities(coefficients, features)
    start = objective(chances, coefficients)
    gradient = score(chances, features, counts) - ridge * coefficients
    # The damping keeps the step finite when a covariate separates the states perfectly.
    damping = np.diag(np.tile(ridge + 1e-9, len(coefficients)))
    step = np.linalg.solve(information(chances, features, counts) + damping, gradient.ravel())
    step = step.reshape(coefficients.shape)
    for _ in range(40):
        trial = coefficients + step
        if objective(probabilities(trial, features), trial) >= start:
            return trial
        step /= 2
        if np.vdot(step, gradient) < 1e-12:
            break
    return coefficients
