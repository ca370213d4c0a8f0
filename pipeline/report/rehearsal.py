"""Does what the first page of a process would have to wait for."""

import importlib

from pipeline.report.cache import REPORT_CODE
from pipeline.report.markup import compile_templates
from pipeline.report.saving import PANEL, house_style, inline_svg
from pipeline.store.fingerprint import code_digest


def rehearse() -> None:
    """Load the code, the templates and the fonts, of which much is loaded only on first use."""
    for name in ("pipeline.report.specimen_page", "pipeline.store.lazy", "netCDF4", "h5py"):
        importlib.import_module(name)
    for part in REPORT_CODE:
        code_digest(part)
    compile_templates("specimen.html")
    with house_style():
        inline_svg(lambda ax: ax.set_xlabel("x"), "rehearsal", PANEL)
