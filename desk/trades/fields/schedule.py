"""The terms that shape a schedule and its floating coupons."""

from dataclasses import dataclass

from desk.arrays import Bools, Dates, Floats, Ints, Texts
from desk.dates.schedules import ROLLS, STUBS
from desk.trades.fields import kinds
from desk.trades.fields.declaration import Effect, Section, declare

STEPS_HINT = "Each step is a date or a term, a colon and the new value, with | between steps."
BUSINESS_DAY_HINT = "Unadjusted accrues to the dates as they fall, and still pays on a business day."


@dataclass(frozen=True, eq=False, init=False, repr=False)
class ScheduleColumns:
    float_day_count: Texts = declare(
        kinds.FLOATING_DAY_COUNT,
        "The day count of the floating leg.",
        Section.FLOATING.row(10, "Floating day count"),
        effect=Effect.SHARED,
        headings="floatdcc floatbasis floatingdaycount",
        fallback_headings="floatdaycountfraction floatlegdaycount floatinglegdaycount floatlegdcc floatdc",
    )
    business_day: Texts = declare(
        kinds.BUSINESS_DAY,
        "The business-day convention, which moves a date that falls on a weekend or a holiday.",
        Section.LEG_RULES.row(10, "Business days", hint=BUSINESS_DAY_HINT),
        effect=Effect.SHARED,
        headings="bdc businessdayconvention",
        fallback_headings="floatbdc floatbusinessday busdayconv",
    )
    payment_lag: Ints = declare(
        kinds.DAYS,
        "The delay from the end of each period to its payment.",
        Section.LAGS_AND_FIXINGS.row(
            10, "Payment lag, days", "the index's", "Business days from the end of each period."
        ),
        effect=Effect.SHARED,
        headings="paylag paydelay paymentdelay",
        fallback_headings="floatpaylag floatpaymentlag paymentoffset",
        exported_when_blank=True,  # a lag of zero differs from an empty one, which is the index's
    )
    stub: Texts = declare(
        kinds.choice(STUBS),
        "Which end of the schedule has the odd period, and whether it is short or long. By default it is short and "
        "at the front.",
        Section.SHAPE.row(60, "Stub"),
        effect=Effect.SHARED,
        fallback_headings="stubtype",
        outlasts_index=True,
    )
    roll: Texts = declare(
        kinds.choice(ROLLS),
        "The day on which periods start and end: month ends, IMM dates or a day of the month. By default it is the "
        "day of the date that the schedule counts from.",
        Section.SHAPE.row(70, "Roll", hint="Month ends, IMM dates, or a day of the month."),
        effect=Effect.SHARED,
        fallback_headings="rollconvention rollconv rollday",
        outlasts_index=True,
    )
    first_regular: Dates = declare(
        kinds.DATE,
        "The start of the first regular period, which ends a front stub.",
        Section.SHAPE.row(80, "First regular date", "ends a front stub"),
        outlasts_index=True,
    )
    last_regular: Dates = declare(
        kinds.DATE,
        "The end of the last regular period, which starts a back stub.",
        Section.SHAPE.row(90, "Last regular date", "starts a back stub"),
        outlasts_index=True,
    )
    notional_steps: Texts = declare(
        kinds.NOTIONAL_STEPS,
        "Later notionals. Each applies to the periods whose unadjusted start is on or after its date.",
        Section.SHAPE.row(10, "Notional steps", "1y:80m | 2y:60m", f"{STEPS_HINT} Or straight, or mortgage to 20m."),
        outlasts_index=True,
    )
    rate_steps: Texts = declare(
        kinds.RATE_STEPS,
        "Later fixed rates, or later strikes of a cap or a floor. Each applies to the periods whose unadjusted start "
        "is on or after its date.",
        Section.SHAPE.row(20, "Rate steps, %", "1y:3.5 | 2y:4", STEPS_HINT),
        outlasts_index=True,
    )
    upfront: Floats = declare(
        kinds.DOLLARS,
        "A payment to the desk on the adjusted effective date. It is negative if the desk pays.",
        Section.SHAPE.row(30, "Upfront, $", "to the desk", "Paid on the effective date. Negative if the desk pays."),
        headings="upfrontfee upfrontpayment upfrontamount upfrontamt",
        outlasts_index=True,
    )
    first_fixing: Floats = declare(
        kinds.RATE,
        "The rate that is agreed for the first period in place of the index. Any spread is added to it.",
        Section.LAGS_AND_FIXINGS.row(
            40, "First fixing, %", "the index's", "Agreed for the first period, before the spread."
        ),
    )
    compounding: Texts = declare(
        kinds.COMPOUNDING,
        "How the fixings within one floating coupon combine.",
        Section.FLOATING.row(30, "Compounding", hint="How the fixings inside one coupon combine."),
        effect=Effect.SHARED,
        fallback_headings="compoundingmethod compmethod floatcompounding",
    )
    lookback: Ints = declare(
        kinds.DAYS,
        "For an overnight index, how long before each day its rate is observed.",
        Section.FLOATING.row(80, "Lookback, days", "0", "For an overnight index."),
        effect=Effect.SHARED,
        headings="lookbackdays",
    )
    observation_shift: Bools = declare(
        kinds.FLAG,
        "Whether a lookback also takes each rate's weight, in days, from the day on which it is observed.",
        Section.FLOATING.row(90, "Observation shift", hint="Whether the days' weights look back too."),
        effect=Effect.SHARED,
    )
    lockout: Ints = declare(
        kinds.DAYS,
        "For an overnight index, how many days at the end of each period repeat the fixing before them.",
        Section.FLOATING.row(100, "Lockout, days", "0", "The last days repeat the fixing before them."),
        effect=Effect.SHARED,
        headings="lockoutdays",
    )
    other_index: Texts = declare(
        kinds.CURVE, "The index of a basis swap's second leg.", Section.CONVENTIONS.row(60, "Against inde&x")
    )
    other_frequency: Texts = declare(
        kinds.FREQUENCY, "How often a basis swap's second leg pays.", Section.CONVENTIONS.row(100, "Other frequency")
    )
    other_compounding: Texts = declare(
        kinds.COMPOUNDING,
        "How the fixings within one coupon of a basis swap's second leg combine.",
        Section.FLOATING.row(70, "Other compounding"),
    )
    other_first_fixing: Floats = declare(
        kinds.RATE,
        "The rate that is agreed for the first period of a basis swap's second leg.",
        Section.LAGS_AND_FIXINGS.row(60, "Other first fixing, %", "the index's"),
    )
    other_payment_lag: Floats = declare(
        kinds.OPTIONAL_DAYS,
        "The payment lag of a basis swap's second leg. By default it is the first leg's.",
        Section.LAGS_AND_FIXINGS.row(30, "Other payment lag", "the same"),
    )
