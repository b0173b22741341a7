"""The worked example of "Computer Methods for TransEarth TCM Delta-V Design and Optimization"."""

VALUES = {
    "TCM epoch": "Aug 6 2018 15:59:59.994 TDB",
    "semimajor axis (kilometers)": "0.220615448822D+06",
    "orbital eccentricity (non-dimensional)": "0.970867462750D+00",
    "orbital inclination (degrees)": "0.509115579289D+02",
    "argument of perigee (degrees)": "0.347338533437D+03",
    "right ascension of the ascending node (degrees)": "0.212814404333D+03",
    "true anomaly (degrees)": "0.198500745260D+03",
    **{f"{axis}-component of TCM velocity vector (meters/second)": "0.0" for axis in "xyz"},
    "geodetic altitude (kilometers)": "121.92",
    "relative flight path angle (degrees)": "-6.2",
    "geodetic latitude (degrees)": "-19.5",
    "east longitude (degrees)": "121.0",
    "relative azimuth (degrees)": "1.0d99",
    "name of Earth gravity model data file": "egm96.dat",
    "order of Earth gravity model (zonals)": "8",
    "degree of Earth gravity model (tesserals)": "8",
    "include solar perturbations (1 = yes, 0 = no)": "1",
    "include lunar perturbations (1 = yes, 0 = no)": "1",
    "root-finding tolerance": "1.0d-8",
    "RKF7(8) truncation error tolerance": "1.0d-12",
    "nonlinear equations tolerance": "1.0d-8",
}

# What the first of its programs printed.
POSITION_KM = (0.127984235359e6, 0.947167455303e5, -0.126124998721e5)
VELOCITY_KM_S = (-0.157405686429e1, -0.814842228516, -0.207047943056)
DELTA_V_M_S = (7.795232601052531, -2.814545100198722, -5.788453808476387)


def tcm_input(**changes):
    """Each change is to the value whose label holds that word."""
    text = "*****\na test case\n*****\n\n"
    for label, value in VALUES.items():
        changed = [new for word, new in changes.items() if word.replace("_", "-") in label]
        text += f"{label}\n{changed[0] if changed else value}\n\n"
    return text
