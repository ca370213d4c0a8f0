import sys
from types import ModuleType

import pytest

from pipeline.exports import renamed


def test_an_old_name_works_and_says_what_it_is_now(monkeypatch):
    module = ModuleType("lab")
    monkeypatch.setitem(sys.modules, "lab", module)
    module.New, module.__all__ = int, ["New"]
    module.__getattr__ = renamed("lab", Old="New", moved="math.sqrt")
    names = {}
    with pytest.warns(DeprecationWarning, match=r"lab\.(Old is now lab.New|moved is now math)"):
        exec("from lab import *", names)
    assert names["Old"] is int and names["moved"](9) == 3
    assert not hasattr(module, "Other")
