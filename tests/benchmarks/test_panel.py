import pytest
from benchmarks import panel
from benchmarks._cases import BenchmarkError, select


@pytest.mark.parametrize(
    ("travel", "code", "text"),
    [
        (6, 0, "| At the best-known value | 1 of 1 |"),
        (5, 1, "above the best-known value"),
        (7, 1, "below the proved optimum"),
    ],
)
def test_a_disagreement_with_the_published_value_fails(publish, tmp_path, travel, code, text):
    publish(travel)
    assert panel.main(["classic", "--output", str(tmp_path)]) == code
    (saved,) = tmp_path.glob("panel-*.md")
    assert text in saved.read_text(encoding="utf-8")


def test_a_folder_of_a_public_set_keeps_its_published_values(publish, tmp_path):
    assert panel.main([str(publish(travel=5)), "--output", str(tmp_path)]) == 1


def test_open_and_duration_select_by_what_is_published(publish):
    publish(proved=0, duration=6)
    assert len(select("open")) == len(select("classic", "duration")) == 1
    publish(proved=1)
    for arguments in (["open"], ["classic", "duration"]):
        with pytest.raises(BenchmarkError, match="no instance"):
            select(*arguments)


def test_missing_data_is_named(monkeypatch):
    monkeypatch.delenv("TSPTW_DATA", raising=False)
    with pytest.raises(BenchmarkError, match="TSPTW_DATA"):
        select("paper")


@pytest.mark.usefixtures("public_data")
@pytest.mark.parametrize(
    ("name", "objective", "every"),
    [
        ("classic", "travel", 11),
        ("classic", "makespan", 13),
        ("classic", "duration", 17),
        ("lyon", "makespan", 5),
    ],
)
def test_a_slice_of_the_public_sets_has_no_false_answer(tmp_path, name, objective, every):
    options = [f"--objective={objective}", f"--every={every}", f"--output={tmp_path}"]
    assert panel.main([name, *options, "--work-limit=20000000"]) == 0
