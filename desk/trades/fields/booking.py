"""The fields of a trade that are not terms of its product."""

from dataclasses import dataclass

from desk.arrays import Dates, Texts
from desk.trades.fields import kinds
from desk.trades.fields.declaration import Effect, Section, declare


@dataclass(frozen=True, eq=False, init=False, repr=False)
class BookingColumns:
    """What identifies the trade and places it in the book."""

    id: Texts = declare(
        kinds.NAME,
        "The trade's identifier, which is unique in its book.",
        None,
        effect=Effect.NONE,
        headings="trade tradeid dealid deal dealno dealnumber tradeno tradenumber traderef ref reference ticket "
        "ticketid",
        fallback_headings="clearedtradeid tradereference dealref dealreference ticketno ticketnumber transactionid "
        "externalid uti",
    )
    type: Texts = declare(
        kinds.TEXT,
        "The product, such as swap, fra or swaption.",
        Section.DEAL.row(10, "Prod&uct"),
        effect=Effect.SHARED,
        headings="product producttype tradetype instrument instrumenttype",
    )
    trade_date: Dates = declare(
        kinds.DATE,
        "The date from which the trade counts in the book. A trade without one counts on every date.",
        Section.CONVENTIONS.row(140, "&Trade date"),
        effect=Effect.NONE,
        headings="traded dealdate tradedon tradedt trddate",
        outlasts_index=True,
    )
    portfolio: Texts = declare(
        kinds.NAME,
        "The portfolio that holds the trade.",
        Section.DEAL.row(170, "P&ortfolio"),
        effect=Effect.NONE,
        headings="book tradingbook folder",
        fallback_headings="portfolioname bookname",
        outlasts_index=True,
    )
    counterparty: Texts = declare(
        kinds.NAME,
        "The other party to the trade.",
        Section.DEAL.row(160, "Counterpart&y"),
        effect=Effect.NONE,
        headings="cpty cp client customer counterpartyname",
        fallback_headings="cptyname cparty counterpart clientname",
        outlasts_index=True,
    )


@dataclass(frozen=True, eq=False, init=False, repr=False)
class EventColumns:
    """What the book has added to the trade: its lifecycle events, and the package that it was dealt in."""

    status: Texts = declare(
        kinds.TEXT,
        "How the trade ended: terminated, cancelled, exercised or expired. It is empty while the trade is live.",
        None,
        headings="tradestatus dealstatus",
    )
    fees: Texts = declare(
        kinds.PAYMENTS,
        "Payments to the desk from terminations, novations and resets, each with its date. One is negative if the "
        "desk pays.",
        None,
        outlasts_index=True,
    )
    package: Texts = declare(
        kinds.NAME,
        "The identifier of the package that the trade is a leg of. It is never that of a trade.",
        None,
        effect=Effect.NONE,
        outlasts_index=True,
    )
