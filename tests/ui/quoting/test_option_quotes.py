"""A package of options in the Ticket tab."""

from pytest import approx

from tests.ui.quoting.test_live_quotes import number, quote


def test_a_straddle_shows_its_strikes_and_one_key_sells_it(launch, open_book, tmp_path, monkeypatch):
    monkeypatch.setattr("desk.ui.quoting.quotes._TYPING", 0)
    with open_book("options", tmp_path / "options.db") as desk:
        user = launch(desk.path)
        user.window.setUpdatesEnabled(False)
        ticket = quote(user, "100m 1y2y straddle")
        ((_, _, mid, offer, unit, _),) = user.rows(ticket.model)
        payer, receiver = user.rows(ticket.read_back.strikes)
        assert (payer[0], receiver[0], payer[1], payer[3], unit) == (
            "Buy payer",
            "Buy receiver",
            payer[2],
            "0.0",
            "bp prem.",
        )
        assert number(mid) == approx(2 * desk.quote("1y2y payer").premiums.fair_bp, abs=0.02)

        user.press("F8")
        assert ticket.message.text().startswith("Booked P1")
        legs = [desk.trade(name).terms for name in ("SD1", "SD2")]
        assert [(each.position, each.side) for each in legs] == [("short", "pay"), ("short", "receive")]
        assert sum(each.premium for each in legs) == approx(1e4 * number(offer))
