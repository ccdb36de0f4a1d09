"""The terms that set one leg apart from the other, the rates of stubs, and break clauses."""

from dataclasses import dataclass

from desk.arrays import Bools, Floats, Texts
from desk.trades.fields import kinds
from desk.trades.fields.choices import BREAK_RIGHTS
from desk.trades.fields.declaration import Effect, Section, declare
from desk.trades.fields.schedule import BUSINESS_DAY_HINT, STEPS_HINT

_BREAK_HINT = "A break ends the trade at its market value, so it leaves the price alone."
_INDEX_LIMIT_HINT = "On each period's rate, before the spread. It does not apply to each day's fixing."
_STUB_INDEX_HINT = (
    "Type interpolated for the two nearest tenors, two such as LIBOR-1M/LIBOR-3M, or one such as LIBOR-1M."
)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class LegColumns:
    fixed_business_day: Texts = declare(
        kinds.BUSINESS_DAY,
        "The business-day convention of a swap's fixed leg. By default it is the floating leg's.",
        Section.LEG_RULES.row(20, "Fixed business days", "same as floating", BUSINESS_DAY_HINT),
        effect=Effect.SHARED,
        fallback_headings="fixedbdc fixedlegbdc",
    )
    fixed_calendar: Texts = declare(
        kinds.CALENDAR,
        "The calendar of a swap's fixed leg. By default it is the floating leg's.",
        Section.LEG_RULES.row(40, "Fixed calendar", "same as floating"),
        effect=Effect.SHARED,
        fallback_headings="fixedholidays",
    )
    fixed_payment_lag: Floats = declare(
        kinds.OPTIONAL_DAYS,
        "The payment lag of a swap's fixed leg. By default it is the floating leg's.",
        Section.LAGS_AND_FIXINGS.row(20, "Fixed payment lag", "the same"),
        effect=Effect.SHARED,
        fallback_headings="fixedpaylag fixedpaydelay",
    )
    other_business_day: Texts = declare(
        kinds.BUSINESS_DAY,
        "The business-day convention of a basis swap's second leg. By default it is the first leg's.",
        Section.LEG_RULES.row(30, "Other business days", "same as first leg", BUSINESS_DAY_HINT),
    )
    other_calendar: Texts = declare(
        kinds.CALENDAR,
        "The calendar of a basis swap's second leg. By default it is the first leg's.",
        Section.LEG_RULES.row(50, "Other calendar", "same as first leg"),
    )
    other_day_count: Texts = declare(
        kinds.FLOATING_DAY_COUNT,
        "The day count of a basis swap's second leg. By default it is that of the leg's index.",
        Section.FLOATING.row(50, "Other day count"),
    )
    front_stub_index: Texts = declare(
        kinds.STUB_INDEX,
        "What sets the rate of a front stub: another tenor, such as LIBOR-1M; two to interpolate between, as in "
        "LIBOR-1M/LIBOR-3M; or the word interpolated, for the two nearest tenors.",
        Section.LEG_RULES.row(70, "Front stub index", "the leg's own", _STUB_INDEX_HINT),
        fallback_headings="initialstubindex",
    )
    back_stub_index: Texts = declare(
        kinds.STUB_INDEX,
        "What sets the rate of a back stub, in the same form as for a front stub.",
        Section.LEG_RULES.row(80, "Back stub index", "the leg's own", _STUB_INDEX_HINT),
        fallback_headings="finalstubindex",
    )
    last_fixing: Floats = declare(
        kinds.RATE,
        "The rate that is agreed for the last period in place of the index. Any spread is added to it.",
        Section.LAGS_AND_FIXINGS.row(
            50, "Last fixing, %", "the index's", "Agreed for the last period, before the spread."
        ),
    )
    other_front_stub_index: Texts = declare(
        kinds.STUB_INDEX,
        "What sets the rate of a front stub on a basis swap's second leg.",
        Section.LEG_RULES.row(90, "Other front stub", "the leg's own", _STUB_INDEX_HINT),
    )
    other_back_stub_index: Texts = declare(
        kinds.STUB_INDEX,
        "What sets the rate of a back stub on a basis swap's second leg.",
        Section.LEG_RULES.row(100, "Other back stub", "the leg's own", _STUB_INDEX_HINT),
    )
    other_last_fixing: Floats = declare(
        kinds.RATE,
        "The rate that is agreed for the last period of a basis swap's second leg.",
        Section.LAGS_AND_FIXINGS.row(70, "Other last fixing, %", "the index's"),
    )
    payment_calendar: Texts = declare(
        kinds.CALENDAR,
        "The calendar for every leg's payments and their lag. By default each leg pays on its own calendar.",
        Section.LEG_RULES.row(60, "Payment calendar", "same as accruals", "For payments on every leg, and their lag."),
        effect=Effect.SHARED,
    )
    unadjusted_effective: Bools = declare(
        kinds.FLAG,
        "Whether interest accrues from the effective date itself, even if that is a holiday.",
        Section.SHAPE.row(
            100, "Start not adjusted", hint="Yes accrues from the effective date itself, even if that is a holiday."
        ),
        effect=Effect.SHARED,
        outlasts_index=True,
    )
    spread_steps: Texts = declare(
        kinds.SPREAD_STEPS,
        "Later spreads. Each applies to the periods whose unadjusted start is on or after its date.",
        Section.FLOATING.row(20, "Spread steps, bp", "1y:25 | 2y:40", STEPS_HINT),
        outlasts_index=True,
    )
    other_spread: Floats = declare(
        kinds.SPREAD,
        "The spread that is added to the index of a basis swap's second leg.",
        Section.FLOATING.row(60, "Other spread, bp", "0", "Added to the other index."),
        outlasts_index=True,
    )
    break_dates: Texts = declare(
        kinds.DATES,
        "The dates on which a break clause can end the trade at its market value.",
        Section.SHAPE.row(110, "Break dates", "5y | 10y, or dates", f"{_BREAK_HINT} Put | between the dates."),
        effect=Effect.NONE,
        fallback_headings="breakdate mutualbreakdate",
        outlasts_index=True,
    )
    break_right: Texts = declare(
        kinds.choice(BREAK_RIGHTS),
        "Who may use the break clause. By default it is mutual, which is either party. A mandatory break has one date.",
        Section.SHAPE.row(
            120, "Right to break", hint=f"{_BREAK_HINT} The usual right is mutual, which is either party's."
        ),
        effect=Effect.NONE,
        fallback_headings="breaktype",
        outlasts_index=True,
    )
    index_floor: Floats = declare(
        kinds.RATE,
        "The least rate that a swap's floating leg takes for its index, before the spread. It applies to each "
        "period's whole rate, such as compounded SOFR, and not to each day's fixing.",
        Section.SHAPE.row(22, "Index floor, %", "none", _INDEX_LIMIT_HINT),
        headings="embeddedfloor floatfloor floatingfloor floatlegfloor floatinglegfloor floatingratefloor",
        fallback_headings="floor sofrfloor liborfloor ratefloor",
        outlasts_index=True,
    )
    index_cap: Floats = declare(
        kinds.RATE,
        "The greatest rate that a swap's floating leg takes for its index, before the spread. Like the floor, it "
        "applies to each period's whole rate.",
        Section.SHAPE.row(24, "Index cap, %", "none", _INDEX_LIMIT_HINT),
        headings="embeddedcap floatcap floatingcap floatlegcap floatinglegcap floatingratecap",
        fallback_headings="cap sofrcap liborcap ratecap",
        outlasts_index=True,
    )
    index_floor_steps: Texts = declare(
        kinds.RATE_STEPS,
        "Later floors on the index. Each applies to the periods whose unadjusted start is on or after its date.",
        Section.FLOATING.row(22, "Floor steps, %", "1y:1 | 2y:1.5", STEPS_HINT),
        outlasts_index=True,
    )
    index_cap_steps: Texts = declare(
        kinds.RATE_STEPS,
        "Later caps on the index. Each applies to the periods whose unadjusted start is on or after its date.",
        Section.FLOATING.row(24, "Cap steps, %", "1y:5.5 | 2y:6", STEPS_HINT),
        outlasts_index=True,
    )
