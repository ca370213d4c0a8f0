"""The measurements of whole commands. Every test in them is simulated."""

import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.made_up_table import write_made_up_table
from benchmarks.measure import CFTLAB, Cost, Row, cost, side_by_side, yardstick
from pipeline import Database
from pipeline.config.workspace import Workspace
from pipeline.run.init import make_workspace
from pipeline.run.memo import FingerprintMemo
from pipeline.store.layout import Store, fingerprint_of
from pipeline.store.schema import TABLES
from tests.support.labs import environment, serving, write_curve
from tests.support.simulate import write_usual_test

_QUICK = ("--direct", "--no-report")
_SETTLING_SECONDS = 3
"""Nothing is remembered of a file that has only just been written."""
_procedures = count(1)


def usual_lab(scratch: Path) -> Path:
    """A workspace with the usual test, made once."""
    lab = scratch / "usual"
    if not lab.exists():
        make_workspace(lab, examples=False)
        write_usual_test(lab)
    return lab


def first(scratch: Path) -> Iterator[Row]:
    lab, home = usual_lab(scratch), str(scratch / "prefect")

    def plain() -> Cost:
        _empty(lab)
        return cost([*CFTLAB, "process", "-w", lab], PREFECT_HOME=home)

    very_first = plain()
    stick, flow, direct, bare, idle, help_ = side_by_side(
        lambda: _yardstick(scratch),
        plain,
        lambda: _from_nothing(lab, "--direct"),
        lambda: _from_nothing(lab, *_QUICK),
        lambda: _process(lab, "--no-report"),
        lambda: cost([*CFTLAB, "--help"]),
        rounds=5,
    )
    yield _row("The yardstick", stick, stick, "")
    yield _row("`process`", flow, stick, "<= 5.5")
    yield _row("`process`, the first time that Prefect runs on a machine", very_first, stick, "")
    with serving("--port", 0, "-w", lab, env=environment(PREFECT_HOME=home)):
        stick_, served = side_by_side(lambda: _yardstick(scratch), plain, rounds=5)
    yield _row("`process`, with `serve` running for that workspace", served, stick_, "<= 4")
    yield _row("`process --direct`", direct, stick, "<= 2.75")
    yield _row("`process --direct --no-report`", bare, stick, "<= 1.75")
    yield _row("`process`, nothing stale", idle, stick, "<= 1")
    yield _row("`--help`", help_, stick, "<= 0.25")


def twenty(scratch: Path) -> Iterator[Row]:
    lab = scratch / "twenty"
    make_workspace(lab, examples=False)
    for number in range(20):
        _copy_usual(usual_lab(scratch), lab, f"usual-{number}", blank_lines=number)
    one, two = side_by_side(
        lambda: _from_nothing(lab, *_QUICK, "--workers", 1),
        lambda: _from_nothing(lab, *_QUICK, "--workers", 2),
    )
    yield _speed_up("20 usual tests: two workers' speed over one's", two, one, ">= 1.6")

    def rerun(*arguments: object) -> Cost:
        _change_a_key_point_setting(lab)
        return _process(lab, *_QUICK, *arguments)

    for how, held in (("", ()), (", held to one core", ("--workers", 1))):
        stick, few, every = side_by_side(
            lambda: _yardstick(scratch),
            partial(rerun, "usual-0", "usual-1", *held),
            partial(rerun, *held),
        )
        further = Cost((every.seconds - few.seconds) / 18, every.megabytes)
        yield _row(f"Each further specimen in a re-run{how}", further, stick, "<= 0.3")
        cost([*CFTLAB, "prune", "--keep", 1, "-w", lab])
    shutil.rmtree(lab)


def large(scratch: Path) -> Iterator[Row]:
    lab = scratch / "large"
    make_workspace(lab, examples=False)
    write_usual_test(lab, times=10)
    size = sum(file.stat().st_size for file in lab.glob("raw/*/*")) / 1e6
    usual, tenfold = side_by_side(
        lambda: _from_nothing(usual_lab(scratch), *_QUICK), lambda: _from_nothing(lab, *_QUICK)
    )
    row = _row("Ten times the usual test: time over the usual test's", tenfold, usual, "<= 11")
    yield row
    what = f"The same: memory over its logs' {size:.0f} MB"
    yield row._replace(what=what, ratio=tenfold.megabytes / size, target="<= 2.5")
    shutil.rmtree(lab)


