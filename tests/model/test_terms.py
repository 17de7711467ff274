from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag

from switchdash.model.covariances.robust_ar1 import RobustAr1
from switchdash.model.curves.block_folds import BlockFolds
from switchdash.model.curves.terms import TermCurves
from switchdash.model.curves.terms_basis import Axis, Term, design_matrix
from switchdash.model.curves.terms_gram import grams
from switchdash.model.days import Days
from switchdash.model.ecm import Iterate, Run
from switchdash.model.states.markov import MarkovCovariateStates
from switchdash.model.switching import SwitchingModel

SHAPE = (40, 6)
HOUR = Axis("hour", np.arange(0.0, 6, 2), reach=3, period=6)
HEAT = Axis("heat", np.linspace(-2, 2, 4), reach=2)
BASE = (Term((HOUR,), 0.1), Term((HOUR, HEAT), 1.0, group=1))
STEP = (*BASE, Term((), 0.01, upper=True), Term((HEAT,), 1.0, upper=True))


def simulated(terms):
    rng = np.random.default_rng(0)
    variables = {"hour": np.arange(6.0)[None], "heat": rng.normal(size=SHAPE)}
    y = np.sin(variables["hour"]) + 4 * (variables["heat"] > 0.5) + rng.standard_t(5, SHAPE)
    y[rng.random(SHAPE) < 0.2] = np.nan
    classes = np.broadcast_to(np.arange(6) // 3, SHAPE)
    return Days.of(y, variables["heat"], design_matrix(terms, variables, SHAPE), classes)


def step_model(days, tail_df):
    curves = TermCurves.blank(STEP, level=0.0, smoothing=1.0)
    curves = curves.with_vector(curves.upper * 1.0)
    noise = RobustAr1(1e-6, 2.0, 0.4, np.array([1.0, 2.0]), tail_df)
    return SwitchingModel(curves, MarkovCovariateStates.blank(days, 2, 0.5), noise, SHAPE[1])


def test_an_axis_interpolates_and_wraps():
    design = design_matrix([Term((HOUR,), 1)], {"hour": np.array([[0.5, 5.0]])}, (1, 2))
    np.testing.assert_allclose(design.toarray(), [[0.75, 0.25, 0], [0.5, 0, 0.5]])


def test_the_gram_matrix_is_the_curvature_of_the_expected_likelihood():
    days = simulated(STEP)
    at = Iterate.at(step_model(days, None), days)
    curves, design = at.model.curves, days.design.toarray()

    def gradient(coefficients):
        residuals = replace(at.model, curves=curves.with_vector(coefficients)).residuals(days)
        low, high = at.model.covariance.weights(days, residuals, at.posterior).pull
        return low.ravel() @ design * ~curves.upper + high.ravel() @ design

    now = curves.coefficients
    curvature = [gradient(now) - gradient(now + step) for step in np.eye(len(now))]
    np.testing.assert_allclose(grams(days, at.weights(days), curves.upper)[0], curvature, atol=1e-9)


@pytest.mark.parametrize("tail_df", [None, 5.0])
def test_the_objective_never_falls_and_the_step_is_found(tail_df):
    days = simulated(STEP)
    run = Run(step_model(days, tail_df), days)
    run.climb(80, tolerance=0)
    assert np.diff(run.history).min() > -1e-8
    low, high = run.current.model.curves.means(days)
    on = run.current.posterior.marginals[1] > 0.5
    assert (high - low)[on].mean() == pytest.approx(4, abs=1)


def test_held_out_predictions_equal_refitting_without_each_fold():
    days, fold = simulated(BASE), np.arange(SHAPE[0]) // 5 % 4
    folds = BlockFolds(days, TermCurves.blank(BASE, 1.0, 1.0), fold)
    folds.choose_smoothing(days.y)
    curves, held_out = folds.fitted(days.y)
    prior = block_diag(*(curves.smoothing[term.group] * term.precision for term in BASE))
    design = days.design.toarray().reshape(*SHAPE, -1)
    for left_out in range(4):
        kept = days.seen & (fold != left_out)[:, None]
        x = design[kept]
        beta = np.linalg.solve(x.T @ x + prior, x.T @ (days.y[kept] - curves.level))
        expected = curves.level + design[fold == left_out] @ beta
        np.testing.assert_allclose(held_out[fold == left_out], expected)


@pytest.mark.parametrize(("signal", "start", "direction"), [(True, 100.0, -1), (False, 0.3, 1)])
def test_smoothing_moves_the_way_that_predicts_better(signal, start, direction):
    days = simulated(BASE)
    values = days.y if signal else np.random.default_rng(1).normal(size=SHAPE) * days.seen
    folds = BlockFolds(days, TermCurves.blank(BASE, 0.0, start), np.arange(SHAPE[0]) % 4)
    before = folds.fitted(values)[1]
    folds.choose_smoothing(values)
    curves, after = folds.fitted(values)
    assert direction * np.log(curves.smoothing[1] / start) > np.log(2)
    assert ((values - after)[days.seen] ** 2).sum() < ((values - before)[days.seen] ** 2).sum()
