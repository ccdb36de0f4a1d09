"""What the volatility smile and its products store."""

import sqlalchemy as sa
from alembic import op

from desk.store.tables import TEXT

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    _quotes_by_strike()
    _option_terms()
    _smile_pnl()


def _quotes_by_strike() -> None:
    """Add a volatility's strike. Every earlier volatility is at the money, and so has none."""
    op.add_column("quotes", sa.Column("strike_bp", sa.Double))
    op.add_column("quotes", sa.Column("strike", sa.Double))


def _option_terms() -> None:
    """Add the caps and floors inside a swap's leg, stepped strikes, and a mid-curve's correlation."""
    for name in ("index_floor", "index_cap", "correlation"):
        op.add_column("trade_versions", sa.Column(name, sa.Double))
    for name in ("index_floor_steps", "index_cap_steps", "floor_rate_steps"):
        op.add_column("trade_versions", sa.Column(name, TEXT, nullable=False, server_default=""))


def _smile_pnl() -> None:
    """Add the part of a close's vega P&L that the smiles' shapes made. No earlier close had a smile."""
    for table in ("close_trades", "close_sums"):
        op.add_column(table, sa.Column("vega_smile", sa.Double, nullable=False, server_default="0"))
