"""The delivery baskets of Treasury futures, and a way to find the trades that hedge bonds."""

import sqlalchemy as sa
from alembic import op

from desk.store.tables import TEXT

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_index("ix_trade_versions_reason", "trade_versions", ["reason"])
    op.create_table(
        "baskets",
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("contract", TEXT, nullable=False),
        sa.Column("maturity", sa.Date, nullable=False),
        sa.Column("coupon", sa.Double, nullable=False),
        sa.Column("future_price", sa.Double, nullable=False),
        sa.Column("price", sa.Double, nullable=False),
        sa.Column("repo", sa.Double),
        sa.Column("name", TEXT, nullable=False),
        sa.PrimaryKeyConstraint("date", "contract", "maturity", "coupon", name="pk_baskets"),
    )
