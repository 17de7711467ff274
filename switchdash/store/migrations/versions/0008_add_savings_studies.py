"""Add savings studies"""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "savings_studies",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("building_id", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("before_start", sa.Date(), nullable=False),
        sa.Column("before_end", sa.Date(), nullable=False),
        sa.Column("after_start", sa.Date(), nullable=False),
        sa.Column("after_end", sa.Date(), nullable=True),
        sa.Column("before_hash", sa.Text(), nullable=False),
        sa.Column("content_hash", sa.Text(), nullable=False),
        sa.Column("content", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["building_id"],
            ["buildings.id"],
            name=op.f("fk_savings_studies_building_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_savings_studies")),
        sqlite_autoincrement=True,
    )
    with op.batch_alter_table("savings_studies", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_savings_studies_building_id"), ["building_id"], unique=False
        )
