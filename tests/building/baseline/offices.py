"""Simulated buildings and their fits, made once for all of the baseline's tests."""

from functools import cache

from switchdash import Baseline
from switchdash.building.simulation import simulate_office


@cache
def _simulated(start, days, **settings):
    return simulate_office(start, days, **settings)


def office(start="2024-01-01", days=365, **settings):
    return _simulated(start, days, **settings).copy()


def smooth_office(**settings):
    return office(chiller_kw=0, **settings)


@cache
def fitted_office():
    return Baseline.fit(office(), "US")


def f1(found, truth):
    return 2 * (found & truth).sum() / (found.sum() + truth.sum())


def cv_rmse(frame, typical):
    return ((frame.power_kw - typical.expected_kw) ** 2).mean() ** 0.5 / frame.power_kw.mean()
