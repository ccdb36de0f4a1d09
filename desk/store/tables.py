"""The schema as it stands after the last revision in db_migrations/."""

from typing import Any

import sqlalchemy as sa

from desk.trades.fields.declaration import Field
from desk.trades.fields.kinds import Form
from desk.trades.fields.registry import FIELDS

REVISION = "0013"  # known here so that opening a current book need not load Alembic
STAMP_NAME = "alembic_version"  # the table in which Alembic keeps a book's revision
BACKUP_NOTES = "swapdesk_backup"  # the table in which a rotating backup describes itself. It is no part of the book

# The type that revisions give to text. It compares and sorts by code point, whatever the server's locale.
TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")

# A restore moves `changes` on to the next multiple of this, which tells readers to load the book again.
ERA = 2**32

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
    }
)

# One row. Its presence marks the database as a book.
book = sa.Table(
    "swapdesk_book",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("changes", sa.BigInteger, nullable=False),  # counts commits, so a reader can tell that it is behind
    sa.Column("sample", sa.Text),  # the name of the sample that this is a copy of
)

_SQL_TYPES: dict[Form, type[sa.types.TypeEngine[Any]]] = {
    Form.DATE: sa.Date,
    Form.NUMBER: sa.Double,
    Form.COUNT: sa.Integer,
    Form.FLAG: sa.Boolean,
}
# The first revision made these columns without defaults: the former as NOT NULL, and the latter as nullable.
_ALWAYS_GIVEN = ("id", "type", "portfolio", "counterparty", "side")
_FIRST_TERMS = ("notional", "index", "spread", "fixed_frequency", "fixed_day_count", "float_frequency", "calendar")


def _trade_column(field: Field) -> sa.Column[Any]:
    """Return the column of a trade's field. Its default is the field's blank, so an insert may leave it out."""
    sql_type, blank = _SQL_TYPES.get(field.kind.form, sa.Text), field.kind.blank
    if field.name in _ALWAYS_GIVEN:
        return sa.Column(field.name, sql_type, nullable=False)
    if blank is None or field.name in _FIRST_TERMS:
        return sa.Column(field.name, sql_type)
    if field.kind.form is Form.FLAG:
        return sa.Column(field.name, sql_type, nullable=False, server_default=sa.false())
    default = blank if isinstance(blank, str) else f"{blank:g}"
    return sa.Column(field.name, sql_type, nullable=False, server_default=default)


