"""What the controls store."""

import sqlalchemy as sa
from alembic import op

from desk.store import tables
from desk.store.seal.sealing import seal_existing

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    _opening_and_realised()
    _audit_events()
    _acknowledgements()
    _reopenings()
    _collateral_renames()
    _seal()


def _audit_events() -> None:
    """Add the audit trail of market data and settings."""
    op.create_table(
        "audit_events",
        sa.Column("number", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("kind", tables.TEXT, nullable=False),
        sa.Column("name", tables.TEXT, nullable=False),
        sa.Column("date", sa.Date),
        sa.Column("old", tables.TEXT),
        sa.Column("new", tables.TEXT),
        sa.Column("after_close", sa.Boolean, nullable=False),
        sa.Column("reason", tables.TEXT, nullable=False),
        sa.Column("source", tables.TEXT, nullable=False),
        sa.Column("recorded_at", sa.DateTime, nullable=False),
        sa.Column("recorded_by", tables.TEXT, nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_audit_events"),
    )
    op.create_index("ix_audit_events_date", "audit_events", ["date"])


def _reopenings() -> None:
    """Add the record of the closes that were reopened."""
    op.create_table(
        "reopenings",
        sa.Column("close", sa.Integer, nullable=False),
        sa.Column("last_close", sa.Integer, nullable=False),
        sa.Column("reason", tables.TEXT, nullable=False),
        sa.Column("recorded_at", sa.DateTime, nullable=False),
        sa.Column("recorded_by", tables.TEXT, nullable=False),
        sa.PrimaryKeyConstraint("close", name="pk_reopenings"),
        sa.ForeignKeyConstraint(["close"], ["closes.number"], name="fk_reopenings_close"),
    )


def _acknowledgements() -> None:
    """Add the acknowledgements of closes' exceptions."""
    op.create_table(
        "acknowledgements",
        sa.Column("number", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("key", tables.TEXT, nullable=False),
        sa.Column("text", tables.TEXT, nullable=False),
        sa.Column("effect", sa.Double),
        sa.Column("comment", tables.TEXT, nullable=False),
        sa.Column("recorded_at", sa.DateTime, nullable=False),
        sa.Column("recorded_by", tables.TEXT, nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_acknowledgements"),
    )
    op.create_index("ix_acknowledgements_date", "acknowledgements", ["date"])


def _opening_and_realised() -> None:
    """Add two figures to a close's P&L. The closes that are already stored keep theirs, and have neither."""
    for table in ("close_trades", "close_sums"):
        op.add_column(table, sa.Column("opening", sa.Double, nullable=False, server_default="0"))
        op.add_column(table, sa.Column("realised", sa.Double))


def _collateral_renames() -> None:
    """Let a counterparty be renamed without changing its transfers, which are history."""
    op.create_table(
        "collateral_renames",
        sa.Column("number", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("last_transfer", sa.Integer, nullable=False),
        *(sa.Column(name, tables.TEXT, nullable=False) for name in ("name", "new")),
        sa.Column("recorded_at", sa.DateTime, nullable=False),
        sa.Column("recorded_by", tables.TEXT, nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_collateral_renames"),
    )


def _seal() -> None:
    """Add the seal on trade versions, and seal those that the book has."""
    op.create_table(
        "version_seals",
        *(sa.Column(name, sa.Integer, nullable=False, autoincrement=False) for name in ("first", "last", "previous")),
        *(sa.Column(name, tables.TEXT, nullable=False) for name in ("ids", "digests")),
        sa.Column("disturbed", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.PrimaryKeyConstraint("first", name="pk_version_seals"),
    )
    op.create_table(
        "accepted_breaks",
        sa.Column("number", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("trade_version", sa.BigInteger, nullable=False),
        *(sa.Column(name, tables.TEXT, nullable=False) for name in ("id", "change", "digest", "reason")),
        sa.Column("recorded_at", sa.DateTime, nullable=False),
        sa.Column("recorded_by", tables.TEXT, nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_accepted_breaks"),
    )
    seal_existing(op.get_bind())
