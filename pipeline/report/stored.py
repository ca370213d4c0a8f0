"""Small questions about a loaded revision."""

import json
from typing import Any

import numpy as np
import xarray as xr

from pipeline.config.rig.role import Roles
from pipeline.config.roles import ROLES
from pipeline.config.section import Section
from pipeline.config.specimen import Specimen
from pipeline.models import Conditions, conditions_of

LETTERS = {"yield": "A", "proportional": "B", "ultimate": "C", "failure": "D", "bar_yield": "E"}
"""The key points, as Maki 2015 letters them."""
SIGNS = {"positive": 1, "negative": -1}


def name_of(tree: xr.DataTree) -> str:
    return str(tree.attrs.get("specimen", "test"))


def label_of(tree: xr.DataTree) -> str:
    return name_of(tree) + " (simulated)" * is_simulated(tree) + stale_tag(tree)


def stale_tag(tree: xr.DataTree) -> str:
    return " (stale)" * ("stale" in tree.attrs)


def is_simulated(tree: xr.DataTree) -> bool:
    return bool(tree.attrs.get("simulated"))


def has(tree: xr.DataTree, group: str, *variables: str) -> bool:
    """Tell whether the group is there, with some values of each of these variables."""
    if group not in tree.children:
        return False
    found = tree.children[group].variables
    return all(name in found and np.isfinite(found[name].values).any() for name in variables)


def group_of(tree: xr.DataTree, name: str) -> xr.Dataset:
    return tree.children[name].to_dataset(inherit=False)


def is_cyclic(tree: xr.DataTree) -> bool:
    """Tell whether a test is cyclic. Unloading a monotonic test once or twice does not count."""
    return has(tree, "cycles") and (
        len(tested(tree)) == 2 or bool(group_of(tree, "cycles")["complete"].values.sum() > 2)
    )


def tested(tree: xr.DataTree) -> list[str]:
    """Return the directions in which the specimen was loaded."""
    points = group_of(tree, "points")
    return [str(name) for name in points["direction"].values[points["tested"].values == 1]]


def time_label(time: xr.DataArray) -> str:
    """Return the label of a time axis, which counts samples if the log has no clock."""
    return "Sample" if "sample" in time.attrs.get("long_name", "") else "Time [s]"


def predictions_of(tree: xr.DataTree) -> dict[str, dict[str, Any]]:
    return dict(json.loads(tree.attrs.get("summary_json", "{}")).get("predictions", {}))


def section_of(tree: xr.DataTree) -> Section | None:
    """Return the section, with the strengths from its material tests."""
    stored = tree.attrs.get("section_json")
    return Section.model_validate(json.loads(stored)) if stored else None


def loading_of(tree: xr.DataTree) -> Conditions:
    """Return the loading, with the axial load that the specimen carried at its peak."""
    specimen = Specimen.model_validate(json.loads(tree.attrs["inputs_json"])["specimen"])
    return conditions_of(specimen, tree["response"].attrs["axial_load"])


def load_name(tree: xr.DataTree) -> str:
    """Return what the specimen resists: its shear or, for a column in compression, the force
    itself.
    """
    resists_force = has(tree, "response") and "shear" not in tree.children["response"].variables
    return "force" if resists_force else "shear"


def roles_of(tree: xr.DataTree) -> Roles:
    """Return the roles of the sensors in the rig that the specimen was tested in."""
    return ROLES[tree["response"].attrs["rig"]]
