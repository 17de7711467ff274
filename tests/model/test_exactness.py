"""Every model against a plain enumeration of its paths."""

from dataclasses import replace

import numpy as np
import pytest

from switchdash.model.covariances import COVARIANCES
from tests.model.cases import ALL_MODELS, days_with_gaps, functions_of, random_model
from tests.model.enumeration import enumerate_day, enumerate_days

INTERCEPTS = ["random-intercept", "state-random-intercept"]


def assert_agrees(model, y, covariates):
    days = enumerate_days(y, covariates, functions_of(model), model.parameters())
    expected = [day.log_likelihood for day in days]
    assert model.log_likelihood(y, covariates) == pytest.approx(expected, abs=1e-6, rel=1e-11)
    expected = np.array([day.probabilities for day in days])
    assert model.smoothed_probabilities(y, covariates) == pytest.approx(expected, abs=1e-6)
    for day, path in zip(days, model.most_likely_path(y, covariates), strict=True):
        assert day.log_joint_of(path) == pytest.approx(day.log_joint.max(), abs=1e-6, rel=1e-11)


@pytest.mark.parametrize(("states", "covariance"), ALL_MODELS)
def test_likelihood_probabilities_and_path(states, covariance):
    sizes = [(2, 8, 0.5), (2, 7, 2), (2, 6, 15), (2, 1, 2), (1, 5, 0), (3, 5, 1), (4, 4, 4)]
    for seed, (n_states, n_points, step) in enumerate(sizes):
        if n_states == 2 or covariance != "state-random-intercept":
            model = random_model(states, covariance, n_states, n_points, step, seed)
            assert_agrees(model, *days_with_gaps(model, 11, seed))


@pytest.mark.parametrize(("states", "covariance"), ALL_MODELS)
def test_filtered_probabilities_use_past_readings_only(states, covariance):
    model = random_model(states, covariance, 2, 5, 2, seed=7)
    y, covariates = days_with_gaps(model, 6, seed=7)
    filtered = model.filtered_probabilities(y, covariates)
    for day, point in np.ndindex(y.shape):
        so_far = np.where(np.arange(5) <= point, y[day], np.nan)
        exact = enumerate_day(so_far, covariates[day], functions_of(model), model.parameters())
        assert filtered[day, point] == pytest.approx(exact.probabilities[point], abs=1e-6)


@pytest.mark.parametrize("covariance", COVARIANCES)
def test_days_far_from_the_fitted_ones(covariance):
    model = random_model("markov", covariance, 2, 7, 5, seed=3)
    y, covariates = days_with_gaps(model, 12, seed=3)
    y[2, 3] += 3000
    y[3] += 500
    y[4] -= 80
    y[5, 3:] += 200
    y[6] *= 40
    y[7, ::2] -= 1000
    assert_agrees(model, y, covariates)


@pytest.mark.parametrize("covariance", INTERCEPTS)
@pytest.mark.parametrize("seed", range(8))
def test_intercepts_of_any_size(covariance, seed):
    rng = np.random.default_rng(seed)
    model = random_model("markov", covariance, 2, 9, 10 ** rng.uniform(-0.5, 2), seed)
    tau2 = 10 ** rng.uniform(-10, 6, size=len(model.covariance.tau2))
    model = replace(model, covariance=replace(model.covariance, tau2=tau2))
    assert_agrees(model, *days_with_gaps(model, 10, seed))


@pytest.mark.parametrize("covariance", INTERCEPTS)
@pytest.mark.parametrize("n_points", [24, 96])
def test_whole_days_against_a_full_grid(covariance, n_points):
    """Beyond enumeration's reach: a plain forward pass at every node of a wide, fine grid."""
    model = random_model("markov", covariance, 2, n_points, 3, seed=1)
    tau2 = np.array([1.5, 0.7])[: len(model.covariance.tau2)]
    model = replace(model, covariance=replace(model.covariance, sigma2=1.0, tau2=tau2))
    y = model.sample(2, seed=2)[0]
    axis = np.arange(-6.5, 6.5, 0.85 / np.sqrt(1.5 * n_points))
    nodes = np.array(np.meshgrid(*[axis] * len(tau2))).reshape(len(tau2), -1)
    offsets = (np.sqrt(tau2)[:, None] * nodes).cumsum(axis=0)
    prior = (np.exp(-(nodes**2) / 2) * (axis[1] - axis[0]) / np.sqrt(2 * np.pi)).prod(axis=0)
    parameters = model.parameters()
    for readings, found in zip(y, model.log_likelihood(y), strict=True):
        alpha = parameters["pi"][:, None] * prior
        for errors in (readings - functions_of(model)).T:
            density = np.exp(-((errors[:, None] - offsets) ** 2) / 2) / np.sqrt(2 * np.pi)
            alpha = parameters["transition"].T @ (alpha * density)
        assert found == pytest.approx(np.log(alpha.sum()), abs=1e-6)
