"""How the time to take a state from an OEM grows with the file.

The smaller file has as many states as NASA's ephemeris of Artemis I.
"""

import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

import flightcode

STATES = 9211
START = datetime(2024, 4, 5)
RADIUS_KM, RATE_RAD_S = 42164.0, 7.29216e-5
KEYS = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")


def message(count: int, as_xml: bool) -> str:
    angles = RATE_RAD_S * 60 * np.arange(count)
    cos, sin, zero = np.cos(angles), np.sin(angles), 0 * angles
    states = RADIUS_KM * np.column_stack(
        [cos, sin, zero, -RATE_RAD_S * sin, RATE_RAD_S * cos, zero]
    )
    rows = [
        [f"{START + timedelta(minutes=i):%Y-%m-%dT%H:%M:%S}.000", *(f"{x:.13f}" for x in state)]
        for i, state in enumerate(states.tolist())
    ]
    header = {"CREATION_DATE": rows[0][0], "ORIGINATOR": "BENCHMARK"}
    about = {"OBJECT_NAME": "CIRCLE", "OBJECT_ID": "1", "CENTER_NAME": "EARTH"}
    about |= {"REF_FRAME": "EME2000", "TIME_SYSTEM": "UTC"}
    about |= {"START_TIME": rows[0][0], "STOP_TIME": rows[-1][0]}
    if not as_xml:
        top, middle = ("".join(f"{k} = {v}\n" for k, v in d.items()) for d in (header, about))
        data = "".join(" ".join(row) + "\n" for row in rows)
        return f"CCSDS_OEM_VERS = 2.0\n{top}META_START\n{middle}META_STOP\n{data}"

    def element(tag: str, values: dict[str, str]) -> str:
        return f"<{tag}>{''.join(f'<{k}>{v}</{k}>' for k, v in values.items())}</{tag}>\n"

    data = "".join(element("stateVector", dict(zip(KEYS, row, strict=True))) for row in rows)
    body = f"<segment>{element('metadata', about)}<data>{data}</data></segment>"
    return f'<oem version="2.0">{element("header", header)}<body>{body}</body></oem>'


def cpu_s(path: Path) -> float:
    began = time.process_time()
    flightcode.load_state(path, "2024-04-06T00:00:30 UTC")
    return time.process_time() - began


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ephemeris"
        for form in ("KVN", "XML"):
            best_s = []
            for count in (STATES, 10 * STATES):
                path.write_text(message(count, form == "XML"))
                best_s.append(min(cpu_s(path) for _ in range(3)))
                size_mb = path.stat().st_size / 1e6
                print(f"{form}: {count:6} states, {size_mb:4.1f} MB: {best_s[-1]:.3f} s")
            print(f"{form}: ten times the states take {best_s[1] / best_s[0]:.1f} times as long")


if __name__ == "__main__":
    main()
