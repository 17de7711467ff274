"""Covariance models. To add one, subclass `Covariance` in a new file and list it here."""

from switchdash.model.covariances.ar1 import Ar1
from switchdash.model.covariances.base import Covariance
from switchdash.model.covariances.diagonal import EqualVariance, VarianceByState

COVARIANCES: dict[str, type[Covariance]] = {
    "equal": EqualVariance,
    "by-state": VarianceByState,
    "ar1": Ar1,
}
