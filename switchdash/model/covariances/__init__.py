"""Covariance models. To add one, subclass `Covariance` in a new file and list it here."""

from switchdash.model.covariances.ar1 import Ar1
from switchdash.model.covariances.base import Covariance
from switchdash.model.covariances.diagonal import EqualVariance, VarianceByState
from switchdash.model.covariances.random_intercept import RandomIntercept
from switchdash.model.covariances.state_random_intercept import StateRandomIntercept
from switchdash.model.covariances.unrestricted import Unrestricted

COVARIANCES: dict[str, type[Covariance]] = {
    "equal": EqualVariance,
    "by-state": VarianceByState,
    "random-intercept": RandomIntercept,
    "state-random-intercept": StateRandomIntercept,
    "unrestricted": Unrestricted,
    "ar1": Ar1,
}