def many(scratch: Path) -> Iterator[Row]:
    lab = scratch / "many"
    make_workspace(lab, examples=False)
    for number in range(500):
        write_curve(lab, f"short-{number}", peak=50 + number / 10)
    _process(lab, "--direct")
    stick, idle = side_by_side(lambda: _yardstick(scratch), lambda: _process(lab), rounds=5)
    yield _row("`process`, nothing stale among 500 specimens", idle, stick, "<= 1")
    shutil.rmtree(lab)


def query(scratch: Path) -> Iterator[Row]:
    lab = scratch / "query"
    make_workspace(lab, examples=True)
    time.sleep(_SETTLING_SECONDS)
    _process(lab, *_QUICK)
    _multiply(Store(Workspace(lab)), "example-column", 10_000)
    statement = (
        "SELECT specimen, diameter, ratio, (SELECT sum(energy) FROM cycles c WHERE c.specimen = "
        "s.specimen) AS energy FROM specimens s JOIN predictions USING (specimen) "
        "WHERE prediction = 'moment.psdm' ORDER BY ratio"
    )
    assert len(Database(lab).specimens(origin="processed", stale=False)) > 10_000
    ask = partial(cost, [*CFTLAB, "query", statement, "--csv", "-w", lab])
    stick, asked = side_by_side(lambda: _yardstick(scratch), ask)
    yield _row("`query` on 10,000 specimens, a row for each", asked, stick, "<= 1")
    with Workspace(lab).specimen_file("example-beam").open("a", encoding="utf-8") as file:
        file.write("# edited\n")
    stick, asked = side_by_side(lambda: _yardstick(scratch), ask)
    yield _row("The same, with a specimen file edited since the last run", asked, stick, "")
    shutil.rmtree(lab)


def imported(scratch: Path) -> Iterator[Row]:
    labs = few, lab = scratch / "no-imports", scratch / "imports"
    for folder in labs:
        make_workspace(folder, examples=False)
        _process(folder, *_QUICK)
    table = write_made_up_table(scratch / "made-up.csv", 3000)
    reading = cost([*CFTLAB, "import", table, "-w", lab])
    assert len(Database(lab).specimens(origin="imported")) == 3000
    stick = _yardstick(scratch)
    yield _row("`import` of 3,000 specimens, with all their predictions", reading, stick, "")
    statement = "SELECT * FROM specimens JOIN predictions USING (specimen) WHERE ratio > 1.4"
    commands = {
        "`compare --by shape`": ("compare", "--by", "shape"),
        "`compare --plot`": ("compare", "--model", "*.aisc-2022", "--plot", scratch / "ratios.png"),
        "`query`": ("query", statement, "--csv"),
        "The index page": ("report",),
    }

    def run(folder: Path, arguments: tuple[object, ...]) -> Cost:
        (folder / "processed" / "index.html").unlink(missing_ok=True)
        return cost([*CFTLAB, *arguments, "-w", folder])

    for what, arguments in commands.items():
        without, with_them = side_by_side(*(partial(run, folder, arguments) for folder in labs))
        yield _row(f"{what} with those 3,000, over its time with none", with_them, without, "<= 3")
    shutil.rmtree(lab)
    shutil.rmtree(few)


def disk(scratch: Path) -> Iterator[Row]:
    lab = usual_lab(scratch)

    def sizes(workspace: Path) -> list[float]:
        files = sorted(workspace.glob("processed/specimens/*/*.nc"))
        return [file.stat().st_size / 1e6 for file in files]

    def size_row(what: str, measured: float, against: float, target: str) -> Row:
        return Row(f"{what} (MB)", measured / against, target, measured, against)

    _from_nothing(lab, *_QUICK)
    logs = sum(file.stat().st_size for file in lab.glob("raw/*/*")) / 1e6
    yield size_row("A revision over its logs", sizes(lab)[0], logs, "")
    for _ in range(3):
        _change_a_key_point_setting(lab)
        _process(lab, *_QUICK)
    compacting = cost([*CFTLAB, "prune", "--compact", "-w", lab])
    what = "Four revisions that differ in their points, compacted, over one"
    yield size_row(what, sum(sizes(lab)), sizes(lab)[-1], "<= 1.25")
    yield _row("`prune --compact` of those", compacting, _yardstick(scratch), "")
    (lab / "configs" / "procedures" / "standard.toml").unlink()
    found = []
    for gauges in (2000, 200):
        _write_gauged_curve(scratch / f"gauges-{gauges}", gauges)
        _process(scratch / f"gauges-{gauges}", *_QUICK)
        found += sizes(scratch / f"gauges-{gauges}")
    yield size_row("A short test's revision with 2,000 gauges, over 200", *found, "<= 10")


