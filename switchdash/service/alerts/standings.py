"""How every building stands, in one query."""

from typing import Any

from sqlalchemy import Select, and_, case, func, select

from switchdash.service.alerts.stored import IS_OPEN
from switchdash.store.alerts import AlertCheckRow, AlertRow


def standings_query() -> Select[*tuple[Any, ...]]:
    """A row for each building that has been checked, for lists that sort and page in SQL.

    `open_excess_kwh` is the sum of the open alerts' `wasted_kwh`. `excess_kwh` and `typical_kwh`
    cover `first_day` to `last_day`: the week up to the last reading.
    """
    wasted = and_(AlertRow.excess_kwh > 0, AlertRow.kind != "baseline_outdated")
    check = AlertCheckRow
    return (
        select(
            *(check.building_id, check.evaluated_at, check.silent, check.outdated),
            *(check.first_day, check.last_day, check.excess_kwh, check.typical_kwh),
            func.count(AlertRow.id).label("open_alerts"),
            func.sum(case((wasted, AlertRow.excess_kwh), else_=0.0)).label("open_excess_kwh"),
        )
        .select_from(AlertCheckRow)
        .outerjoin(AlertRow, IS_OPEN)
        .where(AlertCheckRow.last_day.is_not(None))
        .group_by(AlertCheckRow.building_id)
    )
