"""The paper's simulation study, from our default starts: the tables of docs/method.md.

    python -m benchmarks.simulation_study [--data-sets 300]

It fails unless every figure agrees with the paper's within Monte Carlo error, and the 95%
intervals cover 92 to 98% of the time.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

from switchdash import fit

X = np.arange(1, 101, 11)
# The upper curve, as in the authors' R package switchnpreg.
HIGH = np.array([-780, 1049, 1046, -234, -1975, -3421, -3949, -3128, -964, 1858]) / 1e5
CURVES = np.array([HIGH - 0.1, HIGH])
SHAPE = (100, len(X))
PAPERS_DATA_SETS = 300
MODELS = {
    1: ("iid", "random-intercept"),
    2: ("markov", "random-intercept"),
    3: ("covariate", "equal"),
}


class Row(NamedTuple):
    """A parameter, and the paper's figures for it. Variances have no standard errors."""

    design: int
    symbol: str
    key: str
    place: tuple[int, ...]
    truth: float
    mean: float
    deviation: float
    intervals: tuple[float, ...] = ()  # the mean standard error, and coverage at 90% and 95%
    unit: float = 1.0


ROWS = [
    Row(1, "p₁", "p", (0,), 0.5, 0.499, 0.016, (0.016, 90.3, 95.7)),
    Row(2, "π₁", "pi", (0,), 0.5, 0.502, 0.050, (0.050, 89.7, 95.7)),
    Row(2, "a₁₂", "transition", (0, 1), 0.3, 0.300, 0.021, (0.020, 90.0, 94.3)),
    Row(2, "a₂₁", "transition", (1, 0), 0.4, 0.401, 0.024, (0.025, 89.7, 95.3)),
    Row(3, "β₀", "beta", (0,), 2, 2.010, 0.173, (0.177, 91.0, 96.7)),
    Row(3, "β₁", "beta", (1,), 5, 5.047, 0.357, (0.364, 90.7, 94.3)),
    Row(1, "10⁵σ²", "sigma2", (), 1, 0.978, 0.046, unit=1e-5),
    Row(2, "10⁵σ²", "sigma2", (), 1, 0.977, 0.045, unit=1e-5),
    Row(3, "10⁵σ²", "sigma2", (), 5, 4.919, 0.238, unit=1e-5),
    Row(1, "10⁴τ²", "tau2", (), 1, 0.977, 0.152, unit=1e-4),
    Row(2, "10⁴τ²", "tau2", (), 1, 0.977, 0.152, unit=1e-4),
]


def simulate(design: int, number: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng([design, number])
    covariate, draws = rng.normal(size=SHAPE), rng.random(SHAPE)
    high = draws < (1 / (1 + np.exp(-2 - 5 * covariate)) if design == 3 else 0.5)
    for point in range(1, len(X)) if design == 2 else ():
        high[:, point] = draws[:, point] < np.where(high[:, point - 1], 0.6, 0.3)
    noise = rng.normal(0, np.sqrt(5e-5 if design == 3 else 1e-5), SHAPE)
    levels = 0 if design == 3 else rng.normal(0, 0.01, (SHAPE[0], 1))
    return np.choose(high, CURVES) + levels + noise, covariate


def estimate(design: int, number: int) -> dict:
    y, covariate = simulate(design, number)
    result = fit(y, X, covariate, *MODELS[design], smoothing=1e-4)
    lower, upper = result.function_bands(0.95)
    return {
        "parameters": result.parameters,
        "errors": result.standard_errors,
        "squared_errors": (result.functions - CURVES) ** 2,
        "covered": (lower < CURVES) & (upper > CURVES),
        "converged": result.converged,
    }


def compare(row: Row, fits: list[dict]) -> tuple[str, bool]:
    """A line of the table, and whether it agrees: to three standard errors, and the rounding."""
    values = np.array([np.asarray(f["parameters"][row.key])[row.place] for f in fits]) / row.unit
    mean, deviation = values.mean(), values.std(ddof=1)
    allowed = 3 * row.deviation * np.sqrt(1 / len(fits) + 1 / PAPERS_DATA_SETS)
    agrees = abs(mean - row.mean) < allowed + 5e-4
    agrees &= abs(deviation - row.deviation) < allowed / np.sqrt(2) + 5e-4
    cells = [f"{mean:.3f} ({deviation:.3f})", f"{row.mean:.3f} ({row.deviation:.3f})", "", "", ""]
    if row.intervals:
        errors = np.array([f["errors"][row.key][row.place] for f in fits])
        at_90, at_95 = (100 * (abs(values - row.truth) < z * errors).mean() for z in (1.645, 1.96))
        agrees &= abs(errors.mean() / row.intervals[0] - 1) < 0.05 and 92 <= at_95 <= 98
        cells[2:] = (
            f"{ours:.{digits}f} / {theirs:.{digits}f}"
            for ours, theirs, digits in zip(
                (errors.mean(), at_90, at_95), row.intervals, (3, 1, 1), strict=True
            )
        )
    return f"| {row.design} | {row.symbol} = {row.truth} | {' | '.join(cells)} |", bool(agrees)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-sets", type=int, default=PAPERS_DATA_SETS)
    count = parser.parse_args().data_sets
    with ProcessPoolExecutor() as pool:
        fits = {
            d: list(pool.map(estimate, [d] * count, range(count), chunksize=10)) for d in MODELS
        }
    lines, agreements = zip(*(compare(row, fits[row.design]) for row in ROWS), strict=True)
    print(
        "| Design | Truth | Our mean (SD) | Paper's mean (SD) | Mean SE, ours / paper's "
        "| 90% coverage | 95% coverage |\n" + "| --- " * 7 + "|",
        *lines,
        "\n| Design | Converged | Curves' largest mean squared error | 95% bands' coverage |",
        "| --- " * 4 + "|",
        sep="\n",
    )
    for design, own in fits.items():
        squares, covered = (
            np.mean([f[k] for f in own], axis=0) for k in ("squared_errors", "covered")
        )
        converged = sum(f["converged"] for f in own)
        print(f"| {design} | {converged} of {count} | {squares.max():.1e} | {covered.mean():.1%} |")
    if apart := [
        f"{r.symbol} ({r.design})" for r, ok in zip(ROWS, agreements, strict=True) if not ok
    ]:
        raise SystemExit(f"Not within the limits: {', '.join(apart)}.")
    print("\nAll agree within Monte Carlo error, and the 95% intervals cover 92 to 98%.")


if __name__ == "__main__":
    main()
