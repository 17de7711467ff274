"""A building's typical day, its states, and the verdict on what they are."""

from switchdash.building.baseline.baseline import Baseline
from switchdash.building.baseline.chiller import ChillerSummary, Estimate
from switchdash.building.baseline.report import FitReport, Parameter, Part
from switchdash.building.baseline.verdict import Finding

__all__ = ["Baseline", "ChillerSummary", "Estimate", "Finding", "FitReport", "Parameter", "Part"]
