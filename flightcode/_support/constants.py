"""Physical constants, and units."""

MU_KM3_S2 = {"earth": 398600.4415, "moon": 4902.800076, "sun": 132712440040.944}
EARTH_RADIUS_KM = 6378.137  # WGS 84, at the equator
EARTH_FLATTENING = 1 / 298.257223563
EARTH_SPIN_RAD_S = 7.292115146706979e-5
MOON_RADIUS_KM = 1737.4
SURFACE_KM = {"earth": EARTH_RADIUS_KM, "moon": MOON_RADIUS_KM}
MOON_SPHERE_KM = 66000.0  # the core integrates about the Moon inside this
G0_M_S2 = 9.80665

HOUR_S = 3600.0
DAY_S = 86400.0
