"""What the dealing screen stores."""

import sqlalchemy as sa
from alembic import op

from desk.store import tables

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    _meetings()
    _fixing_estimates()
    _packages()


def _meetings() -> None:
    """Add a book's changes to the dates of the Fed's decisions."""
    op.create_table(
        "meetings",
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("held", sa.Boolean, nullable=False),
        sa.PrimaryKeyConstraint("date", name="pk_meetings"),
    )


def _fixing_estimates() -> None:
    """Add the estimates that a roll makes of fixings that are not yet published."""
    op.create_table(
        "fixing_estimates",
        sa.Column("index", tables.TEXT, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("rate", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("index", "date", name="pk_fixing_estimates"),
    )


def _packages() -> None:
    """Add the id of the package that a trade is a leg of."""
    op.add_column("trade_versions", sa.Column("package", tables.TEXT, nullable=False, server_default=""))
