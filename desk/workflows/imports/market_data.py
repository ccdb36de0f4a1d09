"""Work out what an import would change in a book's setup, fixings, quotes and delivery baskets."""

import datetime as dt
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace

from desk.errors import InputError
from desk.files.records.layouts import DatedQuote, Decision, Fixing, Holiday, IndexRow, Parameter
from desk.files.records.reading import Place
from desk.market.bond_futures import Deliverable
from desk.market.convexity import PARAMETERS
from desk.market.fixings import FixingKey
from desk.market.limits import excesses
from desk.market.market import Market, MarketEdit
from desk.market.meetings import edit_for
from desk.market.quotes import Quote
from desk.market.setup import USUAL_CURVE
from desk.market.smiles import with_strikes
from desk.pricing.engine import Engine, fit_what_fits
from desk.pricing.smiles.warnings import edit_warnings
from desk.pricing.volatility.quoted import Volatilities
from desk.progress import Progress, tracked
from desk.store.repository import Repository
from desk.text import plain, shifted
from desk.workflows.imports.ledger import Ledger, alike, name_of

_BROKEN = "curves that cannot be built"
# Finding each bad quote costs one curve fit. The budget limits the number of fits times the square of the number of
# quotes, so a date with up to 200 quotes can afford a fit for each, and one with thousands gets _FEWEST_FITS.
_FITTING_BUDGET, _FEWEST_FITS = 10_000_000, 3
_Rows = list[tuple[Place, DatedQuote | Parameter]]


def market_edits(
    ledger: Ledger, book: Repository, base: Market, progress: Progress, like: Engine | None = None
) -> dict[dt.date, MarketEdit]:
    """Return the edit for each date whose quotes or parameters would change.

    `base` has the setup and the fixings as they will be after the import. `like` is the open book's engine, which
    speeds up the trial fits. With it, `base` must have its date's saved quotes too.
    """
    days: dict[dt.date, _Rows] = {}
    dated: _Rows = [*ledger.of(DatedQuote), *ledger.of(Parameter)]
    for place, record in dated:
        days.setdefault(record.date, []).append((place, record))

    def stored(date: dt.date) -> Market:
        is_loaded = like and date == base.date
        return replace(base, fixings=base.fixings.as_of(date)) if is_loaded else book.market(date, like=base)

    edits = {
        date: _day_edit(ledger, stored(date), rows, like)
        for date, rows in tracked(days.items(), len(days), progress, "Fitting curves", 1)
    }
    # A new holiday, decision or interpolation reaches dates that the files do not name, so try the latest.
    reshaped = any(
        each.kind in ("indexes", "holidays", "decisions") and each.old != each.new for each in ledger.outcomes
    )
    for date in book.market_dates()[-1:] if reshaped else ():
        failures = fit_what_fits(edits.get(date, MarketEdit()).applied_to(book.market(date, like=base)))[2]
        ledger.note(_BROKEN, (f"{name} on {date} ({error})" for name, error in failures.items()))
    # Fitting a cube takes too long to repeat for every date of a history, so only the latest is checked.
    marked = [date for date, edit in edits.items() if any(q and q.is_volatility for q in edit.quotes.values())]
    for date in sorted(marked)[-1:]:
        if Volatilities.of(market := edits[date].applied_to(book.market(date, like=base))).layout.has_smiles:
            doubts = edit_warnings(market, fit_what_fits(market)[1], edits[date])
            ledger.smile_notes += [f"on {date}, {each}" for each in doubts]
    return {date: edit for date, edit in edits.items() if edit != MarketEdit()}


def undated_edit(ledger: Ledger, book: Repository, before: Market) -> MarketEdit:
    """Return the edit to what is shared by every date: indexes, holidays, the Fed's decisions and fixings."""
    edit = _index_edit(ledger, book, before)
    holidays = {
        (row.calendar, row.date): row.closed
        for place, row in ledger.of(Holiday)
        if ledger.differs(place, "holidays", row, before.setup.holidays.get((row.calendar, row.date)), row.closed)
    }
    setup = edit.applied_to(before).setup
    fixings = {
        (name, row.date): row.rate
        for place, row, name in ledger.checked(ledger.of(Fixing), lambda fixing: setup.series(fixing.index))
        if ledger.differs(place, "fixings", row, before.fixings.published.get((name, row.date)), row.rate)
    }
    ledger.note("fixings overwritten", _overwritten(before.fixings.published, fixings))
    replaced = (key for key in before.fixings.estimates if key in fixings)
    ledger.note("estimates replaced by the published fixings", (f"{index} of {date}" for index, date in replaced))
    return replace(edit, holidays=holidays, fixings=fixings, meetings=_meeting_edits(ledger, before))


