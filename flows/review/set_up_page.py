"""The pages on which a test is described. Their fields come from the config models and the rig."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from flows.review import sensors
from flows.review.desk import Desk, Snapshot
from flows.review.faults import faults_of
from flows.review.frame import frame
from flows.review.render import render
from pipeline.config.channel import OPERATIONS
from pipeline.config.explain import Key, dotted
from pipeline.config.load import procedure_files
from pipeline.config.log import Log
from pipeline.config.log_format import LogFormat
from pipeline.config.rig import RIGS
from pipeline.config.shapes import SHAPES, SIZE_KEYS
from pipeline.drafting.specimen_file import RECTANGLE, SECTION
from pipeline.editing.fields import Field, field_at, is_table, model_at, shape_of
from pipeline.editing.set_up import role_of
from pipeline.editing.specimen_text import SpecimenText
from pipeline.editing.toml_text import draft_lines
from pipeline.errors import InputError
from pipeline.run.check import unknown_keys
from pipeline.run.logs import log_files, relative_name
from pipeline.units import UnitSystem

# A key with no line here still gets its field, under its name alone.
_HINTS = {
    **{each.key: each.meaning for each in (*SECTION, *RECTANGLE)},
    "programme": "groups specimens in the report and in statistics",
    "simulated": "for practice; it then counts in no statistics",
    "fu": "measured tensile strength",
    "ec": "measured modulus of the fill",
    "corner_radius": "outside; square corners if left out",
    "bar_area": "of one bar",
    "radius": "from the section's centre to a bar's",
    "file": "a log in parts: its files in order, with ; between them",
    "start": "when it began on the force's log, or auto to find that from the data",
    "rate": "if the log has no time column",
    "time": "the name or number of the time column",
    "missing": "numbers that stand for no reading, with ; between them",
    "unit": "if the log gives none",
    "calibration": "for a column in volts, such as 20 kip/V",
    "scale": "multiplies every reading",
    "along": "found from the markers if left out",
}
# These are chosen from lists or on the plots, and not typed.
_NOT_TYPED = ("kind", "log", "column", "zero", "zero_reason", "rezeroed", *OPERATIONS)


@dataclass
class _Form:
    """Makes fields, and notes the place of each so that faults can be put beside them."""

    text: SpecimenText
    units: UnitSystem
    places: set[str] = field(default_factory=set)
    blanks: list[str] = field(default_factory=list)
    """The places of the fields that are needed and empty."""

    def fields(self, table: Key, names: Iterable[str] | None = None) -> list[Field]:
        model = model_at(self.text, table)
        if names is None:
            names = (
                n for n in model.typed_keys() if n not in _NOT_TYPED and not is_table(model, n)
            )
        found = [field_at(self.text, (*table, name), self.units) for name in names]
        self.places |= {dotted(table), *(each.place for each in found)} - {""}
        self.blanks += [each.place for each in found if each.needed and not each.typed]
        return found

    def tube(self, table: Key) -> list[Field]:
        """Return a tube's fields. Those of other shapes appear only if the file has them."""
        model, unused = model_at(self.text, table), set()
        if "shape" in model.model_fields:
            shape = SHAPES[shape_of(self.text, table)]
            unused = set(SIZE_KEYS) - {*shape.keys, *shape.optional_keys, *self.text.table(*table)}
        return self.fields(
            table, (n for n in model.typed_keys() if n not in unused and not is_table(model, n))
        )


def page(desk: Desk, shot: Snapshot) -> str:
    text, rig = shot.text, shot.text.rig
    if rig is None:
        return rigs(desk, shot)
    shared, trial, (logs, unread) = frame(desk, shot), desk.trials.run(text), desk.trials.logs(text)
    form, section = _Form(text, desk.units), model_at(text, ("section",))
    roles, camera = sensors.role_views(text, logs), logs.get(str(text.get("markers", "log")))
    markers = sensors.marker_roles(text, camera)
    *about, procedure = form.fields((), ("programme", "notes", "simulated", "procedure"))
    names = dict.fromkeys(
        [*procedure_files(desk.workspace.procedures), procedure.typed or "standard"]
    )
    procedure = replace(
        procedure, control="choice", typed=procedure.typed or "standard", options=tuple(names)
    )
    channel_keys = {
        key
        for view in roles
        if view.parts
        for key in (*(p.key for p in view.parts), *[view.key] * bool(view.operation))
    }
    values = {
        "about": [*about, procedure],
        "section": form.tube(("section",)),
        "section_parts": {
            name: form.tube(("section", name))
            for name in section.typed_keys()
            if is_table(section, name)
        },
        "dimensions": form.fields(("rig",)),
        "log_fields": {
            name: (
                form.fields(("logs", name), ("file", "start", "rate")),
                form.fields(
                    ("logs", name), (n for n in (*LogFormat.model_fields, "drift") if n != "rate")
                ),
                form.fields(("logs", name, "match"), ("column", "marker", "to")),
            )
            for name in text.table("logs")
        },
        "channel_fields": {key: form.fields(key) for key in channel_keys},
        "camera_fields": form.fields(("markers",), ("along", "up", "unit")) if markers else [],
    }
    form.places |= {"logs", "channels", *(dotted(view.key) for view in roles)}
    form.places |= {f"markers.{role.name}" for role in markers if camera}
    faults = faults_of(
        text,
        trial,
        unread,
        form.places,
        form.blanks,
        sensors.places_of_columns(text, roles, camera),
    )
    return render(
        "set_up.html",
        text=text,
        rig=rig,
        hints=_HINTS | {each.key: each.meaning for each in rig.dimensions},
        guesses=[key for key, line in draft_lines(text.text).items() if line.guessed],
        unknown=list(unknown_keys(text.data)),
        logs=logs,
        other_files=list(_other_files(desk.workspace.raw_folder(shot.name), text)),
        roles=roles,
        camera=camera,
        markers=markers,
        layout=camera and markers and sensors.layout_of(text, camera, trial.tree),
        sizes={"trace": sensors.TRACE_SIZE, "layout": sensors.LAYOUT_SIZE},
        operations=OPERATIONS,
        faults=faults,
        dotted=dotted,
        **values,
        **shared,
    )


def rigs(desk: Desk, shot: Snapshot) -> str:
    others = [name for name in desk.workspace.specimen_ids() if not shot.text.text]
    return render("rigs.html", rigs=RIGS, others=others, **frame(desk, shot))


def columns(desk: Desk, shot: Snapshot, name: str) -> str:
    """Return the list from which a role's column is chosen."""
    role, logs = role_of(shot.text, name), desk.trials.logs(shot.text)[0]
    likely, others = sensors.columns_for(role, logs)
    used = {
        (part.column.log, part.column.row): view.role.name
        for view in sensors.role_views(shot.text, logs)
        for part in view.parts
        if part.column
    }
    sizes = {"trace": sensors.TRACE_SIZE}
    return render("columns.html", role=role, likely=likely, others=others, used=used, sizes=sizes)


def _other_files(folder: Path, text: SpecimenText) -> Iterator[str]:
    """Return the files in the raw folder that no log names."""
    named: set[Path] = set()
    for name in text.table("logs"):
        with suppress(InputError):
            patterns = tuple(map(str, text.items("logs", name, "file")))
            named.update(log_files(folder, name, Log(file=patterns)))
    for file in sorted(folder.rglob("*")):
        if file.is_file() and file not in named and not file.name.startswith((".", "~")):
            yield relative_name(file, folder)
