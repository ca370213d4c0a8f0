import h5py
import netCDF4
import numpy as np
import xarray as xr

from pipeline.store.netcdf import write_groups


def test_xarray_reads_back_what_was_written(tmp_path):
    group = xr.Dataset(
        {
            "history": ("time", np.where(np.arange(100) % 7, np.arange(100.0), np.nan)),
            "grid": (("name", "time"), np.arange(200, dtype="i4").reshape(2, 100)),
            "reason": (("name", "pair"), np.array([["", "Säule µε"], ["a/b", "x" * 300]])),
            "seen": ("name", [True, False]),
            "word": ((), "flexure"),
            "nothing": ((), ""),
            "number": ((), 1.5, {"units": "mm"}),
            "no_rows": ("row", np.array([], dtype=str)),
        },
        coords={"name": ["north", "süd"], "unit": ("name", ["kN", ""])},
        attrs={"table": "name"},
    )
    write_groups(tmp_path / "a.nc", {"first": group})
    write_groups(tmp_path / "a.nc", {"second": group}, {"title": "Prüfung"})
    with xr.open_datatree(tmp_path / "a.nc") as tree:
        assert tree.attrs["title"] == "Prüfung"
        for name in ("first", "second"):
            xr.testing.assert_identical(tree[name].to_dataset().load(), group)


def test_no_stored_variable_has_the_string_type_that_crashes_a_second_reader(processed_examples):
    for file in (processed_examples / "processed").rglob("*.nc"):
        with netCDF4.Dataset(file) as root:
            groups = (root, *root.groups.values())
            assert [n for g in groups for n, v in g.variables.items() if v.dtype is str] == []


def test_size_grows_in_step_with_the_number_of_channels(tmp_path):
    def size(channels):
        histories = {f"gauge_{number}": ("time", np.arange(50.0)) for number in range(channels)}
        write_groups(tmp_path / f"{channels}.nc", {"channels": xr.Dataset(histories)})
        return (tmp_path / f"{channels}.nc").stat().st_size

    # So many that their list passes the 64 kB which an attribute may have in a header.
    assert size(4500) < 10.5 * size(450)


def test_flags_take_no_room_and_histories_keep_a_checksum(tmp_path):
    flags = xr.Dataset({"flag": ("time", np.zeros(10**6, np.uint16))})
    write_groups(tmp_path / "flags.nc", {"/": flags})
    assert (tmp_path / "flags.nc").stat().st_size < 30_000
    write_groups(tmp_path / "a.nc", {"/": xr.Dataset({"force": ("time", np.arange(100.0))})})
    with netCDF4.Dataset(tmp_path / "a.nc") as root:
        assert root["force"].filters()["fletcher32"]


def test_other_readers_of_hdf5_find_each_variables_dimensions(tmp_path):
    group = xr.Dataset({"grid": (("row", "time"), np.ones((2, 3)))}, {"time": [0.0, 1.0, 2.0]})
    write_groups(tmp_path / "a.nc", {"first": group})
    with h5py.File(tmp_path / "a.nc") as root:
        grid = root["first/grid"]
        assert [axis[0].name for axis in grid.dims] == ["/first/row", "/first/time"]
        assert h5py.h5ds.is_attached(grid.id, root["first/time"].id, 1)


def test_variables_of_one_form_keep_their_own_attributes_values_and_dimensions(tmp_path):
    """They are written as copies of one blank variable."""
    attrs = [
        {"units": "mm", "log": "daq", "note": "Säule", "zero": 1.5},
        {"units": "mm", "log": "camera", "note": "Säule", "zero": 2.5},
        {"units": "mm", "note": "Säule", "masks": np.array([1, 2], "u2")},
    ]
    group = xr.Dataset(
        {
            f"{dim}_{number}": (dim, np.arange(40.0) + number, own)
            for number, own in enumerate(attrs)
            for dim in ("time", "frame")
        }
        | {f"scalar_{number}": ((), float(number), own) for number, own in enumerate(attrs)}
    )
    write_groups(tmp_path / "a.nc", {"first": group, "second": group})
    with xr.open_datatree(tmp_path / "a.nc") as tree:
        for name in ("first", "second"):
            xr.testing.assert_identical(tree[name].to_dataset().load(), group)
            assert list(tree[name].data_vars) == list(group.data_vars)
    with h5py.File(tmp_path / "a.nc") as root:
        last = root["second/frame_2"]
        assert last.dims[0][0].name == "/second/frame"
        assert h5py.h5ds.is_attached(last.id, root["second/frame"].id, 0)
        assert last.fletcher32
