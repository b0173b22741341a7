"""The input file of the programs in "Computer Methods for TransEarth TCM Delta-V Design and
Optimization", as the tables of a scenario. Each value stands on the line after its label."""

import re
from pathlib import Path
from typing import Any

from erfa import ufunc as erfa

from flightcode._support.errors import InputError, blaming, notify
from flightcode._support.fields import Fields, checked_integer, checked_number, shown
from flightcode._support.numerals import parse_number
from flightcode.sky.epoch import Epoch

PROGRAM_LEAP_SECONDS = 33

_IGNORED_FROM = 1e98  # the file writes 1.0d99 for a target to ignore
_KM, _DEG, _M_S = "kilometers", "degrees", "meters/second"

# Each item's label, the other spellings of it, and the unit that may follow in parentheses.
_ITEMS = {
    "TCM epoch": ("", ""),
    "semimajor axis": ("semi-? ?major axis", _KM),
    "orbital eccentricity": ("eccentricity", ""),
    "orbital inclination": ("inclination", _DEG),
    "argument of perigee": ("argument of periapsis", _DEG),
    "right ascension of the ascending node": ("raan", _DEG),
    "true anomaly": ("", _DEG),
    **{f"{axis}-component of TCM velocity vector": ("", _M_S) for axis in "xyz"},
    "geodetic altitude": ("", _KM),
    "relative flight path angle": ("flight path angle", _DEG),
    "geodetic latitude": ("", _DEG),
    "east longitude": ("", _DEG),
    "relative azimuth": ("", _DEG),
    "name of Earth gravity model data file": ("", ""),
    "order of Earth gravity model": ("", ""),
    "degree of Earth gravity model": ("", ""),
    "include solar perturbations": ("", ""),
    "include lunar perturbations": ("", ""),
    "root-finding tolerance": ("", ""),
    "RKF7(8) truncation error tolerance": ("truncation error tolerance", ""),
    "nonlinear equations tolerance": ("", ""),
}
_UNIT_SPELLINGS = {
    _KM: r"km|kilomet(er|re)s?",
    _DEG: r"deg(rees?)?",
    _M_S: r"m/s|met(er|re)s/second",
}
_ELEMENTS = {
    "semi_major_axis_km": "semimajor axis",
    "eccentricity": "orbital eccentricity",
    "inclination_deg": "orbital inclination",
    "raan_deg": "right ascension of the ascending node",
    "arg_periapsis_deg": "argument of perigee",
    "true_anomaly_deg": "true anomaly",
}
_TARGETS = {
    "geodetic_altitude_km": "geodetic altitude",
    "flight_path_angle_deg": "relative flight path angle",
    "geodetic_latitude_deg": "geodetic latitude",
    "longitude_deg": "east longitude",
    "azimuth_deg": "relative azimuth",
}


def is_tcm_input(text: str) -> bool:
    """Neither a banner of stars nor this label can start a TOML file."""
    return bool(re.match(r"\s*(\*|TCM\s+epoch\s)", text, re.IGNORECASE))


def read_tcm_input(text: str, source: str, *, real_earth: bool = False) -> Fields:
    """With `real_earth`, entry is measured on the real Earth, and UTC has its true leap seconds."""
    with blaming(source):
        items = _Items(text)
        epoch = items.epoch(real_earth)
        burn: dict[str, Any] = {"name": "TCM", "time_s": 0.0}
        guess = [items.number(f"{axis}-component of TCM velocity vector") for axis in "xyz"]
        if any(guess):
            burn["guess_m_s"] = guess
        tables: dict[str, Any] = {
            "name": f"TCM from {Path(source).name}" if source else "TCM",
            "epoch": str(epoch),
            "state": {"center": "earth"} | {k: items.number(v) for k, v in _ELEMENTS.items()},
            "burns": [burn],
            "entry": items.targets() | {"velocity": "earth-relative"},
            "forces": items.forces(Path(source).parent),
        }
        for label in _ITEMS:
            if label.endswith("tolerance") and label in items:
                checked_number(items.name(label), items.number(label), above=0, below=1)
    if not real_earth:
        tables["entry"]["frame"] = "j2000-equator"
        tables["forces"]["ut1_minus_utc_s"] = _leap_seconds(epoch) - PROGRAM_LEAP_SECONDS
        notify(
            f"{source}: as in the program that this file is for, entry is measured in a frame that "
            f"leaves out precession (29 km on the ground in 2018), with {PROGRAM_LEAP_SECONDS} "
            "leap seconds; for the real Earth, give --real-earth"
        )
    return Fields(tables, source)


