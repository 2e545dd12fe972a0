"""Fronts that end on walls or on an axis, and their exact shapes."""

import math

import numpy as np
from scipy.optimize import brentq

EXACT = "Exact solution/Level set"
ANGLE = "Model/Contact angle"
CURVATURE = {"Model/Name": "curvature flow"}
AXISYMMETRIC = {"Geometry/Axisymmetric": "true"}
NO_ESTIMATE = {"Error control/Estimate": "false"}


def level_set(expression, side="inside"):
    return {"moving/Shape": "level set", "moving/Expression": expression,
            "moving/Domain side": side}


def box(corners):
    return {"fixed/Shape": "box", "fixed/Points": corners}


def reaper(side):
    """It meets the walls at 33 and 61 degrees inside, and at 147 and 119 degrees outside."""
    front = "x - t + log(cos(y))"
    return {**CURVATURE, **level_set(front, side), **box("-1, -0.5; 3, 1"), EXACT: front,
            ANGLE: f"90 {'-' if side == 'inside' else '+'} abs(y)*180/pi", "time/End time": 0.5}


# A circle that shrinks inside a round wall, whose angles are those at which the two cross.
ARC = {**CURVATURE, **level_set("x^2 + y^2 - 1.96"), EXACT: "x^2 + y^2 - 1.96 + 2*t",
       "fixed/Shape": "ball", "fixed/Radius": 1.5, "fixed/Center": "1.2, 0", "time/End time": 0.4,
       ANGLE: "acos(-(x*(x - 1.2) + y^2)/hypot(x, y)/hypot(x - 1.2, y))*180/pi"}

SPHERE = {**AXISYMMETRIC, **CURVATURE, "moving/Shape": "ball", "moving/Radius": 1,
          "time/End time": 0.15, EXACT: "x^2 + y^2 - 1 + 4*t"}

BERNOULLI_SPHERE = {
    **AXISYMMETRIC, "moving/Shape": "polar", "moving/Radius": "0.9 + 0.1*sin(theta)",
    "fixed/Shape": "ball", "fixed/Radius": 0.5, "hs/Fixed boundary condition": "dirichlet",
    "hs/Lambda": -1, "time/Scheme": "steady", EXACT: "x^2 + y^2 - 1"}

# Under an even source it stays confocal, and its volume grows like exp(t).
SPHEROID = {**AXISYMMETRIC, **level_set("x^2 + y^2/4 - 1", "auto"), "hs/Source": 1,
            "time/End time": 1}


def last_spheroid():
    gain = brentq(lambda s: (1 + s) * math.sqrt(4 + s) - 2 * math.e, 0, 10, xtol=1e-14)
    angles = np.linspace(-math.pi / 2, math.pi / 2, 100_000)
    return np.c_[math.sqrt(1 + gain) * np.cos(angles), math.sqrt(4 + gain) * np.sin(angles)]


def cap(degrees, dim=2):
    """The radius and the height of the center of the cap that half a unit ball settles to."""
    angle = math.radians(degrees)
    cosine = math.cos(angle)
    radius = (math.sqrt(math.pi / 2 / (angle - math.sin(angle) * cosine)) if dim == 2 else
              (2 / (2 - 3 * cosine + cosine**3))**(1 / 3))
    return radius, -radius * cosine


def cap_outline(degrees, dim=2):
    radius, center = cap(degrees, dim)
    angles = math.radians(degrees) * np.linspace(-1 if dim == 2 else 0, 1, 100_000)
    return np.c_[radius * np.sin(angles), center + radius * np.cos(angles)]


def distance_to_circle(points, center, radius):
    return max(abs(math.dist(point, center) - radius) for point in points)
