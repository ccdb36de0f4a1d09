import json

from pytest import approx


def test_the_json_nests_the_chances_and_a_csv_gives_each_a_column(run, copy_book, tmp_path):
    book = copy_book("sofr", tmp_path / "book.db")
    first = json.loads(run("meetings", "--book", book, "--format", "json")[0])["meetings"][0]
    assert (first["date"], first["source"], first["rate"]) == ("2026-09-16", "curve", approx(3.65, abs=0.05))
    assert sum(each["change_bp"] * each["probability"] for each in first["probabilities"]) == approx(first["step_bp"])
    out, err = run("meetings", "--book", book, "--format", "csv")
    assert "percent_unchanged,percent_up_25" in out
    assert "only approximate" in err
