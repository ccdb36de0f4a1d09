"""The quick ways of reading and checking steps give what the plain ways give."""

import datetime as dt
import random

import numpy as np
import pytest

from desk.arrays import as_dates, numbered
from desk.dates.calendars import SOFR
from desk.dates.schedules import AT_END, FREQUENCIES, ROLLS, STUBS, Rolls, last_period_start, month_of, roll_date
from desk.errors import InputError
from desk.trades import step_parsing
from desk.trades.fields.kinds import NOTIONAL_STEPS, PAYMENTS, RATE_STEPS
from desk.trades.table import read_steps, steps_in, steps_text

DAY = dt.date(2026, 8, 4)


def random_level(seeded):
    size = seeded.choice([-1, 1, 1]) * seeded.random() * 10 ** seeded.randint(-7, 17)
    return seeded.choice([size, round(size, seeded.randint(0, 9)), float(round(size)), 0.0, -0.0])


def test_many_steps_are_read_to_the_last_bit():
    seeded = random.Random(1)
    steps = [
        tuple((DAY + dt.timedelta(seeded.randint(-14_000, 26_000)), random_level(seeded)) for _ in range(1 + at % 9))
        for at in range(2_000)
    ]
    texts = list(map(steps_text, steps))
    assert step_parsing._from_characters("|".join(texts), texts)
    owner, dates, levels = read_steps(texts)
    assert list(zip(owner.tolist(), dates.tolist(), map(float.hex, levels.tolist()), strict=True)) == [
        (at, date, level.hex()) for at, own in enumerate(steps) for date, level in own
    ]
    assert list(map(steps_in, texts)) == steps


@pytest.mark.parametrize(
    "damaged",
    ["2027-02-30:1.0", "2027-13-01:1.0", "2027-00-01:1.0", "2027-01-00:1.0", "2027/01/05:1.0", "2027-01-05:"]
    + [f"2027-01-05:{level}" for level in ("1.2.3", "1-2", "-", ".", "--1", "1,5", "1.0|x", "1:2", "\N{EURO SIGN}1")],
)
def test_a_damaged_text_among_many_is_never_read_as_a_number(damaged):
    good = ["2027-03-15:1000000.0|2028-03-15:500000.0"] * 100
    for texts in ([damaged, *good], [*good, damaged, *good], [*good, damaged]):
        with pytest.raises(ValueError):
            read_steps(texts)


@pytest.mark.parametrize("kind", [NOTIONAL_STEPS, RATE_STEPS, PAYMENTS])
def test_steps_in_standard_form_get_the_same_checks_as_any_others(kind):
    def outcome(steps):
        try:
            return repr(kind.check(steps, "steps"))
        except InputError as error:
            return str(error)

    seeded, levels = random.Random(2), [0.0, 0.01, 0.04] * 6 + [-0.01, -1.0, 0.6, 2e12, np.nan, np.inf, 1, True, "1"]
    for _ in range(500):
        days = sorted(DAY + dt.timedelta(seeded.randint(0, 20)) for _ in range(seeded.randint(1, 4)))
        steps = [(seeded.choice([day] * 9 + [str(day)]), seeded.choice(levels)) for day in days]
        assert outcome(tuple(steps)) == outcome(steps)


def test_the_last_period_of_one_trade_starts_where_its_whole_schedule_says():
    seeded = random.Random(3)
    for _ in range(1_500):
        effective = DAY + dt.timedelta(seeded.randint(0, 600))
        frequency, roll = seeded.choice([*FREQUENCIES, AT_END]), seeded.choice(["", seeded.choice(ROLLS), "IMM", "EOM"])
        on_roll = [roll_date(month_of(effective) + months, roll, effective.day) for months in (1, 3, 6, 12, 13, 24, 61)]
        maturity = seeded.choice(on_roll) + dt.timedelta(seeded.choice([0, 0, seeded.randint(1, 200)]))
        inside = [date for date in (on_roll[0], on_roll[4]) if date < maturity] or [None]
        regular = [date if seeded.random() < 0.2 else None for date in (inside[0], inside[-1])]
        stub = seeded.choice(["", *STUBS])
        life = as_dates([effective]), as_dates([maturity])
        rolls = Rolls(*life, frequency, stub, roll, tuple(as_dates([date]) for date in regular))
        found = last_period_start((effective, maturity), frequency, stub, roll, tuple(regular))
        assert found == rolls.spans(life[0])[1][-1], (effective, maturity, frequency, stub, roll, regular)


@pytest.mark.parametrize(("count", "kinds"), [(0, 1), (50, 20), (5_000, 30), (60_000, 40_000)])
def test_hashing_numbers_the_values_as_sorting_does(count, kinds):
    seeded = np.random.default_rng(count)
    values = seeded.choice(seeded.integers(-(2**63), 2**63 - 1, kinds) >> seeded.integers(0, 64, kinds), count)
    np.testing.assert_equal(numbered(values), np.unique(values, return_inverse=True))


def test_the_table_of_business_days_counts_as_a_search_does():
    days = np.arange("1985-12-01", "2101-02-01", dtype="datetime64[D]")
    assert (SOFR.count_before(days) == np.searchsorted(SOFR.open_days, days)).all()
