"""Fronts that change their topology, and what is known of them."""

import math

import numpy as np
from wall_cases import CURVATURE, NO_ESTIMATE, box, level_set

CHANGING = {"Remeshing/Topology changes": "true"}

# Where the point is the way through an event, and not its digits.
ROUGH = {**CHANGING, **NO_ESTIMATE, "time/Tolerance": 1e-3, "Discretization/Degree": 3}

FLOOR = {**box("-4, 0; 4, 4"), "hs/Fixed boundary value": 0}


def discs(*circles):
    """A level set of discs, each (x, y, radius)."""
    terms = [f"hypot(x - {x}, y - {y}) - {radius}" for x, y, radius in circles]
    return terms[0] if len(terms) == 1 else f"min({', '.join(terms)})"


def particles(circles, rim):
    """Bubbles with one pressure in a closed cell: the large ones grow."""
    return {**CHANGING, **level_set(discs(*circles), "auto"), "fixed/Shape": "ball",
            "fixed/Radius": rim, "hs/Fixed boundary value": 0, "hs/Surface tension": 1}


def shrinking(*circles):
    return {**CHANGING, **CURVATURE, **level_set(discs(*circles), "auto")}


def distance_to_oval(points, area, spacing=1):
    """From what two discs of this area each, about (+-spacing, 0), have merged into."""
    x, y = np.array(points).T
    radii = np.sqrt(2 * area / math.pi + 2 * spacing**2 * np.cos(2 * np.arctan2(y, x)))
    return float(abs(np.hypot(x, y) - radii).max())


def kinds_of(result):
    return [event["kind"] for event in result.events]
