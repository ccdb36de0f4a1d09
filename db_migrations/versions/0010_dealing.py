"""What the dealing screen stores."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    _meetings()


def _meetings() -> None:
    """Add a book's changes to the dates of the Fed's decisions."""
    op.create_table(
        "meetings",
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("held", sa.Boolean, nullable=False),
        sa.PrimaryKeyConstraint("date", name="pk_meetings"),
    )
