import pytest

from desk import DeskError, Quote
from tests.books import LIBOR


def test_names_and_letter_case():
    assert Quote("libor-3m", "Future", " edz03", 98.83).name == "EDZ03"
    assert Quote(LIBOR, "swap", "10y", 4.5).name == "LIBOR-3M swap 10Y"


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ((LIBOR, "future", "EDZ03", 9883), r"Did you mean 98.83\?"),
        ((LIBOR, "future", "EDZ03", 1.17), "looks like a rate.*98.83"),
        ((LIBOR, "future", "EDZ03", float("nan")), "must be a number"),
        ((LIBOR, "future", "EDZ03", "98.83"), "must be a number"),
        ((LIBOR, "future", "EDZ03", True), "must be a number"),
        ((LIBOR, "future", "EDZ03", 98.83, 5000), "convexity adjustment of 5000"),
        ((LIBOR, "future", "EDZ3", 98.83), "not a contract"),
        ((LIBOR, "future", "SR3Z26", 96.3), "is a SOFR future"),
        ((LIBOR, "deposit", "3M", 98.86), "looks like a futures price"),
        ((LIBOR, "swap", "5Y", 339), "not a rate in percent"),
        ((LIBOR, "swap", "5Y", 3.39, 2.0), "takes no convexity_bp"),
        ((LIBOR, "swap", "five", 3.39), "not a term"),
        ((LIBOR, "discount", "5Y", 0), "not a discount factor"),
        ((LIBOR, "discount", "5Y", 84.3), "not a discount factor"),
        ((LIBOR, "bond", "5Y", 3), "LIBOR-3M takes no bond quote"),
        (("LIBOR 3M", "swap", "5Y", 3), "is not a name"),
        (("LIBOR-6M", "basis", "5Y", 3), "needs a second index"),
    ],
)
def test_a_bad_quote_is_refused_with_the_reason(fields, reason):
    with pytest.raises(DeskError, match=reason):
        Quote(*fields)
