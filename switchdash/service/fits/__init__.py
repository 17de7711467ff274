"""Fitting a building's baseline, keeping its fits, and what follows from them."""

from switchdash.service.fits.fitting import FIT_JOB, fit_baseline, refit, start_fit
from switchdash.service.fits.results import decoded_frame, state_names
from switchdash.service.fits.stored import (
    Fit,
    current_fit,
    current_fits,
    get_fit,
    list_fits,
    load_baseline,
    model_json,
    save_fit,
    use_fit,
)

__all__ = [
    "FIT_JOB",
    "Fit",
    "current_fit",
    "current_fits",
    "decoded_frame",
    "fit_baseline",
    "get_fit",
    "list_fits",
    "load_baseline",
    "model_json",
    "refit",
    "save_fit",
    "start_fit",
    "state_names",
    "use_fit",
]