def _write_gauged_curve(lab: Path, gauges: int) -> None:
    file = write_curve(lab, "gauged")
    log = pd.read_csv(lab / "raw/gauged/test.csv")
    noise = np.random.default_rng(1).normal(size=(len(log), gauges))
    strains = pd.DataFrame(40 * log[["Force [kN]"]].to_numpy() + noise)
    log = log.join(strains.rename(columns="SG{} [ue]".format))
    log.to_csv(lab / "raw/gauged/test.csv", index=False, float_format="%.3f")
    listed = ", ".join(f'{{ log = "test", column = "SG{number}" }}' for number in range(gauges))
    file.write_text(f"{file.read_text()}yield_strain = [{listed}]\n")


def _change_a_key_point_setting(lab: Path) -> None:
    procedure = f'extends = "standard"\n[points]\nfailure_level = 0.8{next(_procedures):03}\n'
    (lab / "configs" / "procedures" / "standard.toml").write_text(procedure)


def _yardstick(scratch: Path) -> Cost:
    return yardstick(usual_lab(scratch) / "raw" / "usual")


def _process(lab: Path, *arguments: object) -> Cost:
    return cost([*CFTLAB, "process", "-w", lab, *arguments])


def _from_nothing(lab: Path, *arguments: object) -> Cost:
    _empty(lab)
    return _process(lab, *arguments)


def _empty(lab: Path) -> None:
    """As ``cftlab init`` leaves it, but for the note by which a running ``serve`` is found."""
    for path in (lab / "processed").iterdir():
        if path.is_dir():
            shutil.rmtree(path)
        elif path.name != ".serving.json":
            path.unlink()
    make_workspace(lab, examples=False)


def _row(what: str, measured: Cost, against: Cost, target: str) -> Row:
    ratio = measured.seconds / against.seconds
    return Row(what, ratio, target, measured.seconds, against.seconds, measured.megabytes)


def _speed_up(what: str, measured: Cost, against: Cost, target: str) -> Row:
    return _row(what, measured, against, target)._replace(ratio=against.seconds / measured.seconds)


def _copy_usual(source: Path, lab: Path, name: str, blank_lines: int) -> None:
    """Each copy differs, since the store would parse equal logs only once."""
    (lab / "raw" / name).mkdir()
    for log in (source / "raw" / "usual").iterdir():
        content = log.read_bytes()
        (lab / "raw" / name / log.name).write_bytes(
            content.replace(b"\n", b"\n" * (blank_lines + 1), 1)
        )
    shutil.copy(source / "configs/specimens/usual.toml", lab / f"configs/specimens/{name}.toml")


def _multiply(store: Store, specimen: str, total: int) -> None:
    """Add copies that are up to date. ``query`` opens no revision or log, so those are empty."""
    workspace, revision = store.workspace, store.find(specimen)
    names = [f"copy-{number}" for number in range(1, total + 1)]
    logs = [log.name for log in workspace.raw_folder(specimen).iterdir()]
    for name in names:
        shutil.copy(workspace.specimen_file(specimen), workspace.specimen_file(name))
        raw = [workspace.raw_folder(name) / log for log in logs]
        for file in (store.revision_file(name, revision), *raw):
            file.parent.mkdir(exist_ok=True)
            file.touch()
    time.sleep(_SETTLING_SECONDS)
    memo = FingerprintMemo(store, None)
    for name in names:
        memo.note(name, fingerprint_of(revision), logs)
    memo.save()
    with closing(sqlite3.connect(store.catalog)) as connection, connection:
        for table, columns in TABLES.items():
            copied = ", ".join("'copy-' || n" if c == "specimen" else f'"{c}"' for c in columns)
            connection.execute(
                "WITH RECURSIVE copies(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies "
                f"WHERE n < ?) INSERT INTO {table} SELECT {copied} FROM copies CROSS JOIN {table} "
                "WHERE specimen = ?",
                [total, specimen],
            )
