"""Finding buildings by name, in an estate of any size."""

from dataclasses import dataclass

from sqlalchemy import and_, select

from switchdash.service.buildings import Building
from switchdash.service.database import snapshot
from switchdash.store.buildings import BuildingRow
from switchdash.store.fits import FitRow


@dataclass(frozen=True)
class Directory:
    """The counts are of all the buildings that match; only the first few are `listed`."""

    n_buildings: int
    n_chillers: int
    has_example: bool
    listed: list[tuple[Building, str | None]]  # each with its baseline's verdict


def find_buildings(in_name: str, most: int) -> Directory:
    baseline = and_(FitRow.building_id == BuildingRow.id, FitRow.is_current)
    columns = (BuildingRow.id, BuildingRow.name, BuildingRow.is_example, FitRow.verdict)
    with snapshot() as session:
        # Matched here, since SQLite ignores case in ASCII letters alone.
        rows = session.execute(select(*columns).outerjoin(FitRow, baseline))
        found = [row for row in rows if in_name.strip().casefold() in row.name.casefold()]
        first = sorted(found, key=lambda row: (row.name.casefold(), row.id))[:most]
        whole = select(BuildingRow).where(BuildingRow.id.in_(row.id for row in first))
        buildings = {row.id: Building.model_validate(row) for row in session.scalars(whole)}
    return Directory(
        n_buildings=len(found),
        n_chillers=sum(row.verdict == "chiller" for row in found),
        has_example=any(row.is_example for row in found),
        listed=[(buildings[row.id], row.verdict) for row in first],
    )
