"""Exact solutions with two phases, and with heat."""

import math

import numpy as np
from law_cases import DISC
from scipy.optimize import brentq
from scipy.special import erfc, exp1
from wall_cases import AXISYMMETRIC, EXACT, box, level_set

BOTH = {"Geometry/Both sides": "true"}
STEFAN = {"Model/Name": "stefan"}


def rim(radius):
    return {"fixed/Shape": "ball", "fixed/Radius": radius}


def without_shapes(settings):
    return {name: value for name, value in settings.items()
            if not name.startswith(("moving/", "fixed/"))}


NESTED_DISCS = """SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 2};
Disk(2) = {0, 0, 0, 1};
BooleanFragments{ Surface{1, 2}; Delete; }{}
Physical Curve("front") = Curve In BoundingBox{-1.1, -1.1, -1, 1.1, 1.1, 1};
Physical Surface("both") = Surface{:};
Mesh.MeshSizeMax = 0.3;
"""


def stream(k, sigma=0.1):
    """A disc of mobility k in a unit stream, whose pressure the rim holds."""
    speed = 2 * k / (k + 1)
    return {**BOTH, **DISC, **rim(3), "hs/Mobility": k, "hs/Surface tension": sigma,
            "hs/Fixed boundary condition": "dirichlet", "time/End time": 0.5,
            "hs/Fixed boundary value":
                f"-(x - {speed}*t)*(1 - {(k - 1) / (k + 1)}/((x - {speed}*t)^2 + y^2))",
            EXACT: f"(x - {speed}*t)^2 + y^2 - 1"}


def ripple(mode, height=1e-3, radius=30):
    return {**BOTH, "moving/Shape": "polar", "moving/Radius": f"1 + {height}*cos({mode}*theta)",
            **rim(radius)}


def mode_height(result, mode):
    """That of the cosine in the radius, by least squares."""
    x, y = np.array(result.points).T
    angles = np.arctan2(y, x)
    waves = np.cos(np.outer(angles, mode * np.arange(4)))
    return np.linalg.lstsq(waves, np.hypot(x, y), rcond=None)[0][1]


# A viscous fluid swells, and pushes a thin one out of a round cell.
INFLATED = {**BOTH, **DISC, **rim(2), "hs/Source": 1, "hs/Second phase/Mobility": 3,
            "hs/Fixed boundary condition": "dirichlet", "hs/Surface tension": 0.05,
            "time/End time": 0.5, EXACT: "x^2 + y^2 - exp(t)"}


def fitted(function, low, high, variable, degree=24):
    """A formula for a smooth function, as the parser has no E1."""
    series = np.polynomial.Chebyshev.interpolate(function, degree, (low, high))
    angle = f"acos(max(-1, min(1, (2*({variable}) - {low + high})/{high - low})))"
    return " + ".join(f"{float(c)!r}*cos({n}*{angle})" for n, c in enumerate(series.coef))


def melting_disc(end_time, s=1):
    """R = s sqrt(1 + t) around a well of radius 1/2, which lets in the exact flux."""
    factor = s * s / 4 * math.exp(s * s / 4)
    initial = fitted(lambda r: factor * (exp1(r * r / 4) - exp1(s * s / 4)), 0.49, 1.01 * s,
                     "hypot(x, y)")
    return {**STEFAN, "moving/Shape": "ball", "moving/Radius": s, **rim(0.5),
            "st/Initial value": initial, "time/End time": end_time,
            "st/Fixed boundary value": f"{4 * factor}*exp(-1/16/(1 + t))",
            EXACT: f"x^2 + y^2 - {s * s}*(1 + t)"}


def melting_ball(end_time, s=1):
    def f(z):
        return f"(exp(-({z})^2/4)/({z}) - sqrt(pi)/2*erfc(({z})/2))"

    state = f"{s**3 / 2 * math.exp(s * s / 4)}*({f('sqrt((x^2 + y^2 + z^2)/(1 + t))')} - {f(s)})"
    return {**STEFAN, "moving/Shape": "ball", "moving/Radius": s, **rim(0.5),
            "st/Initial value": state, "st/Fixed boundary condition": "dirichlet",
            "st/Fixed boundary value": state, "time/End time": end_time,
            "Exact solution/State": state, EXACT: f"x^2 + y^2 + z^2 - {s * s}*(1 + t)"}


MELTING_BALL = {**melting_ball(1), **AXISYMMETRIC}


def neumann_root(capacity, cold=0.0, k=1.0, second_capacity=1.0):
    """The front is at 2 a sqrt(t/capacity), for u = 1 at x = 0 and u = -cold far away."""
    ratio = math.sqrt(second_capacity / (k * capacity))
    return brentq(lambda a: math.exp(-a * a) / math.erf(a) - a * math.sqrt(math.pi) / capacity
                  - cold * k * ratio * math.exp(-(a * ratio)**2) / erfc(a * ratio), 1e-3, 5,
                  xtol=1e-15)


def melting_slab(capacity=1, start=0.25):
    """Neumann's solution, from the time `start` on."""
    a = neumann_root(capacity)
    state = f"1 - erf(x/2/sqrt((t + {start})/{capacity}))/{math.erf(a)}"
    front = f"x - {2 * a}*sqrt((t + {start})/{capacity})"
    return {**STEFAN, **level_set(front), **box("0, 0; 3, 0.5"), EXACT: front,
            "st/Heat capacity": capacity, "st/Initial value": state, "Exact solution/State": state,
            "st/Dirichlet where": "x < 1e-9", "st/Fixed boundary value": "x < 1e-9 ? 1 : 0"}


def two_phase_slab(k=2, second_capacity=0.5, cold=0.5):
    a = neumann_root(1, cold, k, second_capacity)
    ratio = math.sqrt(second_capacity / k)
    first = f"1 - erf(x/2/sqrt(t + 0.25))/{math.erf(a)}"
    second = f"{cold}*(erfc({ratio}*x/2/sqrt(t + 0.25))/{erfc(a * ratio)} - 1)"
    front = f"x - {2 * a}*sqrt(t + 0.25)"
    return {**STEFAN, **BOTH, **level_set(front), **box("0, 0; 2, 0.5"), EXACT: front,
            "st/Initial value": first, "st/Second phase/Initial value": second,
            "st/Second phase/Mobility": k, "st/Second phase/Heat capacity": second_capacity,
            "Exact solution/State": first, "Exact solution/Second state": second,
            "st/Dirichlet where": "abs(nx) > 0.5",
            "st/Fixed boundary value": f"abs(nx) < 0.5 ? 0 : x < 1 ? 1 : {second}"}


def cold_contact(warm=1.5, cold=0.5):
    """Two half spaces at even temperatures, which disagree with u = 0 between them."""
    a = brentq(lambda a: math.exp(-a * a) * (warm / erfc(-a) - cold / erfc(a))
               - a * math.sqrt(math.pi), -3, 3, xtol=1e-15)
    front = f"x - {2 * a}*sqrt(t)"
    return {**STEFAN, **BOTH, **level_set("x"), **box("-3, 0; 3, 1"), EXACT: front,
            "st/Initial value": warm, "st/Second phase/Initial value": -cold,
            "st/Fixed boundary value": 0, "time/End time": 0.2}
