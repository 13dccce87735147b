import pytest
from django.core.management import CommandError


@pytest.mark.parametrize("option", ["--out", "--report"])
@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_the_input_is_never_overwritten(clean, logger_file, tmp_path, option, link):
    before = logger_file.read_bytes()
    getattr(tmp_path / "alias", link)(logger_file)
    with pytest.raises(CommandError, match=f"{option} would overwrite the input"):
        clean(logger_file, option, tmp_path / "alias")
    assert logger_file.read_bytes() == before


def test_a_refusal_leaves_the_earlier_output_and_no_litter(clean, tmp_path):
    (tmp_path / "cleaned.csv").write_text("earlier")
    (tmp_path / "empty.csv").touch()
    with pytest.raises(CommandError):
        clean(tmp_path / "empty.csv", "--report", tmp_path / "report.html")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "cleaned.csv": "earlier",
        "empty.csv": "",
    }


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--report cleaned.csv", "--report would overwrite --out"),
        ("--out nowhere/cleaned.csv", "nowhere/cleaned.csv: No such file"),
        ("--out .", "Is a directory"),
        ("--labels absent.csv", "absent.csv: No such file"),
        ("--train-until June", "“June” is not a date"),
        ("--train-until 2020-01-01", "give a later --train-until"),
        ("--sentinel nan", "invalid number"),
    ],
)
def test_a_wrong_option_is_named(clean, logger_file, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(CommandError, match=cause):
        clean(logger_file, *words.split())


def test_labels_for_another_station_are_refused(clean, logger_file, tmp_path):
    labels = tmp_path / "labels.csv"
    labels.write_text("sensor,start,end,kind\nTa,2024-05-01T00:00:00Z,2024-06-10T00:00:00Z,offset\n")
    with pytest.raises(CommandError, match="not among the sensors: low, high"):
        clean(logger_file, "--labels", labels)


def test_a_clock_that_was_decades_wrong_is_named_before_it_exhausts_memory(clean, tmp_path):
    days = {"1985-01-01": 40, "2024-05-01": 50}
    rows = "".join(f"{day}T00:{minute:02}:00Z,1,2\n" for day in days for minute in range(days[day]))
    (tmp_path / "reset.csv").write_text(f"time,a,b\n{rows}")
    with pytest.raises(CommandError, match="Line 2 is dated 1985-01-01"):
        clean(tmp_path / "reset.csv")
