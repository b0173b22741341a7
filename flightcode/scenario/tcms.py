"""A schedule of trajectory correction manoeuvres: the [[tcms]] tables."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace

from flightcode._core.guidance import MAX_TCMS
from flightcode._support.checked import Checked, read_record
from flightcode._support.errors import InputError, blaming
from flightcode._support.fields import checked_choice, shown

from .records import Scenario

EPOCH, LAST_BURN, ENTRY = "epoch", "last-burn", "entry"


@dataclass(frozen=True)
class Tcm(Checked):
    """A correction whose time follows its anchor as plans change."""

    name: str
    anchor: str  # a burn's name (its ignition), "last-burn", "entry" or "epoch"
    offset_h: float  # negative before the anchor
    engine: str | None = None  # None: the weakest, or an impulse where there are no engines

    def __post_init__(self) -> None:
        self._word("name")
        self._word("anchor")
        self._number("offset_h", above=-1e4, below=1e4)
        if self.engine is not None:
            self._word("engine")


# The first takes out the departure burn's errors once they can be seen and before they grow dear;
# the last is late enough that navigation errors no longer reach the edge of the corridor.
DEFAULT_TCMS = (Tcm("TCM-1", LAST_BURN, 8.0), Tcm("TCM-2", ENTRY, -22.0), Tcm("TCM-3", ENTRY, -5.0))


def read_tcms(scenario: Scenario) -> tuple[Tcm, ...]:
    """The scenario's [[tcms]]; the default schedule where it has none. `tcms = []` flies none."""
    top = scenario.tool_fields()
    if "tcms" not in top:
        taken = {burn.name.casefold() for burn in scenario.burns}
        clash = any(tcm.name.casefold() in taken for tcm in DEFAULT_TCMS)
        return tuple(replace(t, name=f"auto-{t.name}") if clash else t for t in DEFAULT_TCMS)
    return checked_tcms(scenario, [read_record(Tcm, table) for table in top.tables("tcms")])


def checked_tcms(scenario: Scenario, tcms: Iterable[Tcm]) -> tuple[Tcm, ...]:
    """The schedule, with anchors and engines spelled as the scenario spells them."""
    schedule = list(tcms)
    burns = [burn.name for burn in scenario.burns]
    names = {name.casefold() for name in burns}
    with blaming(scenario.source):
        if len(schedule) > MAX_TCMS:
            raise InputError(f"there are {len(schedule)} tcms; this build allows {MAX_TCMS}")
        for i, tcm in enumerate(schedule):
            if tcm.name.casefold() in names:
                raise InputError(f"tcms[{i}].name is {shown(tcm.name)}; another burn has that name")
            names.add(tcm.name.casefold())
            anchors = [EPOCH, LAST_BURN, ENTRY, *burns]
            anchor, engine = checked_choice(f"tcms[{i}].anchor", tcm.anchor, anchors), tcm.engine
            if engine is not None:
                engines = [engine.name for engine in scenario.engines]
                engine = checked_choice(f"tcms[{i}].engine", engine, engines)
            offset = f"tcms[{i}].offset_h is {shown(tcm.offset_h)}"
            if anchor == ENTRY and tcm.offset_h >= 0:
                raise InputError(f"{offset}; a time before entry is negative")
            if anchor == EPOCH and tcm.offset_h < 0:
                raise InputError(f"{offset}; that is before the epoch")
            schedule[i] = replace(tcm, anchor=anchor, engine=engine)
    return tuple(schedule)


def tcms_as_toml(tcms: Iterable[Tcm]) -> str:
    """The tables to put in a scenario file."""
    tables = []
    for tcm in tcms:
        given = {key: value for key, value in vars(tcm).items() if value is not None}
        lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in given.items()]
        tables.append("\n".join(["[[tcms]]", *lines, ""]))
    return "\n".join(tables)
