"""The early exercise of a futures option in the window."""


def test_an_early_exercise_is_confirmed_and_books_the_futures(writer, options):
    writer.blotter.reveal("O8")
    writer.settle()
    writer.choose("Exercise…")
    form = writer.dialog()
    assert not form.fields["fee"].isVisible()
    writer.press("Return")
    assert "gives up the time value" in form.message.text() and not options.trade("O8").status
    form.anyway.click()
    writer.settle()
    assert (options.trade("O8").status, options.trade("SD1").terms.contract) == ("exercised", "SR3H27")
