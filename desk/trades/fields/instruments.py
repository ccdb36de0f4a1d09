"""The terms of securities, futures and options, and of the swaps that need a volatility."""

from dataclasses import dataclass

from desk.arrays import Bools, Dates, Floats, Ints, Texts
from desk.trades.fields import kinds
from desk.trades.fields.choices import DELIVERIES, EXERCISE_STYLES, POSITIONS, RIGHTS
from desk.trades.fields.declaration import Effect, Section, declare
from desk.trades.fields.schedule import STEPS_HINT

PREMIUM_HINT = "What the buyer pays. Empty is the fair premium, and 85vol the premium at that flat volatility."
_CORRELATION_HINT = (
    "Between the swaps from the expiry to this swap's start and to its maturity, such as 0.95. "
    "Empty takes the matrix's volatility at the expiry and this swap's tenor."
)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class InstrumentColumns:
    price: Floats = declare(
        kinds.PRICE,
        "The price that was dealt: a security's clean price for 100 of face, a futures price, or a futures option's "
        "premium in points.",
        Section.DEAL.row(
            140, "Pri&ce", "99-16+, 99.5 or 4.1%", "Clean. With %, a bond's yield or a bill's discount rate."
        ),
        headings="tradeprice",
    )
    settlement: Dates = declare(
        kinds.DATE,
        "The date on which a security's price or an option's premium is paid, or a Treasury or swap future is "
        "delivered.",
        Section.SHAPE.row(40, "Settlement", "next business day"),
        headings="settlementdate settledate premiumdate premiumpaymentdate premiumpaydate premiumsettlement",
        outlasts_index=True,
    )
    credit_spread: Floats = declare(
        kinds.SPREAD,
        "The spread over the discount curve's zero rates, continuously compounded on ACT/365F.",
        Section.CONVENTIONS.row(110, "Credit spread, bp", "0", "Over the discount curve's zero rates."),
    )
    sector: Texts = declare(
        kinds.NAME,
        "The sector of a security, or of the bonds that a future hedges.",
        Section.CONVENTIONS.row(120, "Sector"),
        effect=Effect.NONE,
    )
    discount_curve: Texts = declare(
        kinds.CURVE,
        "The curve that discounts a security, or the bond or swap that underlies a future.",
        Section.SHAPE.row(50, "Discounted on"),
        effect=Effect.SHARED,
    )
    contract: Texts = declare(
        kinds.CONTRACT,
        "The code of the futures contract, such as SR3H27 or ZNZ26.",
        Section.DEAL.row(50, "Co&ntract", "such as EDZ03"),
        headings="ticker symbol",
    )
    quantity: Ints = declare(
        kinds.QUANTITY,
        "The number of contracts. It is above zero, since the side gives the direction.",
        Section.DEAL.row(60, "&Quantity, lots", "25, or 5k/bp"),
        headings="qty lots contracts",
    )
    in_arrears: Bools = declare(
        kinds.FLAG,
        "Whether a term rate is fixed at the end of its period instead of at the start.",
        Section.FLOATING.row(40, "Set in arrears", hint="A term rate that is fixed at the end of its period."),
        effect=Effect.SHARED,
        headings="arrears setinarrears resetinarrears",
        outlasts_index=True,
    )
    constant_maturity: Texts = declare(
        kinds.CONSTANT_MATURITY,
        "The long rate of a yield-curve swap: the index's own swap rate, such as CMS-10Y, or a Treasury par yield, "
        "such as CMT-10Y.",
        Section.DEAL.row(100, "Long &rate", "CMS-10Y or CMT-10Y", "The index's swap rate, or a Treasury yield."),
        headings="cmsindex",
    )
    position: Texts = declare(
        kinds.choice(POSITIONS),
        "Long if the desk holds the right to exercise or to cancel, and short if the counterparty does.",
        Section.DEAL.row(20, "Position"),
        headings="longshort boughtsold",
    )
    exercise: Texts = declare(
        kinds.choice(EXERCISE_STYLES),
        "A European has one exercise date. A Bermudan also has one before each later fixed period.",
        Section.CONVENTIONS.row(
            10, "Exercise", hint="A European has one date. A Bermudan has one for each later fixed period too."
        ),
        headings="exercisestyle exercisetype optionstyle",
        outlasts_index=True,
    )
    delivery: Texts = declare(
        kinds.choice(DELIVERIES),
        "Whether exercise delivers the swap or the bond, or pays its value in cash.",
        Section.CONVENTIONS.row(
            30, "Settled", hint="Physical books the swap or the bond on exercise. Cash pays its value."
        ),
        headings="settlementtype settlementmethod settletype deliverytype cashphysical physicalcash",
        outlasts_index=True,
    )
    expiry: Dates = declare(
        kinds.DATE,
        "An option's exercise date, or a Bermudan's first.",
        Section.CONVENTIONS.row(20, "E&xpiry", "3m, or a date"),
        headings="expirydate expiration expirationdate optionexpiry exercisedate firstexercise firstexercisedate",
        outlasts_index=True,
    )
    right: Texts = declare(
        kinds.choice(RIGHTS),
        "Whether the option is a call or a put on the price of its future, bond or bill.",
        Section.DEAL.row(40, "Call or put", hint="On the price, so a call gains as rates fall."),
        headings="callput putcall optiontype capfloor",
    )
    strike: Floats = declare(
        kinds.PRICE,
        "The strike of an option on a price: a futures price, or a clean price for 100 of face.",
        Section.DEAL.row(130, "Stri&ke price", "such as 96.25, or atm"),
        headings="strikerate strikeprice exerciseprice capstrike caprate",
    )
    floor_rate: Floats = declare(
        kinds.RATE,
        "The strike of the floor that a collar's buyer sells.",
        Section.DEAL.row(120, "Floor's strike, %", "such as 3", "The buyer of a collar sells this floor."),
        headings="floorstrike",
    )
    premium: Floats = declare(
        kinds.DOLLARS,
        "What an option's buyer pays, on the settlement date.",
        Section.DEAL.row(150, "Premium, $", "fair; 1.2m or 85vol", PREMIUM_HINT),
        headings="prem premiumamount optionpremium",
        outlasts_index=True,
    )
    floor_rate_steps: Texts = declare(
        kinds.RATE_STEPS,
        "Later strikes of a collar's floor. Each applies to the periods whose unadjusted start is on or after its "
        "date.",
        Section.SHAPE.row(21, "Floor's steps, %", "1y:2.5 | 2y:3", STEPS_HINT),
        outlasts_index=True,
    )
    correlation: Floats = declare(
        kinds.CORRELATION,
        "For a mid-curve swaption, the correlation between the rates of the two swaps that start at its expiry and "
        "end at its own swap's start and maturity. Without one, it takes the volatility of its expiry and tenor.",
        Section.SHAPE.row(5, "Correlation", "for a mid-curve", _CORRELATION_HINT),
        headings="midcurvecorrelation",
        outlasts_index=True,
    )
