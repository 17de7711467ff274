"""Switching nonparametric regression on arrays.

Inside this package states come first in an array's shape, as in (states, days, points), since
NumPy is slow along a short last axis. Public results put them last.
"""


def compile_kernels() -> None:
    """Compile every Numba kernel into its cache on disk, so that no user's fit waits for it."""
    import numpy as np

    from switchdash.model.covariances import COVARIANCES
    from switchdash.model.fitting import fit

    rng = np.random.default_rng(0)
    y = rng.normal(size=(40, 4)) + 5 * (rng.random((40, 4)) < 0.5)
    y[0, 1] = np.nan
    for covariance in COVARIANCES:
        model = fit(y, np.arange(4), covariance=covariance, n_starts=1, max_iterations=2).model
        model.filtered_probabilities(y)
        model.most_likely_path(y)
