"""Cross-validation of one-state curves on blocks of whole days.

Neighbouring days share their errors, so leaving out one day at a time rewards a season term that
chases them.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import cho_solve
from scipy.optimize import minimize

from switchdash.model.curves.terms import TermCurves
from switchdash.model.curves.terms_gram import design_of, grams
from switchdash.model.days import Array, Days
from switchdash.model.posterior import Weights

# Moving a log smoothing by 1 must lower the held-out squared error by half a per cent.
EVIDENCE = 100.0
MOST_TRIALS = 3
FARTHEST_MOVE = 4.0


class BlockFolds:
    """Least squares on all folds but one, for each fold in turn."""

    def __init__(self, days: Days, curves: TermCurves, fold: Array) -> None:
        self.days, self.fold, self.curves = days, fold, curves
        seen = days.seen[None].astype(float)
        self._grams = grams(days, Weights(seen, seen), curves.upper, fold)
        self._gram = self._grams.sum(axis=0)
        self._factors: list[tuple[Array, bool]] = []

    def choose_smoothing(self, values: Array) -> None:
        """Move each group's smoothing from its default as far as the held-out blocks support."""
        default, pulls = self.curves, self._pulls(values - self.curves.level)
        total = float(((values - default.level)[self.days.seen] ** 2).sum())
        least = np.inf

        def cost(move: Array) -> tuple[float, Array]:
            nonlocal least
            curves = replace(default, smoothing=default.smoothing * np.exp(move))
            factors = self._factorise(curves)
            loss, slopes = self._loss(curves, factors, pulls)
            loss = max(loss + total, 1e-9 * total)
            value = EVIDENCE * np.log(loss / total) + move @ move / 2
            if value < least:
                least, self.curves, self._factors = value, curves, factors
            return value, EVIDENCE * slopes / loss + move

        start = np.zeros(len(default.smoothing))
        bounds = [(-FARTHEST_MOVE, FARTHEST_MOVE)] * len(start)
        options = {"maxfun": MOST_TRIALS, "maxls": MOST_TRIALS, "gtol": 0.3}
        minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)

    def fitted(self, values: Array) -> tuple[TermCurves, Array]:
        """The curve through all days, and each day's prediction from the other folds."""
        level = float(values[self.days.seen].mean())
        pulls = self._pulls(values - level)
        self._factors = self._factors or self._factorise(self.curves)
        whole = cho_solve(self.curves.factor(self._gram), pulls.sum(axis=0), check_finite=False)
        held_out = np.empty(self.days.shape)
        for fold, (factor, pull) in enumerate(zip(self._factors, pulls, strict=True)):
            coefficients = cho_solve(factor, pulls.sum(axis=0) - pull, check_finite=False)
            curve = (design_of(self.days) @ coefficients).reshape(self.days.shape)
            held_out[self.fold == fold] = level + curve[self.fold == fold]
        return replace(self.curves, coefficients=whole, level=level), held_out

    def effective_df(self) -> float:
        factor = self.curves.factor(self._gram)
        return float(np.trace(cho_solve(factor, self._gram, check_finite=False)))

    def _factorise(self, curves: TermCurves) -> list[tuple[Array, bool]]:
        return [curves.factor(self._gram - own) for own in self._grams]

    def _pulls(self, values: Array) -> Array:
        """(folds, K): Xᵀy of each fold."""
        transposed = design_of(self.days).T
        masks = (self.days.seen & (self.fold == f)[:, None] for f in range(len(self._grams)))
        return np.array([transposed @ (values * mask).ravel() for mask in masks])

    def _loss(
        self, curves: TermCurves, factors: list[tuple[Array, bool]], pulls: Array
    ) -> tuple[float, Array]:
        """Held-out squared error less Σy², and its slopes in the log smoothings."""
        loss, slopes = 0.0, np.zeros(len(curves.smoothing))
        group = np.concatenate([np.full(term.size, term.group) for term in curves.terms])
        for factor, gram, pull in zip(factors, self._grams, pulls, strict=True):
            coefficients = cho_solve(factor, pulls.sum(axis=0) - pull, check_finite=False)
            misfit = gram @ coefficients - pull
            loss += coefficients @ (misfit - pull)
            adjoint = cho_solve(factor, misfit, check_finite=False)
            slopes -= 2 * np.bincount(group, adjoint * curves.pull_of_prior(coefficients))
        return loss, slopes
