"""A specimen file: what was tested, in which rig, and where its readings are."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

from pydantic import BaseModel, Field, model_validator

from pipeline.config.accept import Accepted
from pipeline.config.analyses import ANALYSIS_LOG, AnalysisTables
from pipeline.config.channel import Channel
from pipeline.config.design import DesignTables
from pipeline.config.dynamic import DynamicTables
from pipeline.config.edits import EditTables
from pipeline.config.explain import Key, SettingError
from pipeline.config.instruments import InstrumentTables
from pipeline.config.log import Log
from pipeline.config.material_tests import MaterialTables
from pipeline.config.observations import ObservationTables
from pipeline.config.rig import AnyRig
from pipeline.config.roles import Channels, Markers, check_roles
from pipeline.config.section import Section
from pipeline.errors import did_you_mean

MEASURED_BY = {"fy": "coupons", "fu": "coupons", "es": "coupons", "fc": "cylinders"}
"""Keys of [section] that may name a table of material tests in place of a value."""


class Specimen(
    EditTables,
    InstrumentTables,
    MaterialTables,
    DynamicTables,
    ObservationTables,
    DesignTables,
    AnalysisTables,
):
    """A specimen file: what was tested, in which rig, and where its readings are.

    ``load_specimen`` makes one. It has an attribute for each table of the file, with quantities as
    floats in N, mm, MPa and s. The manual's list of keys describes the tables.

    Parameters
    ----------
    id : str
        The specimen's id, which is the name of its file.
    procedure : str, default "standard"
        The procedure to process it with: a built-in one, or a file in ``configs/procedures``.
    programme : str, optional
        The series of tests that it belongs to. It groups specimens in the report and in statistics.
    notes : str, optional
        Remarks that are shown with the results.
    simulated : bool, default False
        Whether the data are simulated. Every result then says so, and none counts in statistics.
    section : Section, optional
        The cross-section and its strengths.
    pending_section : dict, optional
        [section] while it waits for material tests. ``with_strengths`` completes it.
    rig : table, optional
        The kind of rig, and its dimensions.
    logs : dict of str to table, optional
        Each log's files, and how to read them.
    channels : table, optional
        The column that each sensor of the rig was logged in.
    markers : table, optional
        The camera's log, and the marker at each point of the rig.
    accept : table, optional
        The alarms that were looked into, each with the reason that it is no mistake.
    """

    id: str = Field("specimen", repr=False)
    procedure: str = "standard"
    programme: str = ""
    notes: str = ""
    simulated: bool = False
    section: Section | None = None
    pending_section: dict[str, Any] | None = Field(None, repr=False)
    rig: AnyRig | None = None
    logs: dict[str, Log] = Field(default_factory=dict)
    channels: Channels | None = None
    markers: Markers | None = None
    accept: Accepted | None = None

    def all_channels(self) -> dict[Key, Channel]:
        """Return every channel that the file names, in any table.

        Returns
        -------
        dict of tuple to Channel
            Each channel by its key, such as ``("channels", "force")``.
        """
        return dict(_channels_in(self, ()))

    def with_analysis_logs(self) -> Self:
        """Return the specimen with the file of each finite-element analysis listed as a log.

        Returns
        -------
        Specimen
            A copy. Those files are then hashed, parsed and kept as logs are.
        """
        logs = {ANALYSIS_LOG + name: table.as_log() for name, table in self.analyses.items()}
        return self.model_copy(update={"logs": self.logs | logs})

    def with_strengths(self, measured: Mapping[str, float]) -> Self:
        """Return the specimen with its section completed from material tests.

        Parameters
        ----------
        measured : mapping of str to float
            The measured ``fy``, ``fu``, ``es`` and ``fc`` in MPa, as far as the section needs them.

        Returns
        -------
        Specimen
            A copy, or the specimen itself if its section waits for nothing.
        """
        if self.pending_section is None:
            return self
        values = {
            key: measured[key] if _is_measured(key, value) else value
            for key, value in self.pending_section.items()
        }
        section = Section.from_base_units(**values)
        return self.model_copy(update={"section": section, "pending_section": None})

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        named = {key: channel.log for key, channel in self.all_channels().items()}
        if self.markers:
            named["markers",] = self.markers.log
        for key, log in named.items():
            if log not in self.logs:
                remedy = did_you_mean(log, self.logs) if self.logs else f"Add a table [logs.{log}]"
                raise SettingError(f"there is no log called {log!r}", remedy, *key, "log")
        if self.analyses and not self.channels:
            raise SettingError(
                "an analysis needs this table", "Add the test's [channels]", "channels"
            )
        if self.channels:
            if self.rig is None:
                raise SettingError("this table is missing", "Add [rig] with its kind", "rig")
            check_roles(self.rig, self.channels, self.markers)
        for name, value in measured_keys(self.pending_section or {}).items():
            if not getattr(self, value, None):
                raise SettingError(
                    f"there are no {value} to take it from",
                    f"Describe the {value}, or give the value itself",
                    *("section", name),
                )
        return self


def measured_keys(section: Mapping[str, Any]) -> dict[str, str]:
    """Return the keys of a typed [section] that name material tests."""
    return {key: MEASURED_BY[key] for key, value in section.items() if _is_measured(key, value)}


def _is_measured(key: str, value: object) -> bool:
    return key in MEASURED_BY and str(value).casefold() == MEASURED_BY[key]


def _channels_in(node: object, key: Key) -> Iterator[tuple[Key, Channel]]:
    if isinstance(node, Channel):
        yield key, node
    children: Any = ()
    if isinstance(node, BaseModel):
        children = node
    elif isinstance(node, dict):
        children = node.items()
    elif isinstance(node, tuple):
        children = enumerate(node)
    for name, child in children:
        if child is not None:
            yield from _channels_in(child, (*key, name))
