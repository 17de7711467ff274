"""How every building stands, in one query."""

import datetime as dt
from typing import Any

from pydantic import BaseModel, ConfigDict
from sqlalchemy import Select, and_, case, func, select

from switchdash.service.alerts.stored import IS_OPEN
from switchdash.service.database import snapshot
from switchdash.store.alerts import AlertCheckRow, AlertRow

RECENT_DAYS = 7


class Standing(BaseModel):
    model_config = ConfigDict(frozen=True, from_attributes=True)

    building_id: int
    evaluated_at: dt.datetime
    open_alerts: int
    open_excess_kwh: float  # the sum of their `wasted_kwh`
    first_day: dt.date  # of the week up to the last reading, which the next two cover
    last_day: dt.date
    excess_kwh: float
    typical_kwh: float
    silent: bool
    outdated: bool


def standings() -> dict[int, Standing]:
    """By the building's id. One without readings or a baseline, or not yet checked, is absent."""
    with snapshot() as session:
        rows = session.execute(standings_query())
        return {row.building_id: Standing.model_validate(row) for row in rows}


def standings_query() -> Select[Any]:
    """The fields of `Standing`, for lists that sort and page in the database."""
    wasted = and_(AlertRow.excess_kwh > 0, AlertRow.kind != "baseline_outdated")
    own = (
        column for column in AlertCheckRow.__table__.columns if column.name in Standing.model_fields
    )
    return (
        select(
            *own,
            func.count(AlertRow.id).label("open_alerts"),
            func.sum(case((wasted, AlertRow.excess_kwh), else_=0.0)).label("open_excess_kwh"),
        )
        .select_from(AlertCheckRow)
        .outerjoin(AlertRow, IS_OPEN)
        .where(AlertCheckRow.last_day.is_not(None))
        .group_by(AlertCheckRow.building_id)
    )
