"""The chain in memory gives what a run stores."""

import pytest
import xarray as xr

from pipeline import Database, load_specimen
from pipeline.config.load import load_procedure
from pipeline.run.check import read_raw_log
from pipeline.run.in_memory import analyse_test, summary_of


@pytest.mark.parametrize("name", ["example-beam", "example-column"])
def test_it_gives_the_tree_that_the_database_loads(processed_examples, name):
    specimen = load_specimen(processed_examples / "configs" / "specimens" / f"{name}.toml")
    folder = processed_examples / "raw" / name
    logs = {key: read_raw_log(folder, key, log) for key, log in specimen.logs.items()}
    tree = analyse_test(specimen, logs, load_procedure(specimen.procedure))
    with Database(processed_examples).load(name) as stored:
        assert list(tree.children) == list(stored.children)
        for group in stored.children:
            xr.testing.assert_equal(tree[group].to_dataset(), stored[group].to_dataset())
        assert summary_of(tree) == summary_of(stored)
        assert tree.attrs["section_json"] == stored.attrs["section_json"]
        assert tree.attrs["simulated"] == 1
