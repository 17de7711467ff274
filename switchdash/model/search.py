"""From several starts to one converged fit, choosing the smoothing on the way."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from switchdash.model.days import Days
from switchdash.model.ecm import Run
from switchdash.model.switching import SwitchingModel

Progress = Callable[[float, str], None]

SCREENING_ITERATIONS = 20
FINALISTS = 3
ROUGH_TOLERANCE = 1e-6
MOST_SMOOTHING_ROUNDS = 8


def search(
    days: Days,
    starts: Sequence[SwitchingModel],
    cross_validate: bool,
    max_iterations: int,
    tolerance: float,
    progress: Progress | None = None,
) -> Run:
    """`max_iterations` bounds each start's own iterations, over all rounds of smoothing."""
    stage = (0.0, "")

    def report() -> None:
        if progress:
            progress(*stage)

    rough = max(tolerance, ROUGH_TOLERANCE) if tolerance else 0.0
    runs: list[Run] = []
    for number, start in enumerate(starts):
        stage = (0.5 * number / len(starts), f"Trying start {number + 1} of {len(starts)}")
        run = Run(start, days, report)
        run.climb(min(SCREENING_ITERATIONS, max_iterations), rough)
        runs = sorted([*runs, _in_level_order(run)], key=_merit, reverse=True)[:FINALISTS]
    stage = (0.55, "Following the best starts")
    if len(runs) > 1 and tolerance:
        for run in runs:
            run.climb(max_iterations // 2, rough)
    best = max(map(_in_level_order, runs), key=_merit)
    if cross_validate:
        stage = (0.7, "Choosing the smoothing")
        _settle_smoothing(best, max_iterations, rough)
    stage = (0.9, "Refining the fit")
    best.climb(max_iterations, tolerance)
    return _in_level_order(best)


def _merit(run: Run) -> tuple[bool, float]:
    """A state that has shrunk onto a handful of readings wins on likelihood, and means nothing."""
    readings = (run.current.posterior.marginals * run.days.seen).sum(axis=(1, 2))
    collapsed = run.current.model.covariance.at_floor and readings.min() < 2 * run.days.shape[1]
    return not collapsed, run.current.objective


def _in_level_order(run: Run) -> Run:
    """Relabel the states. Each place in the order keeps its λ, as the caller gave them."""
    model = run.current.model
    order = model.curves.level_order(run.days)
    if order is not None and (np.diff(order) < 0).any():
        objective, converged = run.current.objective, run.converged
        moved = model.reordered(order)
        run.move_to(replace(moved, curves=replace(moved.curves, smoothing=model.curves.smoothing)))
        run.converged = converged and abs(run.current.objective - objective) < 1e-6
    return run


def _settle_smoothing(run: Run, max_iterations: int, tolerance: float) -> None:
    """The paper's outer loop: choose with the E-step held fixed, refit, until a choice recurs."""
    tried = [run.current.model.curves.smoothing]
    while len(tried) <= MOST_SMOOTHING_ROUNDS and len(run.history) < max_iterations:
        model = run.current.model
        curves = model.curves.cross_validated(run.days, run.current.weights(run.days))
        if any(np.allclose(curves.smoothing, earlier, atol=0) for earlier in tried):
            return
        tried.append(curves.smoothing)
        run.move_to(replace(model, curves=curves))
        run.climb(min(len(run.history) + 2 * SCREENING_ITERATIONS, max_iterations), tolerance)
