"""What `Desk.quote` adds to a priced deal: its carry and roll-down, and its two-way price."""

from dataclasses import replace

from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.risk.levels import Level, mark_of
from desk.workflows.entry.requests import Kind, Request
from desk.workflows.entry.typed_terms import Draft
from desk.workflows.trading.deals import Deal
from desk.workflows.trading.package_deals import PackageDeal
from desk.workflows.trading.two_way import a_width, mid_of, two_way, why_no_two_way


def with_quote_figures(
    deal: Deal | PackageDeal, engine: Engine, width: float | None, line: Request | None
) -> Deal | PackageDeal:
    """Return the deal with its carry and roll-down and, given a `width`, its two-way price or a caution on why not.

    `line` is the shorthand that it was read from, if any, which says whether one of its strikes was solved for.
    """
    if isinstance(deal, PackageDeal):
        request = deal.request
    else:
        legs = (Draft(deal.trade, deal.unpriced, solved=line.legs[0].solved if line else ""),)
        request = Request(Kind.OUTRIGHT, deal.terms.noun, legs, Level.of(deal.terms), deal.terms.side)
    if request.level and deal.valuation.complete:
        mark = mark_of(request.level, engine)
        deal = replace(deal, carry_bp=mark.carry_bp, roll_bp=mark.roll_bp)
    if width is None:
        return deal
    width = a_width(width)
    if not (reason := why_no_two_way(request)):
        try:
            return replace(deal, two_way=two_way(request, mid_of(request, engine), width))
        except InputError as error:
            reason = str(error)
    return replace(deal, cautions=(*deal.cautions, f"there is no two-way price, as {reason}"))
