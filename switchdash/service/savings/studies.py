"""Fitting and keeping the baseline of each change."""

import datetime as dt
from functools import lru_cache
from typing import Any

import pandas as pd
from sqlalchemy import delete, select

import switchdash
from switchdash.building.choices import DaySelection
from switchdash.service import fits, jobs
from switchdash.service.buildings import Building, get_building, lock_building
from switchdash.service.cache import content_hash
from switchdash.service.database import snapshot, transaction
from switchdash.service.errors import NotFoundError
from switchdash.service.fits.results import LEAD_IN
from switchdash.service.readings import building_frame
from switchdash.service.savings.plans import Plan
from switchdash.store.savings import SavingsStudyRow

SAVINGS_JOB = "savings"


class Study(Plan):
    id: int
    building_id: int
    before_hash: str
    content_hash: str


def start_study(building_id: int, plan: Plan) -> jobs.Job:
    """Queue the fit of a checked plan. The job's result holds the `study_id`."""
    return jobs.submit(SAVINGS_JOB, plan.model_dump(mode="json"), building_id, unique=True)


def list_studies(building_id: int) -> list[Study]:
    """Newest first."""
    query = select(SavingsStudyRow).where(SavingsStudyRow.building_id == building_id)
    with snapshot() as session:
        rows = session.scalars(query.order_by(SavingsStudyRow.id.desc()))
        return [Study.model_validate(row) for row in rows]


def delete_study(building_id: int, study_id: int) -> None:
    own = SavingsStudyRow.building_id == building_id, SavingsStudyRow.id == study_id
    with transaction() as session:
        session.execute(delete(SavingsStudyRow).where(*own))


@lru_cache(maxsize=8)
def baseline_of(study: Study) -> "switchdash.Baseline":
    with snapshot() as session:
        query = select(SavingsStudyRow.content).where(SavingsStudyRow.id == study.id)
        content = session.scalar(query)
    if content is None:
        raise NotFoundError("This change has just been deleted. Choose another.")
    return switchdash.Baseline.from_json(content)


def readings_before(building: Building, plan: Plan) -> pd.DataFrame:
    return building_frame(building.id, plan.before_start - LEAD_IN, plan.before_end)


def _selection(building: Building, plan: Plan) -> DaySelection:
    """Days that were left out of the building's own baseline are no more typical here."""
    fit = fits.current_fit(building.id)
    excluded: tuple[dt.date, ...] = fit.selection.excluded_days if fit else ()
    return DaySelection(start=plan.before_start, end=plan.before_end, excluded_days=excluded)


@jobs.job_kind(SAVINGS_JOB)
def _run(job: jobs.JobContext) -> dict[str, Any]:
    job.progress(0, "Loading the readings")
    building, plan = get_building(job.building_id), Plan.model_validate(job.params)
    frame = readings_before(building, plan)
    content = switchdash.Baseline.fit(
        frame,
        building.holidays,
        closed_days=building.closed_days,
        selection=_selection(building, plan),
        progress=job.progress,
    ).to_json()
    row = SavingsStudyRow(
        building_id=building.id,
        before_hash=content_hash(frame),
        content_hash=content_hash(content),
        content=content,
        **plan.model_dump(),
    )
    with transaction() as session:
        lock_building(session, building.id)
        session.add(row)
        session.flush()
        result = {"study_id": row.id}
        job.finish(result)
    return result
