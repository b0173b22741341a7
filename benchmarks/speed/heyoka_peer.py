"""heyoka's Taylor integrator, compiled for this coast and this processor."""

import math
from typing import Any

import heyoka
import numpy as np
from coast import Array, Coast, Fit, Sky, loosest
from timing import Trial, least_time

VERSION: str = heyoka.__version__
# Its tolerance acts only through the order of the series, which is 1 - ln(tolerance) / 2.
TOLERANCES = [math.exp(2.1 - 2 * order) for order in range(5, 21)]


def _system(sky: Sky) -> Any:
    state = heyoka.make_vars("x", "y", "z", "u", "v", "w")
    position, powers = state[:3], [heyoka.expression(1.0), sky.place(heyoka.time)]
    while len(powers) < max(map(len, (sky.partner, sky.sun, sky.frame))):
        powers.append(powers[-1] * powers[1])

    def value(fit: Fit) -> list[Any]:
        # Shared powers cost a Taylor method less than Horner's rule does.
        return [heyoka.sum([row[i] * powers[k] for k, row in enumerate(fit)]) for i in range(3)]

    def pull(mu: float, offset: list[Any]) -> list[Any]:
        size = mu * heyoka.sum([part**2 for part in offset]) ** -1.5
        return [size * part for part in offset]

    pulls = [value(sky.frame), pull(-1.0, position)]
    for mu, fit in (sky.partner_mu, sky.partner), (sky.sun_mu, sky.sun):
        pulls.append(pull(-mu, [r - body for r, body in zip(position, value(fit), strict=True)]))
    rates = [*state[3:], *(heyoka.sum(list(parts)) for parts in zip(*pulls, strict=True))]
    return heyoka.var_ode_sys(list(zip(state, rates, strict=True)), heyoka.var_args.vars)


def prepare(coast: Coast) -> Trial:
    system, first = _system(coast.sky), np.concatenate([coast.start, np.eye(6).ravel()])

    def fly(integrator: Any, until: float) -> None:
        integrator.time = 0.0
        integrator.state[:] = first
        integrator.propagate_until(until)

    def result(integrator: Any) -> tuple[Array, Array]:
        fly(integrator, coast.sky.last_time)
        return integrator.state[:6], integrator.state[6:].reshape(6, 6)

    def error_km(tolerance: float) -> float:
        quick = heyoka.taylor_adaptive(system, first, tol=tolerance, compact_mode=True, opt_level=0)
        return coast.error_km(*result(quick))

    tolerance = loosest(TOLERANCES, error_km)
    fast = heyoka.taylor_adaptive(system, first, tol=tolerance, compact_mode=False, fast_math=True)
    loosest([fast], lambda integrator: coast.error_km(*result(integrator)))

    def trial() -> float:
        python_s = least_time(lambda: fly(fast, 0.0))
        return least_time(lambda: fly(fast, coast.sky.last_time)) - python_s

    return trial
