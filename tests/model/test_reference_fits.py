"""The fits that the paper's 15 models should reach on the simulated office in ../shared."""

import json
from itertools import product

import numpy as np
import pytest

from switchdash import fit
from tests.shared_data import shared_path

PAPERS_COVARIANCES = [
    "equal",
    "by-state",
    "random-intercept",
    "state-random-intercept",
    "unrestricted",
]


def errors_as_listed(errors):
    if "p" in errors:
        return {"p": errors["p"][0]}
    if "beta" in errors:
        return {"beta0": errors["beta"][0], "beta1": errors["beta"][1]}
    return {
        "pi": errors["pi"][0],
        "a12": errors["transition"][0, 1],
        "a21": errors["transition"][1, 0],
    }


@pytest.mark.parametrize(
    ("states", "covariance"), list(product(["iid", "markov", "covariate"], PAPERS_COVARIANCES))
)
def test_default_starts_reach_the_listed_fit(states, covariance):
    fits = json.loads(shared_path("method/simulated-office-fits.json").read_text())
    listed = fits[f"{states} {covariance}"]
    table = np.loadtxt(
        shared_path("method/simulated-office.csv"), delimiter=",", skiprows=1, usecols=(1, 2)
    )
    y, temperature = table.T.reshape(2, -1, 8)

    result = fit(y, np.arange(9, 17), temperature, states, covariance, smoothing=0.05)

    assert result.converged
    assert result.objective > listed["objective"] - 1e-5
    shapes = {name: np.shape(value) for name, value in listed["parameters"].items()}
    assert {name: np.shape(value) for name, value in result.parameters.items()} == shapes
    if result.objective > listed["objective"] + 1e-3:
        return  # a higher maximum than the listed one
    assert result.log_likelihood == pytest.approx(listed["log_likelihood"], abs=1e-3)
    assert result.functions == pytest.approx(np.array(listed["functions"]), abs=1e-3)
    assert result.state_probabilities[0, :, 1] == pytest.approx(listed["p_on_first_day"], abs=1e-4)
    for name, value in listed["parameters"].items():
        assert result.parameters[name] == pytest.approx(np.array(value), rel=1e-3)
    assert errors_as_listed(result.standard_errors) == pytest.approx(
        listed["standard_errors"], rel=1e-3
    )
