"""Futures trades, dated events with their fees, and the names of portfolios and counterparties."""

import sqlalchemy as sa
from alembic import op

from desk.store.tables import TEXT

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("trade_versions", sa.Column("event_date", sa.Date))
    op.add_column("trade_versions", sa.Column("quantity", sa.Integer, nullable=False, server_default="0"))
    for name in ("reason", "contract", "status", "fees"):
        op.add_column("trade_versions", sa.Column(name, TEXT, nullable=False, server_default=""))
    op.create_table(
        "names",
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.PrimaryKeyConstraint("kind", "name", name="pk_names"),
    )
