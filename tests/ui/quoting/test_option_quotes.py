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

        user.press("Ctrl+Shift+T")
        form = user.dialog()
        user.press("Return")
        assert "only leg 1 of the 2 in 1y2y straddle" in form.message.text()
        assert form.is_open
        form.accept()
        user.activate(user.window)

        user.press("F8")
        assert ticket.message.text().startswith("Booked P1")
        legs = [desk.trade(name).terms for name in ("SD1", "SD2")]
        assert [(each.position, each.side) for each in legs] == [("short", "pay"), ("short", "receive")]
        assert sum(each.premium for each in legs) == approx(1e4 * number(offer))
        assert "100,000,000" in user.row(user.panes.blotter.model, "P1, straddle")

        quote(user, "50m 3y cap 4/4.5/5")
        ((_, bid, mid, *_),) = user.rows(ticket.model)
        assert number(mid) == approx(desk.quote("buy 50m 3y cap 4/4.5/5").premiums.fair_bp, abs=0.01)
        user.press("Ctrl+Shift+T")
        form = user.dialog()
        assert form.height() <= 680  # a screen 768 high, less a title bar and a task bar
        assert form.screen().availableGeometry().bottom() >= form.frameGeometry().bottom()
        form.reject()
        user.activate(user.window)
        user.press("F7")
        cap = desk.trade("SD3").terms
        assert (cap.premium, len(cap.rate_steps)) == (approx(5e3 * number(bid)), 2)
        assert "Stepped cap" in user.row(user.panes.blotter.model, "SD3")

        quote(user, "buy 50m 2y collar 4.5 zero cost")
        ((_, bid, *_),) = user.rows(ticket.model)
        user.press("F7")
        collar = desk.trade("SD4").terms
        assert (collar.premium, 100 * collar.floor_rate) == (0, approx(number(bid)))
