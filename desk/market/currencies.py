"""The conventions that belong to a currency and to no one index: its payment days and its money-market day count."""

from dataclasses import dataclass

from desk.market.conventions import convention_rows
from desk.market.indexes import BUILT_IN_ROWS, DAYS_IN_A_YEAR, DOLLAR, TREASURY


@dataclass(frozen=True, kw_only=True)
class Currency:
    """One currency's conventions. The rows are in resources/conventions/currencies.toml."""

    payment_calendar: str  # of fees, option premiums, and the government's coupons and principal
    money_market_day_count: str  # of bills' discount rates and of repo

    @property
    def money_market_year(self) -> int:
        """The number that the money-market day count divides actual days by."""
        return DAYS_IN_A_YEAR[self.money_market_day_count]


_CURRENCIES = {code: Currency(**row) for code, row in convention_rows("currencies").items()}
BOOK_CURRENCY = _CURRENCIES[DOLLAR]  # in which every trade pays

# Treasuries settle on their curve's calendar but pay on their currency's, since the Fed pays coupons on some days when
# the bond market is shut.
TREASURY_CURRENCY = _CURRENCIES[BUILT_IN_ROWS[TREASURY]["currency"]]
TREASURY_SETTLEMENT_CALENDAR: str = BUILT_IN_ROWS[TREASURY]["calendar"]
