"""The terms of every linear product, Treasury and basis quotes, users' indexes, curve rules and holidays."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from desk.store.tables import TEXT

revision = "0003"
down_revision = "0002"

_TEXTS = (
    *("float_day_count", "business_day", "stub", "roll", "notional_steps", "rate_steps", "compounding"),
    *("other_index", "other_frequency", "other_compounding", "sector", "discount_curve"),
)


def upgrade() -> None:
    terms: list[sa.Column[Any]] = [
        *(sa.Column(name, TEXT, nullable=False, server_default="") for name in _TEXTS),
        *(
            sa.Column(name, sa.Integer, nullable=False, server_default="0")
            for name in ("payment_lag", "lookback", "lockout")
        ),
        *(sa.Column(name, sa.Double, nullable=False, server_default="0") for name in ("upfront", "credit_spread")),
        sa.Column("observation_shift", sa.Boolean, nullable=False, server_default=sa.false()),
        *(sa.Column(name, sa.Date) for name in ("first_regular", "last_regular", "settlement")),
        *(sa.Column(name, sa.Double) for name in ("first_fixing", "other_first_fixing", "price")),
    ]
    for column in terms:
        op.add_column("trade_versions", column)
    # Until now these were the only conventions, and so went unsaid.
    trades = sa.table("trade_versions", *map(sa.column, ("index", "float_day_count", "business_day", "compounding")))
    day_count = sa.case((trades.c.index == "LIBOR-3M", "ACT/360"), else_="30/360")
    op.execute(trades.update().values(float_day_count=day_count, business_day="modified following", compounding="none"))

    op.add_column("quotes", sa.Column("coupon", sa.Double))
    for name in ("quoted_as", "index", "other_index"):
        op.add_column("quotes", sa.Column(name, TEXT))
    op.create_table(
        "term_indexes",
        sa.Column("name", TEXT, nullable=False),
        sa.Column("tenor", TEXT, nullable=False),
        sa.Column("day_count", TEXT, nullable=False),
        sa.Column("calendar", TEXT, nullable=False),
        sa.Column("spot_days", sa.Integer, nullable=False),
        sa.Column("fixed_frequency", TEXT, nullable=False),
        sa.Column("fixed_day_count", TEXT, nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_term_indexes"),
    )
    op.create_table(
        "curve_rules",
        sa.Column("name", TEXT, nullable=False),
        sa.Column("interpolation", TEXT, nullable=False),
        sa.Column("proxy", TEXT, nullable=False),
        sa.Column("proxy_spread", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_curve_rules"),
    )
    op.create_table(
        "holidays",
        sa.Column("calendar", TEXT, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("closed", sa.Boolean, nullable=False),
        sa.PrimaryKeyConstraint("calendar", "date", name="pk_holidays"),
    )
