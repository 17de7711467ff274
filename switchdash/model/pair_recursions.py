"""Recursions for a reading that depends on the day's previous reading and on that one's state.

They run over pairs (state at the previous reading, state now), which keeps gaps exact, and in
logarithms, since a pair that is all but impossible now can explain the next reading best.
`log_density[at previous reading, now, day, point]` is 0 at a missing reading.
"""

import numpy as np

from switchdash.model.days import Array
from switchdash.model.recursions import kernel

_NEGLIGIBLE = -37.0  # exp of less is lost beside 1


@kernel
def _log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    if low == -np.inf or low - high < _NEGLIGIBLE:
        return high
    return high + np.log(1.0 + np.exp(low - high))


@kernel
def _forward_day(
    log_density: Array, log_chain: Array, seen: Array, day: int, alpha: Array
) -> float:
    """Fill alpha (points, states, states) with log P(readings so far, pair)."""
    n_states, n_points = log_density.shape[0], log_density.shape[3]
    row = min(day, log_chain.shape[2] - 1)
    alpha[:] = -np.inf
    for now in range(n_states):
        alpha[0, 0, now] = log_chain[0, now, row, 0] + log_density[0, now, day, 0]
    for point in range(1, n_points):
        for before in range(n_states):
            if seen[day, point - 1]:
                total = -np.inf
                for anchor in range(n_states):
                    total = _log_add(total, alpha[point - 1, anchor, before])
                for now in range(n_states):
                    alpha[point, before, now] = total + log_chain[before, now, row, point]
            else:
                for anchor in range(n_states):
                    for now in range(n_states):
                        step = alpha[point - 1, anchor, before] + log_chain[before, now, row, point]
                        alpha[point, anchor, now] = _log_add(alpha[point, anchor, now], step)
        for anchor in range(n_states):
            for now in range(n_states):
                alpha[point, anchor, now] += log_density[anchor, now, day, point]
    total = -np.inf
    for value in alpha[n_points - 1].ravel():
        total = _log_add(total, value)
    return total


@kernel
def filter_pairs(log_density: Array, log_chain: Array, seen: Array) -> Array:
    n_states, _, n_days, n_points = log_density.shape
    filtered = np.empty((n_states, n_days, n_points))
    alpha = np.empty((n_points, n_states, n_states))
    for day in range(n_days):
        _forward_day(log_density, log_chain, seen, day, alpha)
        for point in range(n_points):
            joint = np.exp(alpha[point] - alpha[point].max())
            for now in range(n_states):
                filtered[now, day, point] = joint[:, now].sum() / joint.sum()
    return filtered


@kernel
def smooth_pairs(log_density: Array, log_chain: Array, seen: Array) -> tuple[Array, Array, Array]:
    """Each day's log-likelihood, P(state at previous reading, state now), and P(neighbours)."""
    n_states, _, n_days, n_points = log_density.shape
    log_likelihood = np.empty(n_days)
    links = np.zeros_like(log_density)
    pairs = np.zeros_like(log_density)
    alpha = np.empty((n_points, n_states, n_states))
    for day in range(n_days):
        row = min(day, log_chain.shape[2] - 1)
        log_likelihood[day] = _forward_day(log_density, log_chain, seen, day, alpha)
        for anchor in range(n_states):
            for now in range(n_states):
                links[anchor, now, day, -1] = np.exp(alpha[-1, anchor, now] - log_likelihood[day])
        # Each pair's probability is shared out among the pairs that could have led to it.
        for point in range(n_points - 1, 0, -1):
            for anchor in range(n_states):
                for before in range(n_states):
                    carried = before if seen[day, point - 1] else anchor
                    for now in range(n_states):
                        later = links[carried, now, day, point]
                        if later == 0.0:
                            continue
                        flow = later * np.exp(
                            alpha[point - 1, anchor, before]
                            + log_chain[before, now, row, point]
                            + log_density[carried, now, day, point]
                            - alpha[point, carried, now]
                        )
                        links[anchor, before, day, point - 1] += flow
                        pairs[before, now, day, point] += flow
        for now in range(n_states):
            pairs[0, now, day, 0] = links[0, now, day, 0]
    return log_likelihood, links, pairs


@kernel
def best_path(log_density: Array, log_chain: Array, seen: Array) -> Array:
    """Viterbi's algorithm: the most likely states, (days, points)."""
    n_states, _, n_days, n_points = log_density.shape
    path = np.empty((n_days, n_points), dtype=np.int64)
    score = np.empty((n_points, n_states, n_states))
    origin = np.zeros((n_points, n_states, n_states), dtype=np.int64)
    for day in range(n_days):
        row = min(day, log_chain.shape[2] - 1)
        score[:] = -np.inf
        for now in range(n_states):
            score[0, 0, now] = log_chain[0, now, row, 0] + log_density[0, now, day, 0]
        for point in range(1, n_points):
            for anchor in range(n_states):
                for before in range(n_states):
                    carried = before if seen[day, point - 1] else anchor
                    for now in range(n_states):
                        value = score[point - 1, anchor, before]
                        value += log_chain[before, now, row, point]
                        value += log_density[carried, now, day, point]
                        if value > score[point, carried, now]:
                            score[point, carried, now] = value
                            origin[point, carried, now] = anchor * n_states + before
        pair = np.argmax(score[-1])
        for point in range(n_points - 1, -1, -1):
            path[day, point] = pair % n_states
            pair = origin[point, pair // n_states, pair % n_states]
    return path
