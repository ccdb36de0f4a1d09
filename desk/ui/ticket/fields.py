"""The ticket's fields, in their columns. Each is named after its column of a trades file."""

from desk.trades.fields import registry
from desk.trades.fields.declaration import Label, Section
from desk.trades.fields.instruments import PREMIUM_HINT
from desk.trades.products import PRODUCTS

PRODUCT_NAMES = {product.title: kind for kind, product in PRODUCTS.items()}
# The choices of the Position list. The word before the colon is the value that is stored.
POSITIONS = {
    "swaption": ("long: the desk buys", "short: the desk sells"),
    "cancellable": ("long: the desk's", "short: the counterparty's"),
}


def _rows_of(section: Section) -> dict[str, Label]:
    """Return the labels of the fields that are declared in this section, by column and from top to bottom."""
    rows = {field.column: row for field in registry.FIELDS.values() if (row := field.ticket) and row.section is section}
    return {column: rows[column].label for column in sorted(rows, key=lambda column: rows[column].rank)}


DEAL = _rows_of(Section.DEAL)
CONVENTIONS = _rows_of(Section.CONVENTIONS)
SHAPE = _rows_of(Section.SHAPE)
FLOATING = _rows_of(Section.FLOATING)
LEG_RULES = _rows_of(Section.LEG_RULES)
LAGS_AND_FIXINGS = _rows_of(Section.LAGS_AND_FIXINGS)
FIELDS = DEAL | CONVENTIONS | SHAPE | FLOATING | LEG_RULES | LAGS_AND_FIXINGS

# These rows are not fields of a trade.
AMENDMENT = {
    "date": Label("Amended from", hint="The change does not affect earlier dates."),
    "reason": Label("Reason", "kept in its history"),
}
SOLVER = {
    "profit": Label("Profit wanted", "250k, 2bp running, or 12bp upfront", "Enter here solves, and does not book."),
    "solve": Label("By changing the"),
}
PAIR = {
    "back_to_back": Label("Back to back with"),
    "margin_bp": Label("Margin, bp", "0", "What the desk keeps on the rate."),
}

_FACE, _COUPON = Label("Face amou&nt, $"), Label("Coupon &rate, %")
_STRIKE, _PAID = Label("St&rike, %", "such as 4.5, or atm"), Label("Premium paid on", "two business days on")
_FIXED_LEG, _SECURITY = {"side": Label("&Fixed leg")}, {"notional": _FACE, "rate": _COUPON}
_OPTION = {"rate": _STRIKE, "settlement": _PAID}
_CAP = _OPTION | {"rate_steps": Label("Strike steps, %", "1y:4.5 | 2y:5")}
# By product: the labels, placeholders and tooltips that differ from the usual ones. An empty text keeps the usual.
OWN_FIELDS: dict[str, dict[str, Label]] = {
    "swap": _FIXED_LEG,
    "fra": _FIXED_LEG,
    "basis": {"side": Label("&First leg")},
    "bill": _SECURITY,
    "bond": _SECURITY | {"effective": Label("", "if its first coupon is odd")},
    "frn": _SECURITY | {"payment_lag": Label("", "0", "Business days, for its coupons and its principal.")},
    "future": {"price": Label("", "the grid's")},
    "bond_future": {
        "price": Label("", "the curve's"),
        "contract": Label("", "such as ZNZ26 or N1SZ26"),
        "rate": Label(_COUPON.label, "the cheapest bond's"),
        "maturity": Label("", "the cheapest bond's"),
    },
    "cap": _CAP,
    "floor": _CAP,
    "collar": _CAP | {"rate": Label("Cap's st&rike, %", "such as 5"), "rate_steps": Label("Cap's steps, %")},
    "swaption": {
        **_OPTION,
        "side": Label("Holder's &fixed leg", hint="Pay is a payer swaption, whether the desk buys it or sells it."),
        "effective": Label("Swap's start", "such as 1y, or a date"),
        "maturity": Label("Swap's &maturity", "5y on, or a date"),
        "expiry": Label("", "2 days before its start", "A Bermudan's first exercise."),
    },
    "cancellable": {
        **_FIXED_LEG,
        "position": Label("Right to cancel"),
        "expiry": Label("First e&xercise", "such as 2y, or a date"),
    },
    "future_option": {
        "contract": Label("", "such as SR3H27"),
        "quantity": Label("", "such as 100"),
        "price": Label("Pri&ce, points", "fair; 0.2 or 85vol", PREMIUM_HINT),
        "expiry": Label("", "the contract's"),
        "settlement": Label(_PAID.label),
    },
    "bond_option": {
        "notional": Label(_FACE.label, "such as 10m"),
        "maturity": Label("Bond's &maturity"),
        "rate": Label(_COUPON.label, "empty for a bill"),
        "strike": Label("", "such as 99-16, or atm", "A clean price."),
        "settlement": _PAID,
    },
    "cms": {
        "side": Label("Long rate's leg"),
        "spread_bp": Label("", "0, or par", "Added to the long rate."),
    },
}
# What must be typed before there is a price, beyond the size and the maturity or the contract.
ALSO_NEEDED = {
    "collar": {"rate": "a cap's strike", "floor_rate": "a floor's strike"},
    "swaption": {"effective": "a start"},
    "future_option": {"strike": "a strike"},
    "bond_option": {"strike": "a strike", "expiry": "an expiry"},
    "cms": {"constant_maturity": "a long rate"},
}


def field_of(kind: str, key: str) -> Label:
    """Return a field's label, placeholder and tooltip for a product: its own where it has them, or else the usual."""
    own = OWN_FIELDS.get(kind, {}).get(key, Label(""))
    return Label(*(mine or usual for mine, usual in zip(own, FIELDS[key], strict=True)))
