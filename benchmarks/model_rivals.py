"""What an iteration of ours is timed against."""

import logging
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


class Enumeration:
    """The Markov random-intercept E-step over all paths, vectorised in two ways; no M-step."""

    def __init__(self, y: np.ndarray, fitted: FitResult) -> None:
        given, self.y, self.functions = fitted.parameters, y, fitted.functions
        self.paths = paths = np.array(list(product((0, 1), repeat=y.shape[1])))
        moves = np.eye(4)[2 * paths[:, :-1] + paths[:, 1:]].sum(axis=1)
        self.statistics = np.c_[paths, moves]
        covariance = given["sigma2"] * np.eye(y.shape[1]) + given["tau2"]
        self.precision = np.linalg.inv(covariance)
        self.log_prior = (
            np.log(given["pi"])[paths[:, 0]] + moves @ np.log(given["transition"]).ravel()
        )
        self.log_prior -= np.linalg.slogdet(2 * np.pi * covariance)[1] / 2
        for e_step in (self.as_written, self.expanded):
            assert np.allclose(e_step()[0], fitted.model.log_likelihood(y), rtol=0, atol=1e-6)

    def as_written(self) -> tuple[np.ndarray, np.ndarray]:
        """The paper's formula, on an array of every day's errors under every path."""
        errors = self.y[:, None] - np.choose(self.paths, self.functions)
        return self._summed(self.log_prior - np.vecdot(errors @ self.precision, errors) / 2)

    def expanded(self) -> tuple[np.ndarray, np.ndarray]:
        """The quadratic multiplied out into one matrix product: the fastest form that we know."""
        low, high = self.functions
        errors, steps = self.y - low, self.paths * (high - low)
        table = errors @ self.precision @ steps.T
        table += self.log_prior - np.vecdot(steps @ self.precision, steps) / 2
        log_mass, expected = self._summed(table)
        return log_mass - np.vecdot(errors @ self.precision, errors) / 2, expected

    def _summed(self, table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        peak = table.max(axis=1)
        table -= peak[:, None]
        total = np.exp(table, out=table).sum(axis=1)
        return peak + np.log(total), table @ self.statistics / total[:, None]
