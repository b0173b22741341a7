"""The point-mass dynamics in ASSET's vector functions."""

from typing import Any

import asset_asrl
import numpy as np
from coast import Fit, Sky
from numpy.polynomial.polynomial import polyval

vf, oc = asset_asrl.VectorFunctions, asset_asrl.OptimalControl


def tabulated(sky: Sky, *fits: Fit) -> Any:
    """Fits as one of ASSET's own tables, which it evaluates faster than their polynomials."""
    times = np.linspace(sky.first_time, sky.last_time, 2000)
    rows = np.vstack([polyval(sky.place(times), fit) for fit in fits])
    table = vf.InterpTable1D(times, rows, axis=1, kind="cubic")
    table.WarnOutOfBounds = False
    return table


def equations(sky: Sky, mu: float = 1.0) -> Any:
    r, v, partner, sun, frame = vf.Arguments(15).tolist([(i, 3) for i in range(0, 15, 3)])
    pulls = [
        r.normalized_power3() * -mu,
        (partner - r).normalized_power3() * sky.partner_mu,
        (sun - r).normalized_power3() * sky.sun_mu,
        frame,
    ]
    arguments, bodies = oc.ODEArguments(6), tabulated(sky, sky.partner, sky.sun, sky.frame)
    inputs = vf.stack([arguments.XVec(), bodies(arguments.TVar())])
    return oc.ode_6.ode(vf.stack([v, vf.sum(pulls)])(inputs), 6)
