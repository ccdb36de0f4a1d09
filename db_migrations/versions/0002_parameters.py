"""Dated model parameters, such as Hull-White's."""

import sqlalchemy as sa
from alembic import op

from desk.store.tables import TEXT

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "parameters",
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.Column("value", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("date", "name", name="pk_parameters"),
    )
