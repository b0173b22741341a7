"""CCSDS messages of a two-body orbit, written here without the library's writer."""

from datetime import datetime, timedelta

import numpy as np
from oracles import MU, kepler

START = datetime(2024, 4, 5)
ORBIT = np.array([20000.0, 3000.0, -4000.0, -0.5, 4.1, 1.3])
KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
COVARIANCE_KEYS = [f"C{row}_{column}" for i, row in enumerate(KEYS) for column in KEYS[: i + 1]]


def stamp(time_s):
    return (START + timedelta(seconds=float(time_s))).isoformat(timespec="milliseconds")


def coast(time_s, state=ORBIT):
    return kepler(MU["earth"], state, time_s)


def header(kind):
    return f"CCSDS_{kind}_VERS = 2.0\nCREATION_DATE = 2024-04-01T00:00:00\nORIGINATOR = TEST\n"


def metadata(center="EARTH", frame="EME2000", clock="TDB", frame_epoch=None):
    frozen = f"REF_FRAME_EPOCH = {frame_epoch}\n" if frame_epoch else ""
    return (
        f"OBJECT_NAME = CAPSULE\nOBJECT_ID = 7\nCENTER_NAME = {center}\nREF_FRAME = {frame}\n"
        f"{frozen}TIME_SYSTEM = {clock}\n"
    )


def opm(state=ORBIT, epoch=None, more="", **about):
    rows = "".join(f"{key} = {x:.12f}\n" for key, x in zip(KEYS, state, strict=True))
    return f"{header('OPM')}{metadata(**about)}EPOCH = {epoch or stamp(0)}\n{rows}{more}"


def opm_covariance(matrix, frame):
    lower = zip(COVARIANCE_KEYS, matrix[np.tril_indices(6)], strict=True)
    return f"COV_REF_FRAME = {frame}\n" + "".join(f"{key} = {x:.15e}\n" for key, x in lower)


def segment(times_s, states=None, more="", **about):
    states = [coast(time_s) for time_s in times_s] if states is None else states
    rows = "".join(
        f"{stamp(time_s)} {' '.join(f'{x:.12f}' for x in state)}\n"
        for time_s, state in zip(times_s, states, strict=True)
    )
    span = f"START_TIME = {stamp(times_s[0])}\nSTOP_TIME = {stamp(times_s[-1])}\n"
    return f"\nMETA_START\n{metadata(**about)}{span}{more}META_STOP\n\n{rows}"


def oem(*segments):
    return header("OEM") + "".join(segments or [segment(range(0, 1201, 60))])


def oem_covariances(matrices):
    """`matrices` maps a time to a matrix."""
    text = "COVARIANCE_START\n"
    for time_s, matrix in matrices.items():
        rows = (" ".join(f"{x:.15e}" for x in row[: i + 1]) for i, row in enumerate(matrix))
        text += f"EPOCH = {stamp(time_s)}\n" + "\n".join(rows) + "\n\n"
    return text + "COVARIANCE_STOP\n"


def as_xml(kind, *segments):
    """Each segment is KVN metadata, and a list of (tag, KVN lines) for its data."""

    def elements(kvn):
        pairs = (line.split(" = ") for line in kvn.splitlines())
        return "".join(f"<{key}>{value}</{key}>\n" for key, value in pairs)

    body = "".join(
        f"<segment><metadata>\n{elements(about)}</metadata><data>\n"
        + "".join(f"<{tag}>\n{elements(kvn)}</{tag}>\n" for tag, kvn in data)
        + "</data></segment>\n"
        for about, data in segments
    )
    top = elements(header(kind).split("\n", 1)[1])
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<{kind.lower()} id="CCSDS_{kind}_VERS" '
        f'version="2.0">\n<header>{top}</header>\n<body>{body}</body></{kind.lower()}>\n'
    )


def xml_state(time_s=0):
    rows = (f"{key} = {x:.12f}" for key, x in zip(KEYS, coast(time_s), strict=True))
    return "stateVector", "\n".join([f"EPOCH = {stamp(time_s)}", *rows])


def xml_opm():
    return as_xml("OPM", (metadata(), [xml_state()]))
