import numpy as np
import xarray as xr

from pipeline.results import dataset_of


def test_a_dataset_is_what_xarray_would_make():
    variables = {
        "load": ("time", [1.0, np.nan], {"units": "N"}),
        "point": xr.Variable("point", np.array(["yield", "peak"]), {"long_name": "point"}),
        "tested": xr.DataArray([1, 0], {"way": ["up", "down"]}),
        "total": ((), 3.0),
    }
    coords = {
        "time": ("time", [0.0, 0.5], {"units": "s"}),
        "name": np.array(["a", "bc"], dtype=object),
        "cycle": [1, 2],
        "empty": ("empty", np.array([], dtype=str)),
        "step": ("time", [7, 8]),
    }
    ours, theirs = (make(variables, coords, {"table": "way"}) for make in (dataset_of, xr.Dataset))
    xr.testing.assert_identical(ours, theirs)

    def kinds(dataset):
        return [(n, v.dtype) for n, v in (*dataset.variables.items(), *dataset.indexes.items())]

    assert kinds(ours) == kinds(theirs)
