"""Loads specimen and procedure files."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from pipeline.config.base import Settings
from pipeline.config.procedure import Procedure
from pipeline.config.section import Section
from pipeline.config.specimen import Specimen, measured_keys
from pipeline.config.toml_file import Document, document_of, read_document
from pipeline.errors import InputError, check_type, did_you_mean

BUILT_IN_PROCEDURES = Path(__file__).parent / "procedures"


def load_specimen(path: Path | str) -> Specimen:
    """Read a specimen file, with all the files that it extends.

    Parameters
    ----------
    path : pathlib.Path or str
        The TOML file, such as ``configs/specimens/S1.toml``.

    Returns
    -------
    Specimen
        The checked specimen. Its id is the name of the file.

    Raises
    ------
    InputError
        If the file cannot be read or a key is wrong. The error names the file and the key.
    """
    check_type("path", path, str | PathLike, "the path of a specimen file")
    return specimen_of(read_document(Path(path)))


def specimen_of(document: Document) -> Specimen:
    data: dict[str, Any] = _typed(document, Specimen) | {"id": document.layers[0][0].stem}
    if isinstance(data.get("section"), dict) and (measured := measured_keys(data["section"])):
        # Stand-in strengths let the rest of the table be checked before any log is read.
        trial = data.pop("section") | dict.fromkeys(measured, "1 MPa")
        checked = document.validate(Section, trial, ("section",))
        data["pending_section"] = checked.model_dump(mode="json", exclude_none=True) | measured
    return document.validate(Specimen, data).with_analysis_logs()


def load_procedure(name: str, folder: Path | None = None) -> Procedure:
    """Read a procedure by its name.

    Parameters
    ----------
    name : str
        The name of a file in ``folder``, or else of a built-in procedure: ``"standard"``,
        ``"maki-2015"`` or ``"fouche-2015"``.
    folder : pathlib.Path, optional
        The folder of a lab's own procedures, such as ``configs/procedures``.

    Returns
    -------
    Procedure
        The checked procedure.
    """
    check_type("name", name, str, 'the name of a procedure, such as "standard"')
    locate = partial(_locate_procedure, folder)
    path = locate(name)
    document = read_document(path, locate)
    return document.validate(Procedure, _typed(document, Procedure) | {"name": path.stem})


def procedure_of(tables: Mapping[str, Any], folder: Path | None = None) -> Procedure:
    """Check a dict that is shaped like a procedure file. The results call it ``custom``."""
    document = document_of(tables, "procedure", partial(_locate_procedure, folder))
    return document.validate(Procedure, _typed(document, Procedure) | {"name": "custom"})


def _locate_procedure(folder: Path | None, wanted: str, child: Path | None = None) -> Path:
    # A lab's own standard.toml may extend the built-in of that name; built-ins extend
    # only each other, so that they always mean the same.
    built_in = child is not None and child.parent == BUILT_IN_PROCEDURES
    stem = wanted.removesuffix(".toml")
    own = None if built_in or (child and child.stem == stem) else folder
    known = procedure_files(own)
    if stem in known:
        return known[stem]
    if child and wanted.endswith(".toml") and (child.parent / wanted).is_file():
        return child.parent / wanted
    raise InputError(f"there is no procedure {wanted!r}", remedy=did_you_mean(stem, known))


def procedure_files(folder: Path | None) -> dict[str, Path]:
    places = [BUILT_IN_PROCEDURES, *([Path(folder)] if folder else [])]
    return {path.stem: path for place in places for path in sorted(place.glob("*.toml"))}


def _typed(document: Document, model: type[Settings]) -> dict[str, Any]:
    """Return the document's tables, refusing the keys that only cftlab fills in."""
    for key in document.data:
        if key not in model.typed_keys():
            remedy = did_you_mean(key, [*model.typed_keys(), "extends"])
            raise InputError("unknown key", file=document.file_of((key,)), place=key, remedy=remedy)
    return dict(document.data)
