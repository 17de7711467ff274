import numpy as np
import pytest

from switchdash import InputError, fit
from tests.model.cases import office

Y, X, TEMPERATURE = office(n_days=20)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"y": Y[0]}, "shape"),
        ({"y": Y[:0]}, "shape"),
        ({"y": [[1, 2], [3]]}, "rectangular"),
        ({"y": [["a"] * 6] * 9}, "real numbers"),
        ({"y": Y * 1j}, "real numbers"),
        ({"y": Y * np.inf}, "infinite"),
        ({"y": Y * 1e200}, "absurd"),
        ({"y": Y * np.nan}, "Too few days: 0"),
        ({"y": Y[:2]}, "Too few days: 2"),
        ({"y": Y * 0 + 0.1}, "Every reading is the same"),
        ({"x": X[1:]}, "6 columns"),
        ({"x": X[::-1]}, "must rise"),
        ({"x": X * np.nan}, "must rise"),
        ({"x": [0, 1, 1 + 1e-12, 3, 4, 5]}, "all but equal"),
        ({"states": "hidden"}, "Choose from iid, markov"),
        ({"covariance": ["ar1"]}, "no covariance model"),
        ({"states": "covariate"}, "none were given"),
        ({"states": "covariate", "covariates": TEMPERATURE.T}, "need y's shape"),
        ({"states": "covariate", "covariates": TEMPERATURE * np.nan}, "no values at all"),
        ({"n_states": 5}, "from 1 to 4"),
        ({"n_states": 2.5}, "whole number"),
        ({"n_states": 3, "covariance": "state-random-intercept"}, "for two states"),
        ({"smoothing": "gcv"}, "Smoothing must be"),
        ({"smoothing": None}, "Smoothing must be"),
        ({"smoothing": -1}, "Smoothing must be"),
        ({"smoothing": np.inf}, "Smoothing must be"),
        ({"smoothing": [1, 2, 3]}, "each of 2 states"),
        ({"n_starts": 0}, "n_starts"),
        ({"max_iterations": "many"}, "max_iterations"),
        ({"tolerance": np.nan}, "tolerance"),
        ({"seed": -1}, "seed"),
    ],
)
def test_what_cannot_work_is_refused_in_words(changes, words):
    with pytest.raises(InputError, match=words):
        fit(**{"y": Y, "x": X} | changes)


def test_new_days_are_checked_too():
    result = fit(Y, X, TEMPERATURE, "covariate", smoothing=1, n_starts=1)
    with pytest.raises(InputError, match="6 points a day and y has 5"):
        result.model.log_likelihood(Y[:, :5], TEMPERATURE[:, :5])
    with pytest.raises(InputError, match="1 covariates, and 0 were given"):
        result.sample(3)
    with pytest.raises(InputError, match="n_days"):
        result.sample(0)
    with pytest.raises(InputError, match="between 0 and 1"):
        result.function_bands(95)


def test_lists_masks_and_missing_covariates_all_mean_missing():
    missing = np.random.default_rng(0).random(Y.shape) < 0.1
    y, settings = np.where(missing, np.nan, Y), {"states": "covariate", "smoothing": 1}
    expected = fit(y, X, TEMPERATURE, **settings).objective
    for readings, covariates in [
        (np.where(missing, None, Y).tolist(), TEMPERATURE.tolist()),
        (np.ma.masked_array(Y, missing), np.asfortranarray(TEMPERATURE)),
        (Y, np.where(missing, np.nan, TEMPERATURE)),
    ]:
        assert fit(readings, X, covariates, **settings).objective == pytest.approx(expected)


@pytest.mark.parametrize("smoothing", [0, 1e-300, 1e30])
@pytest.mark.parametrize("covariance", ["by-state", "ar1"])
def test_any_smoothing_from_none_to_a_straight_line(covariance, smoothing):
    result = fit(Y, X, covariance=covariance, smoothing=smoothing)
    assert result.converged
    assert np.isfinite(result.function_bands()).all()
    assert (abs(np.diff(result.functions, 2)).max() < 1e-9) == (smoothing > 1)
