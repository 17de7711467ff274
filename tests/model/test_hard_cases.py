"""Each ends in a finite fit or a clear error."""

import numpy as np
import pytest

from switchdash import InputError, fit
from switchdash.model.covariances import COVARIANCES
from tests.model.cases import SOME_MODELS, office

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
Y, X, TEMPERATURE = office(n_days=30)
NOISE = np.random.default_rng(0).normal(size=Y.shape)


def changed(where, value):
    y = Y.copy()
    y[where] = value
    return y


HARD_DAYS = {
    "no switching": 50 + NOISE,
    "separated by temperature": 50 + 20 * (TEMPERATURE > 20) + NOISE,
    "never switches off": 50 + 20 * (np.arange(6) >= np.c_[:30] % 7) + NOISE,
    "no noise": 50.0 + 20 * (NOISE > 0),
    "no noise but day levels": 20 * (NOISE > 0) + 5 * NOISE[:, :1],
    "one state stuck at zero": np.where(NOISE > 0, Y, 0.0),
    "every day the same": np.tile(Y[0], (30, 1)),
    "one reading differs": np.eye(1, Y.size, 40).reshape(Y.shape),
    "a spike": changed((4, 3), 1000 * Y.mean()),
    "a day of spikes": changed(4, 1000 * Y[4]),
    "a day with one reading": changed((4, slice(1, None)), np.nan),
    "every day has one reading": np.where(np.arange(6) == np.c_[:30] % 6, Y, np.nan),
    "empty days": changed(slice(5), np.nan),
    "an hour never read": changed((slice(None), 2), np.nan),
    "only one hour read": changed((slice(None), slice(1, None)), np.nan),
    "a large offset": Y + 1e9,
}


def assert_sound(result, y, covariates=None):
    figures = [result.functions, result.function_bands(), result.objective, result.bic]
    for values in [
        *figures,
        *result.parameters.values(),
        result.model.log_likelihood(y, covariates),
    ]:
        assert np.isfinite(values).all()
    for chances in (result.state_probabilities, result.model.filtered_probabilities(y, covariates)):
        assert chances.min() >= 0
        assert chances.sum(axis=2) == pytest.approx(1, abs=1e-4)
    assert (np.diff(result.functions.mean(axis=1)) >= 0).all()
    assert all(note.endswith(".") for note in result.notes)


@pytest.mark.parametrize("case", HARD_DAYS)
@pytest.mark.parametrize(("states", "covariance"), SOME_MODELS)
def test_hard_days_end_in_a_finite_fit(states, covariance, case):
    y = HARD_DAYS[case]
    result = fit(y, X, TEMPERATURE, states, covariance, n_starts=2, max_iterations=60)
    assert_sound(result, y, TEMPERATURE)


@pytest.mark.parametrize("covariance", [name for name in COVARIANCES if "state-" not in name])
def test_states_that_empty(covariance):
    y = HARD_DAYS["no noise"][:, :4]
    result = fit(y, X[:4], covariance=covariance, n_states=4, n_starts=2, max_iterations=60)
    assert_sound(result, y)
    assert any("floor" in note for note in result.notes)


@pytest.mark.parametrize("n_points", [1, 2, 3])
@pytest.mark.parametrize("covariance", COVARIANCES)
def test_very_short_days(covariance, n_points):
    y = Y[:, :n_points]
    assert_sound(fit(y, X[:n_points], covariance=covariance, n_starts=2, max_iterations=60), y)


def test_perfect_separation_has_no_standard_error_and_says_why():
    result = fit(HARD_DAYS["separated by temperature"], X, TEMPERATURE, "covariate")
    intercept, slope = result.parameters["beta"]
    assert -intercept / slope == pytest.approx(20, abs=0.2)
    assert np.isnan(result.standard_errors["beta"]).all()
    assert any("separates the states perfectly" in note for note in result.notes)


def test_a_transition_never_seen_has_no_error_and_leaves_new_days_a_likelihood():
    y = HARD_DAYS["never switches off"]
    result = fit(y, X)
    assert result.parameters["transition"][1, 0] < 1e-8
    assert np.isnan(result.standard_errors["transition"][1]).all()
    assert np.isfinite(result.standard_errors["transition"][0]).all()
    assert np.isfinite(result.model.log_likelihood(y[:, ::-1])).all()


@pytest.mark.parametrize("covariance", ["random-intercept", "state-random-intercept"])
def test_an_intercept_variance_at_zero_gives_the_diagonal_fit(covariance):
    on = np.tile([0, 0, 0, 1, 1, 1], (30, 1))
    noise = NOISE - NOISE.reshape(30, 2, 3).mean(axis=2).repeat(3, axis=1)
    order = np.random.default_rng(1).permuted(np.tile(np.arange(6), (30, 1)), axis=1)
    y = np.take_along_axis(20 * on + noise, order, axis=1)
    result = fit(y, X, covariance=covariance, smoothing=1)
    assert result.converged
    assert np.max(result.parameters["tau2"]) < 1e-6
    assert result.objective == pytest.approx(fit(y, X, covariance="equal", smoothing=1).objective)
    assert any("variance is zero" in note for note in result.notes)


def test_the_unrestricted_model_says_when_days_are_too_few():
    with pytest.raises(InputError, match="need at least 8 days, and there are 7"):
        fit(Y[:7], X, covariance="unrestricted")
    assert any("Too few days" in note for note in fit(Y[:12], X, covariance="unrestricted").notes)


@pytest.mark.parametrize("covariance", COVARIANCES)
@pytest.mark.parametrize("size", [1e6, 1e12, 1e30])
def test_absurd_new_days_still_get_probabilities(covariance, size):
    model = fit(Y, X, covariance=covariance, smoothing=0.1, n_starts=1).model
    y = np.array([Y[0] + size, Y[1] * size, Y[2] - size * (np.arange(6) == 2)])
    assert (model.log_likelihood(y) < -1e6).all()
    assert model.smoothed_probabilities(y).sum(axis=2) == pytest.approx(1, abs=1e-3)
    assert set(model.most_likely_path(y).ravel()) <= {0, 1}
