"""The search over families: descend from each start, and add impulses while the primer asks."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .conditions import primer_of
from .descent import descend
from .starts import starts
from .transfer import Task, Transfer

_SAME_COST, _SLIGHT = 1e-7, 1e-3
_LIFTS = 4
# In multiples of the best cost so far, what is still worth:
_WORTH_STARTING = 6.0
_WORTH_GROWING = 3.0  # for the cheapest of its count of laps
_WORTH_PRESSING = 1.25


class Search:
    """Keeps the cheapest transfer found with each number of impulses."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self._cheapest: dict[int, Transfer] = {}
        self._grown: list[Transfer] = []
        self._keep(Transfer(task, np.empty(0), np.empty((0, 3))))

    @property
    def families(self) -> dict[int, Transfer]:
        """By rising number of impulses. More impulses must earn their place."""
        earned, cost = {}, np.inf
        for count, transfer in sorted(self._cheapest.items()):
            if transfer.cost < cost * (1 - _SAME_COST):
                earned[count], cost = transfer, transfer.cost
        return earned

    @property
    def best(self) -> Transfer | None:
        return next(reversed(self.families.values()), None)

    @property
    def _cost(self) -> float:
        return min((transfer.cost for transfer in self.families.values()), default=np.inf)

    def explore(self, count: int, *, lift: bool = True) -> None:
        """From new starts."""
        if 0 in self.families or not self.task.target_rises_to_floor:
            return
        self.follow(starts(self.task, count))
        if self.task.floor and lift:
            self.follow(self._lifted(count))

    def _lifted(self, count: int) -> list[Transfer]:
        """Few Lambert arcs clear a high floor. So solve with none, and raise it by steps."""
        search = Search(replace(self.task, floor=0.0))
        search.explore(count)
        start = search.best
        if start is None or start.lowest_radius >= self.task.floor:
            return list(search.families.values())
        for floor in np.linspace(start.lowest_radius, self.task.floor, _LIFTS + 1)[1:-1]:
            search = Search(replace(self.task, floor=float(floor)))
            search.follow([start])
            start = search.best or start
            if start.cost > self._cost:
                return []
        return [start]

    def follow(self, transfers: Iterable[Transfer]) -> None:
        """From given transfers, which may be the answers to a neighbouring task."""
        found = []
        for other in sorted(transfers, key=lambda each: each.cost):
            shrink = min(1.0, self.task.time_limit / max(other.end_time, 1e-300))
            times = np.minimum(other.times * shrink, self.task.time_limit)
            start = Transfer(self.task, times, other.impulses)
            self._keep(start)
            if start.count < 2 or start.cost > _WORTH_STARTING * self._cost:
                continue
            if transfer := self._descended(start):
                self._keep(transfer)
                found.append(transfer)
        for transfer in sorted(found, key=lambda each: each.cost):
            self._grow(transfer)

    def _descended(self, start: Transfer) -> Transfer | None:
        """Along the floor, ever smaller impulses save ever less, and the solver stalls among them.

        So a further impulse that saves little counts only where the solver has settled.
        """
        found = descend(start, _WORTH_PRESSING * self._cost)
        if found is None or not any(
            count < found.count and found.cost <= other.cost < found.cost * (1 + _SLIGHT)
            for count, other in self._cheapest.items()
        ):
            return found
        return found if all(each.action == "add" for each in primer_of(found)[0].advice) else None

    def _keep(self, transfer: Transfer) -> None:
        """Of two at one cost, the one that ends sooner."""
        if not transfer.flies:
            return
        held = self._cheapest.get(transfer.count)
        sooner = held is not None and transfer.end_time < held.end_time - 0.1
        if held is None or transfer.cost < held.cost * (1 + 1e-9 if sooner else 1 - 1e-9):
            self._cheapest[transfer.count] = transfer

    def _grow(self, transfer: Transfer) -> None:
        outdone = any(o.laps == transfer.laps and o.cost < transfer.cost for o in self._grown)
        for _ in range(2 * self.task.most_impulses):
            worth = _WORTH_PRESSING if outdone else _WORTH_GROWING
            if transfer.cost > worth * self._cost or self._seen(transfer):
                return
            self._grown.append(transfer)
            better = self._improved(transfer)
            if better is None:
                return
            self._keep(better)
            transfer = better

    def _seen(self, transfer: Transfer) -> bool:
        return any(
            other.count == transfer.count and abs(other.cost - transfer.cost) < 1e-7 * other.cost
            for other in self._grown
        )

    def _improved(self, transfer: Transfer) -> Transfer | None:
        """Lion and Handelsman's step, or more descent where that is what the primer asks."""
        primer = primer_of(transfer)[0]
        trials = []
        if transfer.count < self.task.most_impulses:
            trials = [
                transfer.with_impulse(
                    advice.time, 1e-3 * transfer.cost * np.array(advice.direction)
                )
                for advice in primer.advice
                if advice.action == "add"
            ]
        if any(advice.action != "add" for advice in primer.advice) and transfer.count > 1:
            trials.append(transfer)
        for trial in trials:
            found = self._descended(trial)
            if found is None and trial is not transfer and self.task.floor:
                break
            if found and found.cost < transfer.cost * (1 - _SAME_COST):
                return found
        return None
