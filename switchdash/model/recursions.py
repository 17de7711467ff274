"""Forward-backward for readings that are independent given the states.

`chain[from, to, day, point]` is the probability of a state given the one before. At a day's first
point every row holds the initial distribution. The day axis has length 1 if all days share it.
"""

import numpy as np
from numba import njit

from switchdash.model.days import Array

kernel = njit(cache=True, nogil=True, error_model="numpy")


@kernel
def forward(density: Array, chain: Array) -> tuple[Array, Array]:
    """Filtered probabilities (states, days, points) and each reading's predictive density."""
    n_states, n_days, n_points = density.shape
    filtered = np.empty_like(density)
    norm = np.zeros((n_days, n_points))
    for day in range(n_days):
        row = min(day, chain.shape[2] - 1)
        for point in range(n_points):
            total = 0.0
            for to in range(n_states):
                prior = chain[0, to, row, 0]
                if point > 0:
                    prior = 0.0
                    for before in range(n_states):
                        prior += filtered[before, day, point - 1] * chain[before, to, row, point]
                joint = prior * density[to, day, point]
                filtered[to, day, point] = joint
                total += joint
            norm[day, point] = total
            for to in range(n_states):
                filtered[to, day, point] /= total
    return filtered, norm


@kernel
def backward(density: Array, chain: Array, filtered: Array, norm: Array) -> tuple[Array, Array]:
    """Smoothed probabilities of states and of neighbouring pairs, as in `Posterior`."""
    n_states, n_days, n_points = density.shape
    marginals = np.empty_like(density)
    pairs = np.empty((n_states, n_states, n_days, n_points))
    future = np.empty(n_states)
    onward = np.empty(n_states)
    for day in range(n_days):
        row = min(day, chain.shape[2] - 1)
        future[:] = 1.0
        for point in range(n_points - 1, 0, -1):
            for to in range(n_states):
                marginals[to, day, point] = filtered[to, day, point] * future[to]
                onward[to] = density[to, day, point] * future[to] / norm[day, point]
            for before in range(n_states):
                total = 0.0
                for to in range(n_states):
                    step = chain[before, to, row, point] * onward[to]
                    pairs[before, to, day, point] = filtered[before, day, point - 1] * step
                    total += step
                future[before] = total
        for to in range(n_states):
            marginals[to, day, 0] = filtered[to, day, 0] * future[to]
            for before in range(n_states):
                pairs[before, to, day, 0] = marginals[to, day, 0] / n_states
    return marginals, pairs
