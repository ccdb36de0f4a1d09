"""Options and the swaps that need a convexity adjustment, their volatilities, and the P&L from those."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from desk.store.tables import TEXT

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    columns: tuple[sa.Column[Any], ...] = (
        *(
            sa.Column(name, TEXT, nullable=False, server_default="")
            for name in ("constant_maturity", "position", "exercise", "delivery", "right")
        ),
        sa.Column("in_arrears", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("expiry", sa.Date),
        sa.Column("strike", sa.Double),
        sa.Column("floor_rate", sa.Double),
        sa.Column("premium", sa.Double, nullable=False, server_default="0"),
    )
    for column in columns:
        op.add_column("trade_versions", column)
    op.add_column("quotes", sa.Column("shift", sa.Double))
    op.add_column("term_indexes", sa.Column("currency", TEXT, nullable=False, server_default="USD"))
    for table in ("close_trades", "close_sums"):
        op.add_column(table, sa.Column("vega", sa.Double, nullable=False, server_default="0"))
