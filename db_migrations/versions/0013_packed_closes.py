"""Packed closes. Those that are already stored stay in their rows, exactly as they are."""

import sqlalchemy as sa
from alembic import op

from desk.store.tables import TEXT

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.create_table(
        "close_parts",
        sa.Column("close", sa.Integer, nullable=False),
        sa.Column("part", TEXT, nullable=False),
        sa.Column("piece", sa.Integer, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("close", "part", "piece", name="pk_close_parts"),
        sa.ForeignKeyConstraint(["close"], ["closes.number"], name="fk_close_parts_close"),
    )
