"""Single values that belong to the deployment as a whole."""

from sqlalchemy.orm import Mapped, mapped_column

from switchdash.store.base import Base

# The release that last changed the schema. An older release reads this to say why it cannot open
# the database, so neither this name nor this table's first two columns may ever change.
MIGRATED_BY = "migrated_by"


class PropertyRow(Base):
    __tablename__ = "properties"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]
