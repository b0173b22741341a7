"""Between arrays, and the core's states and vectors."""

from flightcode._core import Array, State, Vector


def moved(state: State, offset: Array) -> State:
    """The state with six numbers added to its position and velocity."""
    # In plain floats, which are several times quicker than arrays of six.
    (x, y, z), (u, v, w) = state.position_km, state.velocity_km_s
    dx, dy, dz, du, dv, dw = offset.tolist()
    return State(state.time_s, state.center, (x + dx, y + dy, z + dz), (u + du, v + dv, w + dw))


def as_vector(array: Array) -> Vector:
    x, y, z = array.tolist()
    return x, y, z
