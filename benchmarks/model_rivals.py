"""What an iteration of ours is timed against."""

import logging
from collections.abc import Callable
from itertools import product

import numpy as np
from hmmlearn.hmm import GaussianHMM

from switchdash.model.result import FitResult


def hmmlearn_fit(y: np.ndarray, n_iterations: int) -> None:
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    model = GaussianHMM(
        2, implementation="scaling", n_iter=n_iterations, tol=-np.inf, random_state=0
    )
    model.fit(y.reshape(-1, 1), [y.shape[1]] * len(y))
    assert model.monitor_.iter == n_iterations


def enumeration(y: np.ndarray, fitted: FitResult) -> Callable[[], tuple[np.ndarray, ...]]:
    """The Markov random-intercept E-step over all paths, as matrix products, with no M-step.

    It is the fastest plain form that we know: the days × paths table is its only large array.
    """
    n_points, (low, high), given = y.shape[1], fitted.functions, fitted.parameters
    paths = np.array(list(product((0, 1), repeat=n_points)))
    moves = np.eye(4)[2 * paths[:, :-1] + paths[:, 1:]].sum(axis=1)
    statistics = np.c_[paths, moves]

    def e_step() -> tuple[np.ndarray, ...]:
        covariance = given["sigma2"] * np.eye(n_points) + given["tau2"]
        precision, errors, steps = np.linalg.inv(covariance), y - low, paths * (high - low)
        log_prior = np.log(given["pi"])[paths[:, 0]] + moves @ np.log(given["transition"]).ravel()
        table = errors @ precision @ steps.T
        table += log_prior - np.vecdot(steps @ precision, steps) / 2
        peak = table.max(axis=1)
        table -= peak[:, None]
        total = np.exp(table, out=table).sum(axis=1)
        rest = np.vecdot(errors @ precision, errors) + np.linalg.slogdet(2 * np.pi * covariance)[1]
        return peak + np.log(total) - rest / 2, table @ statistics / total[:, None]

    assert np.allclose(e_step()[0], fitted.model.log_likelihood(y), rtol=0, atol=1e-6)
    return e_step
