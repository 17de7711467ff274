"""The verdict on a building, in a manager's words. Only cooling is ever called a chiller."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from switchdash.building.baseline.evidence import Evidence
from switchdash.building.baseline.grid import Grid
from switchdash.building.wording import kw
from switchdash.model.storage import storable

Verdict = Literal["chiller", "other", "none"]
NO_TEMPERATURE = "Without outdoor temperature, cooling cannot be told from any other cause."


@storable
@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    headline: str
    evidence: tuple[str, ...]
    follows: str | None = None
    cooling_above_c: float | None = None  # where the upper level is something else in the cold


ONE_STATE = Finding("none", "This model has one state, so it shows no switching.", ())


def finding_of(evidence: Evidence | None, grid: Grid, with_temperature: bool) -> Finding:
    if evidence is None or not evidence.two_levels:
        return _no_switching(evidence, with_temperature)
    if evidence.is_chiller:
        return _chiller(evidence, grid)
    follows, cause = _cause(evidence)
    if not with_temperature:
        headline, cause = "The load has two levels.", f"{cause} {NO_TEMPERATURE}"
    elif follows == "nothing we can see":
        headline = "The load has two levels, but they do not follow the weather as cooling would."
    else:
        headline = f"The load has two levels, but not from cooling: they follow {follows}."
    return Finding("other", headline, (*_two_levels(evidence), cause), follows)


def state_names(finding: Finding, n_states: int, first_on_state: int) -> tuple[str, ...]:
    if n_states == 1:
        return ("Typical load",)
    if finding.verdict != "chiller":
        middle = [f"Middle level {n}" if n_states > 3 else "Middle level" for n in (1, 2)]
        return "Low level", *middle[: n_states - 2], "High level"
    return tuple(
        name if count == 1 else f"{name}, level {level + 1}"
        for name, count in (
            ("Chiller off", first_on_state),
            ("Chiller on", n_states - first_on_state),
        )
        for level in range(count)
    )


def _two_levels(evidence: Evidence) -> tuple[str, str]:
    size = (
        f"The high level is about {kw(evidence.size.gap_kw)} above the low one "
        f"({evidence.size.gap_share:.0%} of the average load), and holds "
        f"{evidence.size.share:.0%} of the time."
    )
    if evidence.lasting:
        return size, f"Days sit at one level or the other: {evidence.between:.0%} fall in between."
    return size, (
        f"It comes and goes in one move, {evidence.jump:.0f} times the load's usual change from "
        "one hour to the next."
    )


def _chiller(evidence: Evidence, grid: Grid) -> Finding:
    warmth = max(evidence.warmth, evidence.warmth_nearby, evidence.warmth_when_mild)
    sentences = [
        *_two_levels(evidence),
        f"It follows warm weather: of two like hours, one high and one low, the high one was the "
        f"warmer {min(warmth, 0.99):.0%} of the time. "
        f"It was usually {evidence.size.usual_c:.0f} °C outside.",
    ]
    cooling_above_c = None
    if evidence.also_in_cold:
        cooling_above_c = float(np.median(grid.lasting_c[grid.seen]))
        sentences.append(
            "The load is also high in some cold spells, probably from heating. The chiller's "
            f"totals leave out days colder than {cooling_above_c:.0f} °C."
        )
    sentences.append("This is inferred from the main meter. Only a sub-meter could prove it.")
    seasonal = evidence.size.share > 0.15 and evidence.lasting and evidence.workdays_per_spell >= 10
    how = "is switched on for the warm season" if seasonal else "switches on in warm weather"
    headline = f"A chiller {how} and adds about {kw(evidence.size.gap_kw)}."
    return Finding("chiller", headline, tuple(sentences), "warm weather", cooling_above_c)


def _cause(evidence: Evidence) -> tuple[str, str]:
    if evidence.warmth <= 0.2:
        return "cold weather", (
            "Of two like hours, one high and one low, the high one was the colder "
            f"{1 - evidence.warmth:.0%} of the time. That is how electric heating looks."
        )
    if evidence.lasting and 2 <= evidence.spells <= 4:
        return "a lasting shift", (
            "The level changed and then stayed, as it does when equipment or tenants come or go."
        )
    if evidence.lasting and evidence.workdays_per_spell >= 5:
        return "the calendar", (
            f"Each level lasts about {evidence.workdays_per_spell:.0f} workdays at a time, as with "
            "terms and vacations. Entering the closed days would sharpen the typical day."
        )
    return "nothing we can see", (
        "Neither the weather nor the calendar explains when it is high. Events or a process might."
    )


def _no_switching(evidence: Evidence | None, with_temperature: bool) -> Finding:
    sentences = ["Beyond its regular daily pattern, the load does not keep to two distinct levels."]
    if evidence and evidence.hints_at_chiller:
        sentences.append(
            f"There are signs of a step of about {kw(evidence.size.gap_kw)} in warm hours, "
            "but it is too blurred to be sure of."
        )
    elif with_temperature:
        sentences.append(
            "Any cooling here rises and falls smoothly, and is part of the typical day."
        )
    else:
        sentences.append(NO_TEMPERATURE)
    return Finding("none", "Nothing in this load switches clearly on and off.", tuple(sentences))
