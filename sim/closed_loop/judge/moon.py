"""Could the vehicle have been kept off the Moon?"""

import numpy as np

from flightcode._support.constants import HOUR_S

from ..path import LUNAR_IMPACT
from .situation import Situation
from .trial_burns import trial_burns

_IGNITIONS = 8  # the earliest suits a weak engine, and one near apolune a nearly empty tank
_SHARES = (1.0, 1 / 4, 1 / 16, 1 / 64)


def why_it_must_meet_the_moon(situation: Situation) -> str | None:
    """The evidence, or None where the coast or some burn gets past the Moon."""
    if situation.coast.ending != LUNAR_IMPACT:
        return None
    impact_s = situation.coast.state.time_s
    left_s = impact_s - situation.state.time_s
    course = f"the Moon was {_span_text(left_s)} ahead"
    if impact_s <= situation.ready_s:
        return f"{course}, which is less than the notice that a burn needs"
    if not situation.dv_left_km_s:
        return f"{course}, and {why_it_cannot_burn(situation)}"
    # A burn that only puts the impact off a little has not got past it.
    clear_s = impact_s + left_s + HOUR_S
    for ignition_s in np.linspace(situation.ready_s, impact_s, _IGNITIONS, endpoint=False).tolist():
        for path in trial_burns(situation, "moon", ignition_s, _SHARES, clear_s):
            path.coast(clear_s)
            if path.ending != LUNAR_IMPACT:
                return None
    return f"{course}, and no burn on the thrust and propellant that were left clears it"


def why_it_cannot_burn(situation: Situation) -> str:
    return "no propellant was left" if situation.engine else "no engine was left"


def _span_text(span_s: float) -> str:
    return f"{span_s / 60:.1f} min" if span_s < 2 * HOUR_S else f"{span_s / HOUR_S:.1f} h"
