"""Closed days, quotes that are carried forward, and counterparties' agreements and collateral."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from desk.store.tables import TEXT

revision = "0007"
down_revision = "0006"

_PNL = (
    "total",
    "cash",
    "carry",
    "delta",
    "gamma",
    "fixings",
    "convexity",
    "other",
    "new_trades",
    "changes",
    "unexplained",
)


def _needed(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _of_a_close(name: str, keys: tuple[str, ...], *columns: sa.Column[Any]) -> None:
    op.create_table(
        name,
        *_needed(sa.Integer, "close"),
        *columns,
        sa.PrimaryKeyConstraint("close", *keys, name=f"pk_{name}"),
        sa.ForeignKeyConstraint(["close"], ["closes.number"], name=f"fk_{name}_close"),
    )


def upgrade() -> None:
    op.create_index("ix_trade_versions_event_date", "trade_versions", ["event_date"])
    op.add_column("quotes", sa.Column("stale_since", sa.Date))
    op.create_table(
        "closes",
        sa.Column("number", sa.Integer, nullable=False, autoincrement=False),
        *_needed(sa.Date, "date"),
        *_needed(sa.Integer, "version"),
        *_needed(TEXT, "reason"),
        *_needed(sa.DateTime, "recorded_at"),
        *_needed(TEXT, "recorded_by"),
        *_needed(sa.Integer, "trade_versions"),
        *_needed(TEXT, "record"),
        sa.PrimaryKeyConstraint("number", name="pk_closes"),
        sa.UniqueConstraint("date", "version", name="uq_closes_date_version"),
    )
    _of_a_close(
        "close_trades",
        ("place",),
        *_needed(sa.Integer, "place"),
        *_needed(TEXT, "id", "type", "portfolio", "counterparty"),
        *_needed(sa.Boolean, "hedge", "live"),
        sa.Column("next_payment", sa.Date),
        *_needed(sa.Double, "pv", "parallel_delta", "cash_to_date", *_PNL),
    )
    _of_a_close(
        "close_sums",
        ("portfolio", "counterparty", "hedge"),
        *_needed(TEXT, "portfolio", "counterparty"),
        *_needed(sa.Boolean, "hedge"),
        *_needed(sa.Double, *_PNL),
    )
    _of_a_close(
        "close_fixings",
        ("index", "date"),
        *_needed(TEXT, "index"),
        *_needed(sa.Date, "date"),
        sa.Column("rate", sa.Double),
    )
    op.create_table(
        "agreements",
        *_needed(TEXT, "counterparty", "terms"),
        sa.PrimaryKeyConstraint("counterparty", name="pk_agreements"),
    )
    op.create_table(
        "collateral",
        sa.Column("number", sa.Integer, nullable=False, autoincrement=False),
        *_needed(sa.Date, "date"),
        *_needed(TEXT, "counterparty"),
        *_needed(sa.Double, "amount"),
        *_needed(TEXT, "note"),
        *_needed(sa.DateTime, "recorded_at"),
        *_needed(TEXT, "recorded_by"),
        sa.PrimaryKeyConstraint("number", name="pk_collateral"),
    )
