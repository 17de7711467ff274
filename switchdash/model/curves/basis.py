"""Natural cubic splines, in the basis that makes the roughness penalty diagonal."""

from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import eigh

from switchdash.model.days import Array

KNOT_AT_EVERY_POINT_UP_TO = 24


def spline_basis(x: Array) -> tuple[Array, Array]:
    """Orthonormal columns B (points, K) and roughness r (K,): ∫ f″² = Σ r c² for f = B c."""
    basis, roughness = _basis(tuple(x.tolist()))
    return basis.copy(), roughness.copy()


@lru_cache(maxsize=16)
def _basis(points: tuple[float, ...]) -> tuple[Array, Array]:
    x, n_points = np.array(points), len(points)
    if n_points < 3:
        return np.eye(n_points), np.zeros(n_points)
    n_knots = min(n_points, KNOT_AT_EVERY_POINT_UP_TO + (n_points - KNOT_AT_EVERY_POINT_UP_TO) // 3)
    span = x[-1] - x[0]
    unit = (x - x[0]) / span
    knots = np.quantile(unit, np.linspace(0, 1, n_knots))
    cardinal = CubicSpline(knots, np.eye(n_knots), bc_type="natural")
    values, bend = cardinal(unit), cardinal(knots, 2)
    # f″ is linear between knots, so its square integrates exactly.
    width = np.diff(knots)[:, None]
    left, right = bend[:-1], bend[1:]
    penalty = (left.T @ (width * (2 * left + right)) + right.T @ (width * (left + 2 * right))) / 6
    roughness, rotation = eigh(penalty, values.T @ values)
    roughness[:2] = 0.0  # straight lines
    return values @ rotation, roughness / span**3
