"""The flight software around guidance: it runs the filter, saves both, and brings them back."""

from flightcode import _core
from flightcode._core.guidance import Decision, FlightComputer, HostComputer, Report
from flightcode._core.navigation import Filter, FilterSetup, HostFilter, Observations, Solution

from .faults import kinds
from .faults.draws import DrawnFaults, Strike
from .mission import Mission, decide

_DAMAGE = {_core.Status.BAD_MEMORY: "its memory", _core.Status.BAD_TABLE: "the mission table"}
_COMPUTER_FAULTS = (kinds.BIT_FLIP, kinds.RESET)


class Avionics:
    """Runs guidance for one flight. Only a flight with a fault of the computer pays for saving."""

    def __init__(self, mission: Mission, computer: FlightComputer, faults: DrawnFaults) -> None:
        self._computer = computer
        self._table = mission.onboard_table
        self._saves = any(strike.kind in _COMPUTER_FAULTS for strike in faults.strikes)
        self._saved = self._saved_filter = b""
        self._filter: Filter | None = None
        if self._saves:
            self._reload_table()  # other flights share the mission's
        computer.start(self._table, mission.delayed(faults.delay_s), mission.nominal_plan)
        self.save()

    def save(self) -> None:
        if self._saves:
            self._saved = self._computer.save()

    def start_filter(self, setup: FilterSetup) -> None:
        """It runs beside guidance where that computer has a filter, and else in this process."""
        self._filter = getattr(self._computer, "filter", None) or HostFilter()
        self._filter.start(self._table, setup)
        self._saved_filter = self._filter.save()

    def navigate(self, observations: Observations) -> tuple[Solution, str]:
        """The filter's solution, and what it found damaged on the way to it, if anything."""
        assert self._filter
        try:
            solution, damaged = self._filter.update(self._table, observations), ""
        except _core.CoreError as error:
            if not self._saves or error.status not in _DAMAGE:
                raise
            self._restore()
            solution = self._filter.update(self._table, observations)
            damaged = _DAMAGE[error.status].replace("its", "the filter's")
        if self._saves:
            self._saved_filter = self._filter.save()
        return solution, damaged

    def suffer(self, strike: Strike) -> None:
        """Put a fault into the computer, if it is one of the computer's."""
        if strike.kind == kinds.RESET:
            self._restore()
        elif strike.fault.memory == kinds.FILTER_MEMORY:
            assert isinstance(self._filter, HostFilter)
            self._filter.flip_bit(strike.sizes["place"], strike.fault.bit or 0)
        elif strike.kind == kinds.BIT_FLIP:
            assert isinstance(self._computer, HostComputer)  # prepare_mission refuses any other
            memory = self._table if strike.fault.memory == kinds.TABLE_MEMORY else self._computer
            memory.flip_bit(strike.sizes["place"], strike.fault.bit or 0)

    def decide(self, report: Report) -> tuple[Decision, str]:
        """The decision, and what guidance found damaged on the way to it, if anything."""
        try:
            return decide(self._computer, report), ""
        except _core.CoreError as error:
            if not self._saves or error.status not in _DAMAGE:
                raise
            self._restore()
            return decide(self._computer, report), _DAMAGE[error.status]

    def _restore(self) -> None:
        self._reload_table()
        self._computer.restore(self._table, self._saved)
        if self._filter:
            self._filter.restore(self._saved_filter)

    def _reload_table(self) -> None:
        self._table = _core.Table(self._table.stored)
