"""Between arrays, and the core's states and vectors."""

from flightcode._core import Array, State, Vector


def moved(state: State, offset: Array) -> State:
    """The state with six numbers added to its position and velocity."""
    return State.of(state.time_s, state.center, state.vector + offset)


def as_vector(array: Array) -> Vector:
    x, y, z = array.tolist()
    return x, y, z
