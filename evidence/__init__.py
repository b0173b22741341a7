"""What an integrator would ask to see of the flight core. Run `python -m evidence --help`."""

import sys
from pathlib import Path

# `python -m` puts the checkout first, where flightcode/ would hide the installed package.
sys.path[:] = [
    entry for entry in sys.path if Path(entry).resolve() != Path(__file__).resolve().parents[1]
]