def _overwritten(old: Mapping[FixingKey, float], new: Mapping[FixingKey, float]) -> Iterator[str]:
    """Describe each fixing that replaces another, the largest change first, since a note lists only the first few."""
    for key in sorted(new.keys() & old.keys(), key=lambda key: (-round(abs(new[key] - old[key]), 12), key)):
        yield f"{key[0]} of {key[1]} from {plain(shifted(old[key], 2))}% to {plain(shifted(new[key], 2))}%"


def _meeting_edits(ledger: Ledger, before: Market) -> dict[dt.date, bool | None]:
    rows, known = ledger.of(Decision), before.setup.meetings.decisions
    unscheduled = (str(row.date) for _, row in rows if row.held is None)
    ledger.note("unscheduled decisions left out, because no earlier curve knew of them", unscheduled)
    words = {True: "a decision", False: "no decision"}
    return {
        row.date: edit_for(row.date, row.held)
        for place, row in rows
        if row.held is not None and ledger.differs(place, "decisions", row, words[row.date in known], words[row.held])
    }


def basket_changes(ledger: Ledger, book: Repository) -> list[Deliverable]:
    """Return the deliverable bonds that are new or changed. A contract may have only one price on a date."""
    rows = ledger.of(Deliverable)
    known = {bond.key: bond for bond in book.baskets()} if rows else {}
    changes = [bond for place, bond in rows if ledger.differs(place, "baskets", bond, known.get(bond.key), bond)]
    prices: dict[tuple[dt.date, str], set[float]] = {}
    for bond in (known | {bond.key: bond for bond in changes}).values():
        prices.setdefault(bond.key[:2], set()).add(bond.future_price)
    for place, bond in (each for each in rows if len(prices[each[1].key[:2]]) > 1):
        ledger.refuse(place, "future_price", f"{bond.contract} would have several prices on {bond.date}")
    ledger.outcomes = [
        each for each in ledger.outcomes if not isinstance(each.new, Deliverable) or len(prices[each.new.key[:2]]) == 1
    ]
    return [bond for bond in changes if len(prices[bond.key[:2]]) == 1]


def _index_edit(ledger: Ledger, book: Repository, market: Market) -> MarketEdit:
    """Return the edit to index definitions and curve rules.

    Definitions are applied first, since a rule may name an index that is defined further down the file.
    """
    before, rows = market.setup, ledger.of(IndexRow)
    edits = [(place, MarketEdit(definitions={row.name: row.definition})) for place, row in rows if row.definition]
    edits += [(place, MarketEdit(rules={row.name: row.rule})) for place, row in rows]
    refused, definitions, rules = set(), {}, {}
    for place, edit in edits:
        try:
            # A file may be the export of a book that had its own index before one of that name was built in. Its
            # definition is taken, unless this book already uses the built-in one.
            for name in edit.definitions:
                if before.is_built_in(name) and book.users_of(name):
                    before.check_definable(name)
            if place not in refused:
                market = edit.applied_to(market)
        except InputError as error:
            refused.add(place)
            ledger.refuse(place, error.field, error)
    for place, row in ((place, row) for place, row in rows if place not in refused):
        old = (before.definitions.get(row.name), before.rule(row.name)) if row.name in before.curves else None
        definition = market.setup.definitions.get(row.name)
        if ledger.differs(place, "indexes", row, old, (definition, row.rule)):
            definitions[row.name], rules[row.name] = definition, None if row.rule == USUAL_CURVE else row.rule
            if definition and before.is_built_in(row.name):
                ledger.note("indexes that the book now defines itself, in place of built-in ones", [row.name])
            elif old and old[0] != definition:
                ledger.note("indexes redefined, which changes their trades' values", [row.name])
    lost = [name for name, rule in before.rules.items() if rule.proxy and not market.setup.rule(name).proxy]
    ledger.note("proxies removed, because the file gives none", lost)
    lost = [name for name, rule in before.rules.items() if rule.month_end and not market.setup.rule(name).month_end]
    ledger.note("month-end rules removed, because the file gives none", lost)
    return MarketEdit(definitions=definitions, rules=rules)


def _day_edit(ledger: Ledger, market: Market, rows: _Rows, like: Engine | None) -> MarketEdit:
    """Return the edit to one date's quotes and parameters, and note anything surprising about it."""
    quotes = {
        row.quote.name: (place, _merged(row.quote, market, place)) for place, row in rows if isinstance(row, DatedQuote)
    }
    values = {row.name: (place, row.value) for place, row in rows if isinstance(row, Parameter)}
    old: dict[str, object] = {**market.every_quote, **market.parameters}
    if not all(alike(old.get(name), new) for name, (_, new) in (*quotes.items(), *values.items())):
        _refuse_unfittable(ledger, market, quotes, values, like)
    edit = MarketEdit(
        {
            name: quote
            for name, (place, quote) in quotes.items()
            if ledger.differs(place, "quotes", DatedQuote(market.date, quote), old.get(name), quote)
        },
        {
            name: value
            for name, (place, value) in values.items()
            if ledger.differs(place, "quotes", Parameter(market.date, name, value), old.get(name), value)
        },
    )
    bare = [name for name, quote in edit.quotes.items() if quote and quote.convexity_bp is None]
    ledger.note(
        "convexity adjustments removed, because the file gives none",
        (f"{name} on {market.date}" for name in bare if name in market.quotes and market.quotes[name].convexity_bp),
    )
    ledger.note(
        "volatilities whose model or shift has changed",
        (
            f"{name} on {market.date}"
            for name, quote in edit.quotes.items()
            if quote and (was := market.volatilities.get(name))
            if (was.quoted_as, was.shift) != (quote.quoted_as, quote.shift)
        ),
    )
    return _with_followers(ledger, edit, market, {name: place for name, (place, _) in quotes.items()})


