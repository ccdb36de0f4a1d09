"""Trades, dated quotes and fixings."""

import sqlalchemy as sa
from alembic import op

from desk.store.tables import TEXT

revision = "0001"
down_revision = None


def upgrade() -> None:
    book = op.create_table(
        "swapdesk_book",
        sa.Column("id", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("changes", sa.BigInteger, nullable=False),
        sa.Column("sample", TEXT),
        sa.PrimaryKeyConstraint("id", name="pk_swapdesk_book"),
    )
    op.bulk_insert(book, [{"id": 1, "changes": 0, "sample": None}])
    op.create_table(
        "trade_versions",
        sa.Column("number", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("id", TEXT, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("event", TEXT, nullable=False),
        sa.Column("recorded_at", sa.DateTime, nullable=False),
        sa.Column("recorded_by", TEXT, nullable=False),
        sa.Column("type", TEXT, nullable=False),
        sa.Column("trade_date", sa.Date),
        sa.Column("portfolio", TEXT, nullable=False),
        sa.Column("counterparty", TEXT, nullable=False),
        sa.Column("side", TEXT, nullable=False),
        sa.Column("notional", sa.Double),
        sa.Column("effective", sa.Date),
        sa.Column("maturity", sa.Date),
        sa.Column("rate", sa.Double),
        sa.Column("index", TEXT),
        sa.Column("spread", sa.Double),
        sa.Column("fixed_frequency", TEXT),
        sa.Column("fixed_day_count", TEXT),
        sa.Column("float_frequency", TEXT),
        sa.Column("calendar", TEXT),
        sa.PrimaryKeyConstraint("number", name="pk_trade_versions"),
        sa.UniqueConstraint("id", "version", name="uq_trade_versions_id_version"),
    )
    op.create_table(
        "quotes",
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.Column("curve", TEXT, nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("term", TEXT, nullable=False),
        sa.Column("value", sa.Double, nullable=False),
        sa.Column("convexity_bp", sa.Double),
        sa.Column("start", sa.Date),
        sa.Column("end", sa.Date),
        sa.Column("compounding", TEXT),
        sa.Column("recorded_at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("date", "name", name="pk_quotes"),
    )
    op.create_table(
        "fixings",
        sa.Column("index", TEXT, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("rate", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("index", "date", name="pk_fixings"),
    )
