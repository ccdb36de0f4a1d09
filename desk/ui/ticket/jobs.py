"""What the full ticket asks of the book. Each function runs on the worker's thread, and touches no widget."""

from collections.abc import Mapping

from desk.internals import internals
from desk.risk.valuation import Valuation
from desk.trades.trade import Trade
from desk.ui.ticket.texts import margin_of, solution
from desk.workflows.desk import Desk
from desk.workflows.entry.typed_terms import drafted, fields_of
from desk.workflows.trading.deals import Deal
from desk.workflows.trading.lifecycle import Lifecycle

Texts = Mapping[str, str]


def trade_and_fields(desk: Desk, id: str) -> tuple[Trade, dict[str, str]]:
    """Return a trade's latest version, and the ticket's texts that would make it again."""
    trade = desk.trade(id)
    return trade, fields_of(trade, internals(desk).session.current_engine().market)


def price(desk: Desk, terms: Texts, texts: Texts, amending: Trade | None) -> tuple[Deal, Valuation | None]:
    """Price the product's `terms`, with any mirror that `texts` names. For an amendment, also value the old trade."""
    services = internals(desk)
    engine = services.session.current_engine()
    if amending:
        Lifecycle(services.session, amending.id, None).require_unchanged(amending)
    deal = services.trading.price_draft(drafted(terms, engine, dated=not amending), amending)
    if amending:
        return deal, Valuation(engine.with_only(engine.trades.take(engine.trades.id == amending.id)))
    margin, other = margin_of(texts), texts["back_to_back"]
    if other and not deal.unpriced:
        deal = services.trading.price_pair(deal, other, margin)
    return deal, None


def solve(desk: Desk, terms: Texts, texts: Texts, amending: Trade | None) -> dict[str, str]:
    """Return the texts that give the deal the profit that is wanted."""
    engine = internals(desk).session.current_engine()
    return solution(drafted(terms, engine, dated=not amending).trade, texts["solve"], texts["profit"], engine)


def save(desk: Desk, deal: Deal, texts: Texts, amending: Trade | None) -> list[str]:
    """Amend the trade, or book the deal and any mirror of it. Return the ids of what was saved."""
    if amending:
        internals(desk).trading.amend_to(amending, deal.trade, texts["date"] or None, texts["reason"])
        return [amending.id]
    if texts["back_to_back"]:
        return list(desk.book_pair(deal, back_to_back=texts["back_to_back"], margin=margin_of(texts)))
    return [desk.book(deal)]
