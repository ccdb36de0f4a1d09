"""A basis swap's second payment lag, and what imports remember."""

import sqlalchemy as sa
from alembic import op

from desk.store.tables import TEXT

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("trade_versions", sa.Column("other_payment_lag", sa.Integer))
    op.create_table(
        "remembered",
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("key", TEXT, nullable=False),
        sa.Column("value", TEXT, nullable=False),
        sa.PrimaryKeyConstraint("kind", "key", name="pk_remembered"),
    )
