"""A first trajectory that flies, from the guesses in a transfer's burns."""

import numpy as np

from flightcode._support.constants import MU_KM3_S2
from flightcode._support.errors import NoSolutionError

from ..lambert import lambert
from .dual import Array, Dual
from .newton import close
from .trajectory import Trajectory
from .transfer import Burn, Transfer


def first_trajectory(transfer: Transfer, share: float = 1.0) -> Trajectory:
    """The nearest trajectory to the guesses that joins the two orbits, in a share of their time."""
    times_s = np.array([burn.time_s for burn in transfer.burns])
    try:
        guess = guessed_trajectory(transfer, times_s[0] + share * (times_s - times_s[0]))
        try:
            return closed(guess, hold_times=True)
        except ArithmeticError:
            return closed(guess, hold_times=False)
    except ArithmeticError as error:
        raise NoSolutionError(f"the burns' guesses lead to no trajectory: {error}") from None


def closed(guess: Trajectory, *, hold_times: bool) -> Trajectory:
    transfer, scales = guess.transfer, guess.scales()
    if hold_times:
        scales[:-1:10] = 0
    directions = np.diag(scales)[scales > 0]
    point = close(lambda x: Trajectory(transfer, x).gaps(), guess.variables.value, directions)
    return Trajectory(transfer, Dual(point))


def guessed_trajectory(transfer: Transfer, times_s: Array) -> Trajectory:
    """Flown forward from the departure orbit, with the last burn set on the arrival orbit."""
    dynamics, arrival = transfer.dynamics, transfer.arrival
    state, time_s = transfer.departure.state, transfer.departure.time_s or 0.0
    met_s = transfer.burns[-1].time_s if arrival.time_s is None else arrival.time_s
    end = dynamics.coast(arrival.state, met_s, times_s[-1]).value
    states, impulses = [], []
    for j, burn in enumerate(transfer.burns):
        after = end if j == len(times_s) - 1 else burn.state_after
        if after is not None and j > 0 and burn.delta_v_m_s is not None:
            impulse = _impulse(transfer, burn, after, times_s[j])
        else:
            before = dynamics.coast(state, time_s, times_s[j]).value
            if after is None:
                after = before + np.append(
                    np.zeros(3), _impulse(transfer, burn, before, times_s[j])
                )
            impulse = (after - before)[3:]
        if j == 0 and _is_lamberts(transfer):
            pole = np.cross(after[:3], after[3:])
            duration_s, mu = times_s[1] - times_s[0], MU_KM3_S2["earth"]
            impulse = lambert(after[:3], end[:3], duration_s, mu, pole=pole)[0] - after[3:]
            after = after + np.append(np.zeros(3), impulse)
        states.append(after - np.append(np.zeros(3), impulse))
        impulses.append(impulse)
        state, time_s = after, times_s[j]
    return Trajectory.of(
        transfer, times_s, np.array(states), np.array(impulses), times_s[-1] - met_s
    )


def _is_lamberts(transfer: Transfer) -> bool:
    first, *others = transfer.burns
    unguessed = first.delta_v_m_s is None and first.state_after is None
    return unguessed and len(others) == 1 and transfer.dynamics.bodies == ("earth",)


def _impulse(transfer: Transfer, burn: Burn, state: Array, time_s: float) -> Array:
    if burn.delta_v_m_s is None:
        return np.zeros(3)
    body = transfer.dynamics.nearest(state, time_s)[0]
    position, velocity = np.split(transfer.dynamics.about(body, state, time_s).value, 2)
    normal = np.cross(position, velocity)
    axes = np.array([velocity, normal, np.cross(velocity, normal)])
    sizes = np.maximum(np.linalg.norm(axes, axis=1), 1e-300)
    return np.asarray(np.array(burn.delta_v_m_s) / 1e3 / sizes @ axes)
