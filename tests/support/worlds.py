"""Mission tables and states that the tests of the dynamics share."""

from flightcode import Epoch, Forces, State
from flightcode.solving.mission_table import build_table

JD = 2460405.5
EPOCH = Epoch("2024-04-05T00:00:00 TDB")

LOW_LUNAR = State(0.0, "moon", (-1236.8, 1268.1, 468.4), (0.0329, 0.5893, -1.5281))
LEAVING = State(0.0, "moon", (-1236.8, 1268.1, 468.4), (0.05, 0.90, -2.33))
FALLING = State(0.0, "earth", (60000.0, 20000.0, -9000.0), (-3.1, 0.07, 0.55))


def table(days=6, frame="itrf", epoch=EPOCH, **forces):
    return build_table(epoch, Forces(**forces), frame, -86400.0, days * 86400.0)