# Rows are only ever added. On a date, a trade is its highest version that is not dated later.
trade_versions = sa.Table(
    "trade_versions",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("event", sa.Text, nullable=False),
    sa.Column("recorded_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("recorded_by", sa.Text, nullable=False),
    sa.Column("event_date", sa.Date),  # a version without one holds on every date
    sa.Column("reason", sa.Text, nullable=False, server_default=""),
    sa.Column("origin", sa.Text, nullable=False, server_default=""),  # see origins.py
    sa.Column("origin_detail", sa.Text, nullable=False, server_default=""),
    *map(_trade_column, FIELDS.values()),
    sa.UniqueConstraint("id", "version"),
    sa.Index(None, "origin"),
    sa.Index(None, "event_date"),
)

quotes = sa.Table(
    "quotes",
    metadata,
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("curve", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("term", sa.Text, nullable=False),
    sa.Column("value", sa.Double, nullable=False),
    sa.Column("convexity_bp", sa.Double),
    sa.Column("start", sa.Date),
    sa.Column("end", sa.Date),
    sa.Column("compounding", sa.Text),
    sa.Column("recorded_at", sa.DateTime, nullable=False),
    sa.Column("coupon", sa.Double),
    sa.Column("quoted_as", sa.Text),
    sa.Column("index", sa.Text),
    sa.Column("other_index", sa.Text),
    sa.Column("stale_since", sa.Date),
    sa.Column("shift", sa.Double),
    sa.Column("strike_bp", sa.Double),
    sa.Column("strike", sa.Double),
)

fixings = sa.Table(
    "fixings",
    metadata,
    sa.Column("index", sa.Text, primary_key=True),
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("rate", sa.Double, nullable=False),
)

# What a roll puts in place of a fixing that is not yet published. It is kept apart, so that it is never read as a fact.
fixing_estimates = sa.Table(
    "fixing_estimates",
    metadata,
    sa.Column("index", sa.Text, primary_key=True),
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("rate", sa.Double, nullable=False),
)

parameters = sa.Table(
    "parameters",
    metadata,
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("value", sa.Double, nullable=False),
)

term_indexes = sa.Table(
    "term_indexes",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("tenor", sa.Text, nullable=False),
    sa.Column("day_count", sa.Text, nullable=False),
    sa.Column("calendar", sa.Text, nullable=False),
    sa.Column("spot_days", sa.Integer, nullable=False),
    sa.Column("fixed_frequency", sa.Text, nullable=False),
    sa.Column("fixed_day_count", sa.Text, nullable=False),
    sa.Column("currency", sa.Text, nullable=False, server_default="USD"),
)

curve_rules = sa.Table(
    "curve_rules",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("interpolation", sa.Text, nullable=False),
    sa.Column("proxy", sa.Text, nullable=False),
    sa.Column("proxy_spread", sa.Double, nullable=False),
    sa.Column("month_end", sa.Boolean, nullable=False, server_default=sa.false()),
)

holidays = sa.Table(
    "holidays",
    metadata,
    sa.Column("calendar", sa.Text, primary_key=True),
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("closed", sa.Boolean, nullable=False),
)

# The book's changes to the Fed's decision dates that ship with the product.
meetings = sa.Table(
    "meetings",
    metadata,
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("held", sa.Boolean, nullable=False),
)

# Portfolios and counterparties that were added by name. Those that trades have need no row.
names = sa.Table(
    "names",
    metadata,
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
)

baskets = sa.Table(
    "baskets",
    metadata,
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("contract", sa.Text, primary_key=True),
    sa.Column("maturity", sa.Date, primary_key=True),
    sa.Column("coupon", sa.Double, primary_key=True),
    sa.Column("future_price", sa.Double, nullable=False),
    sa.Column("price", sa.Double, nullable=False),
    sa.Column("repo", sa.Double),
    sa.Column("name", sa.Text, nullable=False),
)

# The book's small settings: column mappings, which parties are the desk, scenarios and limits.
remembered = sa.Table(
    "remembered",
    metadata,
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("value", sa.Text, nullable=False),  # JSON
)

# A restatement is a later version of its date. No row of these five tables is ever changed.
closes = sa.Table(
    "closes",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("date", sa.Date, nullable=False),
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("reason", sa.Text, nullable=False),
    sa.Column("recorded_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("recorded_by", sa.Text, nullable=False),
    sa.Column("trade_versions", sa.Integer, nullable=False),  # its trades are the versions up to this number
    sa.Column("record", sa.Text, nullable=False),  # JSON, or "" if the close is in close_parts
    sa.UniqueConstraint("date", "version"),
)

PNL = (
    "total",
    "cash",
    "carry",
    "delta",
    "gamma",
    "vega",
    "fixings",
    "convexity",
    "other",
    "new_trades",
    "changes",
    "unexplained",
    "opening",
    "realised",
    "vega_smile",
)


def _figure(name: str) -> sa.Column[float]:
    if name == "realised":  # null in a close from before format 0011, which recorded no opening balance either
        return sa.Column(name, sa.Double)
    added_later = name in ("vega", "opening", "vega_smile")
    return sa.Column(name, sa.Double, nullable=False, server_default="0" if added_later else None)


def _close() -> sa.Column[int]:
    return sa.Column("close", sa.Integer, sa.ForeignKey("closes.number"), primary_key=True)


# A close's record and its trades' figures, compressed, and cut into pieces. packed/parts.py says what they hold.
close_parts = sa.Table(
    "close_parts",
    metadata,
    _close(),
    sa.Column("part", sa.Text, primary_key=True),
    sa.Column("piece", sa.Integer, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

# This table and the next hold the closes that were saved before format 0013. Nothing is added to them.
close_trades = sa.Table(
    "close_trades",
    metadata,
    _close(),
    sa.Column("place", sa.Integer, primary_key=True),
    *(sa.Column(name, sa.Text, nullable=False) for name in ("id", "type", "portfolio", "counterparty")),
    *(sa.Column(name, sa.Boolean, nullable=False) for name in ("hedge", "live")),
    sa.Column("next_payment", sa.Date),
    *map(_figure, ("pv", "parallel_delta", "cash_to_date", *PNL)),
)

# The trades' P&L added up, so that a year's P&L need not read every trade's.
close_sums = sa.Table(
    "close_sums",
    metadata,
    _close(),
    *(sa.Column(name, sa.Text, primary_key=True) for name in ("portfolio", "counterparty")),
    sa.Column("hedge", sa.Boolean, primary_key=True),
    *map(_figure, PNL),
)

# Only the fixings that differ from the previous close's. A null rate is a fixing that was removed.
close_fixings = sa.Table(
    "close_fixings",
    metadata,
    _close(),
    sa.Column("index", sa.Text, primary_key=True),
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("rate", sa.Double),
)

OF_A_CLOSE = (close_parts, close_trades, close_sums, close_fixings)  # the tables whose rows are saved with a header

agreements = sa.Table(
    "agreements",
    metadata,
    sa.Column("counterparty", sa.Text, primary_key=True),
    sa.Column("terms", sa.Text, nullable=False),  # JSON
)

collateral = sa.Table(
    "collateral",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("date", sa.Date, nullable=False),
    sa.Column("counterparty", sa.Text, nullable=False),
    sa.Column("amount", sa.Double, nullable=False),
    sa.Column("note", sa.Text, nullable=False),
    sa.Column("recorded_at", sa.DateTime, nullable=False),
    sa.Column("recorded_by", sa.Text, nullable=False),
)

# The audit trail of market data and settings. Rows are only ever added; audit/events.py says what they hold.
audit_events = sa.Table(
    "audit_events",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("date", sa.Date),
    sa.Column("old", sa.Text),  # JSON
    sa.Column("new", sa.Text),  # JSON
    sa.Column("after_close", sa.Boolean, nullable=False),
    sa.Column("reason", sa.Text, nullable=False),
    sa.Column("source", sa.Text, nullable=False),
    sa.Column("recorded_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("recorded_by", sa.Text, nullable=False),
    sa.Index(None, "date"),
)

# The closes that were reopened. Rows are only ever added: closing the day again makes a new version.
reopenings = sa.Table(
    "reopenings",
    metadata,
    _close(),
    sa.Column("last_close", sa.Integer, nullable=False),  # the highest number of any close at the time
    sa.Column("reason", sa.Text, nullable=False),
    sa.Column("recorded_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("recorded_by", sa.Text, nullable=False),
)

# Rows are only ever added. An exception is known by its date and its key, and may be acknowledged before its close.
acknowledgements = sa.Table(
    "acknowledgements",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("date", sa.Date, nullable=False, index=True),
    *(sa.Column(name, sa.Text, nullable=False) for name in ("key", "text")),
    sa.Column("effect", sa.Double),
    sa.Column("comment", sa.Text, nullable=False),
    sa.Column("recorded_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("recorded_by", sa.Text, nullable=False),
)

# A counterparty's new name, which holds for its transfers up to that number. The transfers themselves never change.
collateral_renames = sa.Table(
    "collateral_renames",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("last_transfer", sa.Integer, nullable=False),
    *(sa.Column(name, sa.Text, nullable=False) for name in ("name", "new")),
    sa.Column("recorded_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("recorded_by", sa.Text, nullable=False),
)

# The seal on the trade versions from `first` to `last`, which were saved together. The table's name sorts after
# trade_versions, so a copy fills it later and empties it sooner, and disturbs no seal.
version_seals = sa.Table(
    "version_seals",
    metadata,
    sa.Column("first", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("last", sa.Integer, nullable=False),
    sa.Column("previous", sa.Integer, nullable=False),  # the `last` of the seal before it, or 0
    sa.Column("ids", sa.Text, nullable=False),  # JSON: each version's trade, so that a deleted one can be named
    sa.Column("digests", sa.Text, nullable=False),  # each version's, joined; see seal/digests.py
    sa.Column("disturbed", sa.Boolean, nullable=False, server_default=sa.false()),  # see seal/watch.py
)

# The trade versions that were changed by hand, and then accepted as they stood. Rows are only ever added.
accepted_breaks = sa.Table(
    "accepted_breaks",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("trade_version", sa.BigInteger, nullable=False),  # its number
    *(sa.Column(name, sa.Text, nullable=False) for name in ("id", "change", "digest", "reason")),
    sa.Column("recorded_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("recorded_by", sa.Text, nullable=False),
)
