"""What the volatility smile and its products store."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    _quotes_by_strike()


def _quotes_by_strike() -> None:
    """Add a volatility's strike. Every earlier volatility is at the money, and so has none."""
    op.add_column("quotes", sa.Column("strike_bp", sa.Double))
    op.add_column("quotes", sa.Column("strike", sa.Double))
