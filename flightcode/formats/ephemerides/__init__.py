"""Files of a vehicle's states: CCSDS messages, JPL Horizons vector tables and STK ephemerides.

`reading` tells the format, whose reader gives the `segments` that all of them share. `state` then
takes one state from those, by `interpolation` and into the library's `axes`.
"""