def _leap_seconds(epoch: Epoch) -> float:
    return float(erfa.dat(*erfa.jd2cal(*epoch.julian_date("UTC"))[:4])[0])


class _Items:
    """The file's values by label, each with its line number."""

    def __init__(self, text: str) -> None:
        self._values: dict[str, tuple[int, str]] = {}
        numbered = enumerate(text.split("\n"), 1)
        lines = ((number, " ".join(line.split())) for number, line in numbered if line.strip())
        is_heading = False
        for number, line in lines:
            label = None if line.startswith("*") else _label(number, line)
            if label:
                self._add(number, label, next(lines, (0, "*")))
            elif not (is_heading or line.startswith("*")):
                raise InputError(f"line {number}: {shown(line)} is not a label of a TCM input file")
            is_heading = line.startswith("*")

    def _add(self, number: int, label: str, value: tuple[int, str]) -> None:
        if label in self._values:
            raise InputError(f"line {number}: {label} is given twice")
        if value[1].startswith("*") or _label(*value):
            raise InputError(f"line {number}: {label} has no value on the line after it")
        self._values[label] = value

    def __contains__(self, label: str) -> bool:
        return label in self._values

    def text(self, label: str) -> str:
        if label not in self:
            raise InputError(f"{label} is missing")
        return self._values[label][1]

    def name(self, label: str) -> str:
        self.text(label)
        return f"line {self._values[label][0]}: {label}"

    def number(self, label: str) -> float:
        return parse_number(self.name(label), self.text(label))

    def count(self, label: str, most: int) -> int:
        return checked_integer(self.name(label), self.number(label), at_least=0, at_most=most)

    def epoch(self, real_earth: bool) -> Epoch:
        text = self.text("TCM epoch")
        with blaming(f"line {self._values['TCM epoch'][0]}"):
            epoch = Epoch(text)
        if epoch.scale != "UTC" or real_earth:
            return epoch
        return Epoch(f"{epoch.format(0.0, 'UTC', 9)} TAI").after(PROGRAM_LEAP_SECONDS)

    def targets(self) -> dict[str, Any]:
        values = {key: self.number(label) for key, label in _TARGETS.items()}
        kept = {key: value for key, value in values.items() if abs(value) < _IGNORED_FROM}
        for key in ("geodetic_altitude_km", "flight_path_angle_deg"):
            if key not in kept:
                raise InputError(
                    f"{self.name(_TARGETS[key])} cannot be ignored: entry is the crossing of an "
                    "altitude at a flight path angle"
                )
        return kept

    def forces(self, folder: Path) -> dict[str, Any]:
        # The file calls the highest n the order, and the highest m the degree.
        degree = self.count("order of Earth gravity model", 1000)
        order = min(self.count("degree of Earth gravity model", 1000), degree)
        forces: dict[str, Any] = {
            "earth_gravity": [degree, order],
            "sun": bool(self.count("include solar perturbations", 1)),
            "moon": bool(self.count("include lunar perturbations", 1)),
        }
        name = self.text("name of Earth gravity model data file").strip("'\"")
        # EGM96 ships with the library, so the program's own copy need not be at hand.
        is_packaged = re.search(r"(^|[/\\])egm96\.dat$", name.lower()) and not _exists(
            folder / name
        )
        if degree >= 2 and not is_packaged:
            forces["earth_gravity_file"] = name
        return forces


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False


def _label(number: int, line: str) -> str | None:
    for label, (other, unit) in _ITEMS.items():
        spellings = re.escape(label) + (f"|{other}" if other else "")
        match = re.fullmatch(rf"(?:{spellings}) ?(?:\((.*)\))?:?", line[:200], re.IGNORECASE)
        if not match:
            continue
        if unit and match[1] and not re.fullmatch(_UNIT_SPELLINGS[unit], match[1].strip().lower()):
            raise InputError(
                f"line {number}: {label} is in {shown(match[1])}; it must be in {unit}"
            )
        return label
    return None
