"""The ticket's Legs tab."""

from PySide6.QtWidgets import QApplication

from tests.ui.ticket.test_trading import choose, ticket_with


def test_a_legs_own_terms_are_typed_read_back_booked_and_amended(launch, sofr):
    user = launch(sofr.path)
    user.window.setUpdatesEnabled(False)
    user.press("Ctrl+Shift+T")
    ticket = user.dialog()
    user.fill(ticket, index="LIBOR-3M", notional="50m", effective="2026-10-20", maturity="2031-12-15", rate="4.28")
    user.press("Ctrl+7")
    assert QApplication.focusWidget() is ticket.fields["business_day"]
    assert (ticket.fields["fixed_calendar"].isVisible(), ticket.fields["other_calendar"].isVisible()) == (True, False)
    user.fill(ticket, back_stub_index="interpolated")
    assert "has no back stub" in ticket.message.text()
    own = {"fixed_business_day": "unadjusted", "fixed_payment_lag": "2", "front_stub_index": "interpolated"}
    user.fill(ticket, **own, back_stub_index="", break_dates="2y | 4y", side="Pay")
    assert ticket.tabs.bar.tabText(6) == "Legs •"
    assert (
        "The fixed leg is unadjusted and pays 2 business days late. The front stub is interpolated between LIBOR-1M "
        "and LIBOR-3M. Either party may end it at market value on 2028-10-20 or 2030-10-20."
    ) in ticket.read_back.text()
    user.press("Return")
    choose(user, "SD1")
    user.press("Ctrl+E")
    ticket = user.dialog()
    assert [ticket.texts()[key] for key in own] == ["unadjusted", "2", "LIBOR-1M/LIBOR-3M"]
    user.fill(ticket, fixed_business_day="same as floating")
    user.press("Return")
    terms = sofr.trade("SD1").terms
    assert (terms.fixed_business_day, terms.fixed_payment_lag, len(terms.break_dates)) == ("", 2, 2)


def test_the_schedule_editor_steps_a_collar_s_notional_and_both_its_strikes(writer, options):
    ticket = ticket_with(writer, "buy 100m 1y collar 5 3")
    editor = ticket.tabs.schedule
    assert [each.title for each in editor.model.headings] == ["From", "Notional $", "Cap %", "Floor %"]
    writer.press("Ctrl+4")
    editor.buttons[0].click()
    writer.settle()
    for column, text in ((2, "5.5"), (3, "2.5")):
        editor.view.go_to(column, column)
        writer.type(text)
        writer.press("Return")
        writer.qtbot.waitUntil(lambda text=text, column=column: text in writer.column(editor.model, column)[-1])
    ticket.ok.click()
    writer.settle()
    terms = options.trade("SD1").terms
    steps = terms.notional_steps, terms.rate_steps, terms.floor_rate_steps
    assert [[level for _, level in each] for each in steps] == [[75e6, 50e6, 25e6], [0.055], [0.025]]
