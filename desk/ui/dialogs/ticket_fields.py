"""The ticket's fields, in their columns. Each is named after its column of a trades file."""

from typing import NamedTuple


class Field(NamedTuple):
    label: str
    example: str = ""  # shown in an empty line
    hint: str = ""


PRODUCT_NAMES = {
    "Swap": "swap",
    "Basis swap": "basis",
    "FRA": "fra",
    "Treasury bill": "bill",
    "Bond": "bond",
    "Floating-rate note": "frn",
    "Future": "future",
    "Treasury or swap future": "bond_future",
}
SIDE_LABELS = {"swap": "&Fixed leg", "fra": "&Fixed leg", "basis": "&First leg"}

_STEPS = "Each step is a date or a term, a colon and the new value, with | between steps."

DEAL = {
    "type": Field("Prod&uct"),
    "side": Field("&Fixed leg"),
    "contract": Field("Co&ntract", "such as EDZ03"),
    "quantity": Field("&Quantity, lots", "25, or 5k/bp"),
    "notional": Field("&Notional, $", "200m, or 50k/bp", "With /bp, the size is a DV01."),
    "effective": Field("&Effective", "spot; 1y, imm or a date"),
    "maturity": Field("&Maturity", "such as 5y, or a date"),
    "rate": Field("Fixed &rate, %", "3.39, par or T+45"),
    "price": Field("Pri&ce", "99-16+, 99.5 or 4.1%", "Clean. With %, a bond's yield or a bill's discount rate."),
    "counterparty": Field("Counterpart&y"),
    "portfolio": Field("P&ortfolio"),
}
CONVENTIONS = {
    "index": Field("&Index"),
    "spread_bp": Field("&Spread, bp", "0"),
    "other_index": Field("Against inde&x"),
    "fixed_frequency": Field("Fixed fre&quency", hint="Z pays once, at maturity."),
    "fixed_day_count": Field("Fixed &day count"),
    "float_frequency": Field("Floatin&g frequency", hint="Of payment. Z pays once, at maturity."),
    "other_frequency": Field("Other frequency"),
    "credit_spread_bp": Field("Credit spread, bp", "0", "Over the discount curve's zero rates."),
    "sector": Field("Sector"),
    "calendar": Field("C&alendar"),
    "trade_date": Field("&Trade date"),
}
AMENDMENT = {
    "date": Field("Amended from", hint="Earlier dates still value as they stood."),
    "reason": Field("Reason", "kept in its history"),
}
SOLVER = {
    "profit": Field("Profit wanted", "250k, 2bp running, or 12bp upfront", "Enter here solves, and does not book."),
    "solve": Field("By changing the"),
}
PAIR = {
    "back_to_back": Field("Back to back with"),
    "margin_bp": Field("Margin, bp", "0", "What the desk keeps on the rate."),
}
# On the More terms tab.
SHAPE = {
    "notional_steps": Field("Notional steps", "1y:80m | 2y:60m", f"{_STEPS} Or straight, or mortgage to 20m."),
    "rate_steps": Field("Rate steps, %", "1y:3.5 | 2y:4", _STEPS),
    "upfront": Field("Upfront, $", "to the desk", "Paid on the effective date. Negative if the desk pays."),
    "settlement": Field("Settlement", "next business day"),
    "discount_curve": Field("Discounted on"),
    "stub": Field("Stub"),
    "roll": Field("Roll", hint="Month ends, IMM dates, or a day of the month."),
    "first_regular": Field("First regular date", "ends a front stub"),
    "last_regular": Field("Last regular date", "starts a back stub"),
    "business_day": Field("Business days"),
}
FLOATING = {
    "payment_lag": Field("Payment lag, days", "the index's"),
    "other_payment_lag": Field("Other payment lag", "the first leg's"),
    "float_day_count": Field("Floating day count"),
    "first_fixing": Field("First fixing, %", "the index's", "Agreed for the first period, before the spread."),
    "compounding": Field("Compounding", hint="How the fixings inside one coupon combine."),
    "other_first_fixing": Field("Other first fixing, %", "the index's"),
    "other_compounding": Field("Other compounding"),
    "lookback": Field("Lookback, days", "0", "For an overnight index."),
    "observation_shift": Field("Observation shift", hint="Whether the days' weights look back too."),
    "lockout": Field("Lockout, days", "0", "The last days repeat the fixing before them."),
}
