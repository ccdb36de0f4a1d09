"""The import options that stand in for a column which a file lacks: its date, its curve and its portfolio."""

from desk.dates.calendars import check_year
from desk.files.records.reading import Choice, Reading
from desk.market.checks import a_date


def chosen_date(reading: Reading) -> str:
    """Return the `date` option as an ISO date, or ask for it and return an empty string."""
    if date := reading.choose("date", {}, "", "nothing says which date these quotes are for"):
        check_year(day := a_date(date, "date"), "date")
        return day.isoformat()
    return ""


def chosen_curve(reading: Reading) -> str:
    """Return the `curve` option, or ask for it and return an empty string."""
    choices = {each: each for each in reading.context.setup.curves}
    return reading.choose("curve", choices, "", "nothing says which curve these quotes are on")


def offer_portfolio(reading: Reading) -> str:
    """Offer the `portfolio` option for trades that name none, and return its value, which may be empty."""
    reading.choices.append(Choice("portfolio", portfolio := reading.context.options.portfolio, {}))
    return portfolio
