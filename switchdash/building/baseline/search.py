"""Look for a switch in both forms, and keep the one that the evidence supports best."""

from collections.abc import Callable
from dataclasses import dataclass

from switchdash.building.baseline import guesses
from switchdash.building.baseline.evidence import Evidence
from switchdash.building.baseline.grid import Grid
from switchdash.building.baseline.switches import days_for, made_robust, started
from switchdash.building.baseline.terms import Context, Terms
from switchdash.model.days import Array
from switchdash.model.ecm import Run

PURE_COOLING = 6  # the highest merit


@dataclass(frozen=True)
class Switch:
    free: bool
    chance: Array  # of the upper state, (days, hours)
    evidence: Evidence | None

    @property
    def merit(self) -> int:
        found = self.evidence
        if found is None:
            return 0
        if found.is_chiller:
            return PURE_COOLING - found.also_in_cold
        return 3 + self.free if found.two_levels else 1 + found.hints_at_chiller

    def outgrows(self, step: "Switch") -> bool:
        """A step's base can drift up through a plant's season, and leave the step a part of it."""
        ours, theirs = self.evidence, step.evidence
        if not (ours and theirs and self.merit == step.merit == PURE_COOLING):
            return False
        larger = ours.size.share * ours.size.gap_kw > 1.5 * theirs.size.share * theirs.size.gap_kw
        return larger and ours.warmth >= max(theirs.warmth - 0.02, 0.9)


def find_switch(grid: Grid, with_temperature: bool, form: str, tick: Callable[[], None]) -> Switch:
    """`form` is step, free, or anything else for both. The search is always on hourly means."""
    grid = grid.hourly()
    context, terms = Context.of(grid), Terms(grid, with_temperature)

    def judged(run: Run, free: bool) -> Switch:
        fitted = run.current
        return Switch(free, fitted.posterior.marginals[1], Evidence.of(grid, fitted, free))

    found: list[Switch] = []
    if form != "free":
        step = terms.step()
        days = days_for(grid, context, step)
        for guess in (guesses.warm_daytime, guesses.warm_and_high)[not with_temperature :]:
            found.append(judged(made_robust(started(days, step, guess(grid), tick)), free=False))
            if found[-1].merit == PURE_COOLING:
                break
    if form != "step":
        free = terms.free()
        run = started(days_for(grid, context, free), free, guesses.high_days(grid), tick)
        found.append(judged(run, free=True))
    best = max(found, key=lambda switch: switch.merit)
    return found[-1] if found[-1].free and found[-1].outgrows(best) else best
