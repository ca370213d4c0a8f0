"""Work that is done ahead, or kept from the last run, gives what doing it afresh would."""

from pipeline.config.workspace import Workspace
from pipeline.run.head_start import parse_ahead
from pipeline.run.process import Request
from pipeline.store.layout import Store
from tests.support.labs import contents, edit, write_curve


def test_logs_parsed_ahead_are_not_parsed_again_and_a_bad_one_waits_for_the_run(tmp_path, process):
    for name, peak in (("a", 60), ("b", 70), ("c", 80), ("d", 90)):
        write_curve(tmp_path, name, peak)
    (tmp_path / "raw/a/test.csv").write_text("no readings")
    answers = iter([False, False, False, True])
    parse_ahead(Store(Workspace(tmp_path)), Request(), enough=lambda: next(answers))
    ahead = contents(tmp_path / "processed/logs")
    assert len(ahead) == 2

    found = process(tmp_path, status=1)
    assert [each["status"] for each in found.values()] == ["failed", *["processed"] * 3]
    assert ahead.items() < contents(tmp_path / "processed/logs").items()


def test_the_index_draws_again_only_the_statistics_that_changed(tmp_path, process, cftlab):
    def report(*options):
        assert cftlab("report", "-w", tmp_path, *options).status == 0
        drawn = {
            path.stem: found for path, found in contents(tmp_path / "processed/.drawn").items()
        }
        return drawn, (tmp_path / "processed/index.html").read_text("utf-8")

    # A simulated test counts in no statistics, so this one must go without its label.
    edit(write_curve(tmp_path, "made-up", 60), "simulated = true", "")
    process(tmp_path)
    first, _ = report()
    edit(write_curve(tmp_path, "made-up", 70), "simulated = true", "")
    process(tmp_path)
    second, page = report()
    same = {name for name in first if first[name] == second[name]}
    assert "ratios-2" in same  # It shows double skins.
    assert not same & {"statistics", "ratios-0", "interaction"}

    (tmp_path / "processed/index.html").unlink()
    assert report() == (second, page)
    assert report("--force")[1] == page
