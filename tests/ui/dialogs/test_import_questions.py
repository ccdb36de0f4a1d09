"""The import's questions about convexity, forecasts and kinds are answered in its dialog."""

import datetime as dt

from tests.ui.shell.test_files import answer


def test_convexity_and_forecasts_are_answered(launch, empty, pick, write):
    later = dt.date.today() + dt.timedelta(400)
    pick(
        write("Date,Contract,Price,Cvx Adj (bp)", "2026-02-18,SFRZ7,96.6,-0.7", name="futures.csv"),
        write("Date,SOFR", "2026-02-17,3.6", f"{later},3.1", name="fixings.csv"),
    )
    user = launch(empty.path)
    user.press("Ctrl+I")
    form = user.dialog()
    assert "negative convexity" in form.message.text() and "forward curve" in form.message.text()
    answer(user, form, "convexity", "Added")
    assert not form.ok.isEnabled()
    answer(user, form, "forecasts", "Forecasts")
    assert [row[1:3] for row in user.rows(form.rows)] == [
        ["SR3Z27 on 2026-02-18", "96.6, convexity bp 0.7"],
        ["SOFR fixing of 2026-02-17", "3.6%"],
    ]
    assert form.ok.isEnabled()


def test_published_swap_rates_can_be_read_as_quotes(trader, pick, write):
    pick(write("DATE,DSWP5", "2015-06-01,1.7", "2015-06-02,1.8"))
    trader.press("Ctrl+I")
    form = trader.dialog()
    assert trader.rows(form.rows)[0][1] == "CMS-5Y-LIBOR-3M fixing of 2015-06-01"
    answer(trader, form, "kind", "Quotes")
    assert trader.rows(form.rows)[0][1] == "LIBOR-3M swap 5Y on 2015-06-01"


def test_text_around_a_table_is_answered(trader, pick, write):
    row = "Pay,5mm,2003-09-30,2008-09-30,3.4,LIBOR-3M"
    pick(write("Client view", "Deal,Side,Notional,Start,End,Rate,Index", f"D1,{row}", "Unwound", f"D2,{row}"))
    trader.press("Ctrl+I")
    form = trader.dialog()
    assert "D2 would be booked as live" in form.message.text()
    for words, meaning in (("client view", "Reverse each side"), ("unwound", "Leave out its rows")):
        assert not form.ok.isEnabled()
        form.choices.fields["text", (words,)].setCurrentText(meaning)
        trader.qtbot.waitUntil(lambda: not form.rereading.isActive())
        trader.settle()
    (shown,) = trader.rows(form.rows)
    assert "D1" in shown[1] and "receive" in shown[2].lower()
    assert form.ok.isEnabled()


def test_a_brokers_smile_is_asked_about_and_shown_as_one_row(trader, pick, write):
    header = "Date,Curve,Expiry,Tenor,1,2"
    pick(write("Normal vols in bp", header, "2003-09-26,LIBOR-3M,1Y,5Y,22,45"))
    trader.press("Ctrl+I")
    form = trader.dialog()
    answer(trader, form, "strikes", "Distances from the money")
    assert not form.ok.isEnabled()
    answer(trader, form, "smile", "Full volatilities")
    assert [row[1:3] for row in trader.rows(form.rows)] == [
        ["LIBOR-3M vol 1Yx5Y by strike on 2003-09-26", "normal, in bp: +100bp 22; +200bp 45"]
    ]
    assert form.ok.isEnabled()