def _with_followers(ledger: Ledger, edit: MarketEdit, market: Market, places: Mapping[str, Place]) -> MarketEdit:
    """Add the strikes that follow the edit's at-the-money quotes. A quote that they cannot follow is a bad row."""
    is_feed = any(place.reading.is_feed for place in places.values())
    while True:
        try:
            move = with_strikes(edit, market, whole=is_feed, named=places)
        except InputError as error:
            place, name = places[error.about], name_of(DatedQuote(market.date, market.volatilities[error.about]))
            ledger.refuse(place, "quote", error)
            ledger.outcomes = [each for each in ledger.outcomes if each.name != name]
            edit = replace(edit, quotes={key: each for key, each in edit.quotes.items() if key != error.about})
        else:
            ledger.smile_notes = move.notes or ledger.smile_notes
            return move.edit


def _merged(quote: Quote, market: Market, place: Place) -> Quote:
    """Return the quote, with the book's values for the settings that the file has no column for."""
    old, lacks = market.every_quote.get(quote.name), place.reading.lacks
    if not (old and lacks) or quote.is_volatility:
        return quote
    return replace(quote, **{name: getattr(old, name) for name in lacks})


def _refuse_unfittable(
    ledger: Ledger,
    market: Market,
    quotes: dict[str, tuple[Place, Quote]],
    values: dict[str, tuple[Place, float]],
    like: Engine | None,
) -> None:
    """Remove the quotes and parameters from which the date's curves cannot be built, and record them as bad rows."""
    for name, (place, quote) in list(quotes.items()):
        if (old := market.quotes.get(name, quote)).curve != quote.curve:
            ledger.refuse(place, "curve", f"{name} is already on the {old.curve} curve on {market.date}")
            del quotes[name]
        elif not ledger.checked(
            [(place, DatedQuote(market.date, quote))], lambda row: market.setup.curve(row.quote.curve)
        ):
            del quotes[name]
    for excess in list(excesses(market, [quote for _, quote in quotes.values()])):
        for quote in excess.quotes:
            ledger.refuse(quotes.pop(quote.name)[0], "term", excess.reason)

    def refuse_parameters(reason: object) -> None:
        for place, _ in values.values():
            ledger.refuse(place, "quote", reason)
        values.clear()

    if absent := PARAMETERS.keys() - values.keys() - market.parameters.keys():
        refuse_parameters(f"Hull-White on {market.date} also needs its {min(absent)}")
    rates = {*market.quotes, *(name for name, (_, quote) in quotes.items() if not quote.is_volatility)}
    most_fits = max(_FEWEST_FITS, _FITTING_BUDGET // max(len(rates), 1) ** 2)
    for fits in itertools.count(1):
        edit = MarketEdit({k: v for k, (_, v) in quotes.items()}, {k: v for k, (_, v) in values.items()})
        before = len(quotes) + len(values)
        calibration, _, failures = (like.fit_like if like else fit_what_fits)(edit.applied_to(market))
        for curve, error in failures.items():
            if error.failure.awaits_data:
                continue  # the quote may be good, and the valuation will ask for what it lacks
            # A quote that is already in the book may be the one to fail, because of those that came before it.
            own = [name for name, (_, quote) in quotes.items() if quote.curve == curve and not quote.is_volatility]
            faulty, reason = [error.quote.name] if error.quote.name in own else own, str(error)
            if fits >= most_fits:
                faulty, reason = own, f"too many {curve} quotes fit no curve to be found one by one; for one, {error}"
            for name in faulty:
                ledger.refuse(quotes.pop(name)[0], error.field, reason)
            if not own:
                refuse_parameters(error)
        if len(quotes) + len(values) == before:
            unused = [pillar for pillar in calibration.pillars if pillar.unused and pillar.name in quotes]
            cases = (f"{p.name} on {market.date} ({p.unused})" for p in unused if not p.spare)
            ledger.note("quotes stored but not used", cases)
            ledger.note("quotes that the meeting periods do not need", (p.name for p in unused if p.spare))
            ledger.note(_BROKEN, (f"{c} on {market.date} ({e})" for c, e in failures.items()))
            return
