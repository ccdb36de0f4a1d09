"""A made-up book of two swaps and a swaption, with SOFR quotes for eight days that run over a quarter's end."""

import datetime as dt

from desk import Desk
from desk.internals import internals

DAYS = [dt.date(2026, *each) for each in ((3, 25), (3, 26), (3, 27), (3, 30), (3, 31), (4, 1), (4, 2), (4, 6))]
FIRST, SECOND, TODAY = DAYS[:3]
VOL, FIVE = "SOFR vol 1Yx5Y", "SOFR swap 5Y"
_TRADES = """id,type,trade_date,portfolio,counterparty,side,notional,effective,maturity,rate,index,position
R,swap,2026-01-13,Rates,Elm,receive,200000000,2026-01-15,2031-01-15,4.3,SOFR,
P,swap,2026-02-10,Macro,Elm,pay,80000000,2026-02-12,2033-02-12,4.1,SOFR,
W,swaption,2026-02-10,Macro,Fir,pay,50000000,2027-03-30,2032-03-30,4,SOFR,long
"""


def make(folder):
    """Return the book's path. Its fixings are all 3.6%, and end on the first day's eve."""
    levels = {"swap,1Y": 3.55, "swap,2Y": 3.6, "swap,5Y": 3.8, "swap,10Y": 4.0}
    quotes = [f"{d},SOFR,{name},{rate + at / 100:.2f}" for at, d in enumerate(DAYS) for name, rate in levels.items()]
    quotes += [f"{day},SOFR,vol,1Yx5Y,{90 + at}" for at, day in enumerate(DAYS)]
    (folder / "quotes.csv").write_text("\n".join(["date,curve,kind,term,quote", *quotes]))
    past = (FIRST - dt.timedelta(back) for back in range(1, 80))
    fixings = [f"SOFR,{day},3.6" for day in past if day.weekday() < 5 and str(day) not in ("2026-01-19", "2026-02-16")]
    (folder / "fixings.csv").write_text("\n".join(["index,date,rate", *fixings]))
    (folder / "trades.csv").write_text(_TRADES)
    with Desk.open(folder / "small.db", create=True) as desk:
        desk.import_files(*(folder / f"{name}.csv" for name in ("quotes", "fixings", "trades")))
    return folder / "small.db"


def advance(desk, day, sofr=0.036):
    """Record the fixing of the day before, and move to the day."""
    desk.set_fixing("SOFR", DAYS[DAYS.index(day) - 1], 100 * sofr)
    desk.date = day


def on(desk, day, change):
    """Make a change on another date, and come back."""
    today, desk.date = desk.date, day
    change()
    desk.date = today


def user(desk):
    return internals(desk).session.book.log.versions(["R"])["R"][0].recorded_by
