"""Exact solutions for the terms of the laws."""

from wall_cases import AXISYMMETRIC, CURVATURE, EXACT, level_set

DISC = {"moving/Shape": "ball", "moving/Radius": 1}
HELD_WELL = {**DISC, "fixed/Shape": "ball", "fixed/Radius": 0.5,
             "hs/Fixed boundary condition": "dirichlet"}

VARYING_MEDIUM = {**HELD_WELL, "hs/Mobility": "(1 + 2*t)*hypot(x, y)",
                  EXACT: "x^2 + y^2 - hypot(x, y) - t - t^2"}

# R' = 1/(R ln 2R + 1/2) from R = 1.
UNDERCOOLED = {**HELD_WELL, "hs/Kinetic undercooling": 0.5,
               EXACT: "(x^2 + y^2)*(log(2*hypot(x, y)) - 0.5) + hypot(x, y) - log(2) - 0.5 - 2*t"}

FALLING_DROP = {**level_set("x^2/2 + y^2 - 1", "auto"), "hs/Moving boundary value": "y",
                "hs/Mobility": 3, EXACT: "x^2/2 + (y + 3*t)^2 - 1"}

LIMACON = {"moving/Shape": "level set", "hs/Point sources": "0, 0: 1", "time/End time": 3,
           "moving/Expression": "hypot(x + 0.2, y) - 1 - 0.4*cos(atan2(y, x + 0.2))"}

FED_BALL = {**DISC, **AXISYMMETRIC, "hs/Point sources": "0, 0: 8*pi*t",
            EXACT: "(x^2 + y^2)^1.5 - 1 - 3*t^2"}

# The mobility makes the speed follow the support function, so the shape stays.
SHRINKING_ELLIPSE = {**CURVATURE, **level_set("x^2/2 + y^2 - 1", "auto"), "time/End time": 0.3,
                     "Model/Curvature flow/Mobility": "2/(2*nx^2 + ny^2)",
                     EXACT: "x^2/2 + y^2 - 1 + 2*t"}


def study(degree):
    return {"Geometry/Mesh size": 0.25, "Geometry/Cells per turn": 0, "time/Step size": 0.05,
            "time/End time": 0.3, "Study/Levels": 3, "Discretization/Degree": degree}
