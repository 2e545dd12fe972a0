"""Seeded random problems: blobs, holes, walls, sources and surface tension.

    python3 tests/system/random_cases.py FIRST LAST [DIMENSION]

runs the seeds from FIRST up to LAST, and counts how they end. Each has a known net
inflow, so its volume is checked whatever becomes of its shape.
"""

import collections
import math
import random
import sys

from support import ProgramTest
from wall_cases import ANGLE, AXISYMMETRIC, NO_ESTIMATE, box

END_TIME = 1
HALF_WIDTH = 2

# What the mathematics of a case may stop at: a front that reaches a well, an end that comes to
# a corner that it cannot pass, and in 3D whatever is not a vanishing.
TRUE_REASONS = ("reaches the point source", "Nothing is left", "reaches the corner")


def place_discs(rng, count, dim, on_axis):
    """Centers and radii. Each disc is a little apart from those before it."""
    discs = []
    while len(discs) < count:
        radius = rng.uniform(0.25, 0.6)
        center = [rng.uniform(-1.1, 1.1) for _ in range(dim)]
        if on_axis:
            center[0] = 0 if rng.random() < 0.7 else rng.uniform(radius + 0.15, 1.1)
        if all(math.dist(center, other) > 1.2 * (radius + size) for other, size in discs):
            discs.append((center, radius))
        elif rng.random() < 0.02:
            discs = []
    return discs


def blob(rng, center, radius):
    """An ellipse or an ellipsoid, turned at random unless it is on the axis."""
    offsets = [f"({name} - {value:.4f})" for name, value in zip("xyz", center)]
    turn = rng.uniform(0, math.pi) if center[0] != 0 else 0
    cos, sin = f"{math.cos(turn):.6f}", f"{math.sin(turn):.6f}"
    offsets[:2] = (f"({cos}*{offsets[0]} + {sin}*{offsets[1]})",
                   f"({cos}*{offsets[1]} - {sin}*{offsets[0]})")
    terms = [f"({offset}/{radius * rng.uniform(0.7, 1.1):.4f})^2" for offset in offsets]
    return f"sqrt({' + '.join(terms)}) - 1"


def random_case(seed, dim=2):
    """The settings, and the rate at which the domain or first phase gains volume."""
    rng = random.Random(seed)
    kind = rng.choice(("drops", "drops", "bubbles", "two fluids", "particles"))
    on_axis = dim == 2 and rng.random() < 0.25
    discs = place_discs(rng, rng.randint(2, 3 if on_axis or dim == 3 else 4), dim, on_axis)
    blobs = [blob(rng, *disc) for disc in discs]
    if kind == "drops" and rng.random() < 0.4:
        center, radius = discs[0]
        blobs[0] = f"max({blobs[0]}, -({blob(rng, center, 0.35 * radius)}))"
        discs = discs[1:]

    settings = {"Dimension": dim, **NO_ESTIMATE, "Remeshing/Topology changes": "true",
                "time/End time": END_TIME, "Output/Report": "false", "moving/Shape": "level set",
                "moving/Expression": f"min({', '.join(blobs)})",
                "moving/Domain side": "outside" if kind == "bubbles" else "inside",
                **(AXISYMMETRIC if on_axis else {})}
    corner = ", ".join([str(HALF_WIDTH)] * dim)
    settings.update(rng.choice(({"fixed/Shape": "ball", "fixed/Radius": 1.2 * HALF_WIDTH},
                                box(f"-{corner.replace(' ', ' -')}; {corner}"))))
    tension = rng.choice((0, 0.01, 0.1)) if kind == "drops" else rng.choice((0.01, 0.1))
    if tension:
        settings[ANGLE] = rng.choice((60, 90, 120))

    model = "st/" if kind == "particles" else "hs/"
    settings.update({model + "Surface tension": tension, model + "Fixed boundary value": 0})
    if kind == "particles":
        settings.update({"Model/Name": "stefan", "Geometry/Both sides": "true",
                         "st/Heat capacity": 0, "st/Second phase/Heat capacity": 0})
    if kind in ("bubbles", "particles"):
        return settings, 0

    # A second fluid must have somewhere to go.
    if kind == "two fluids":
        settings.update({"Geometry/Both sides": "true", "hs/Mobility": rng.choice((0.1, 1)),
                         "hs/Fixed boundary condition": "dirichlet"})
    rates = [round(rng.uniform(0.2, 1 if kind == "two fluids" else 2), 3) for _ in discs]
    settings["hs/Point sources"] = "; ".join(
        f"{', '.join(f'{x:.4f}' for x in center)}: {rate}"
        for (center, _), rate in zip(discs, rates))
    return settings, sum(rates)


class RandomTest(ProgramTest):
    def check(self, seed, dim=2):
        """Returns the status, and the kinds of the events."""
        settings, rate = random_case(seed, dim)
        result = self.launch(None, settings, ["--overwrite"], code=None)
        self.assertIn(result.code, (0, 2), result.stderr)
        summary, first = result.summary, result.statistics[0]["domain_volume"]
        is_true = any(reason in result.stderr for reason in TRUE_REASONS)
        self.assertTrue(result.code == 0 or is_true or dim == 3 and "meets" in result.stderr,
                        result.stderr)
        exact = first + rate * summary["time"]
        self.assertLess(abs(summary["domain_volume"] - exact), (1e-4 if dim == 2 else 1e-3) * exact)
        return summary["status"], [event["kind"] for event in result.events]


def main(first, last, dim=2):
    counts = collections.Counter()
    for seed in range(first, last):
        test = RandomTest()
        test.setUp()
        try:
            status, events = test.check(seed, dim)
        except AssertionError as error:
            status, events = "FAILED", [str(error).strip()]
        test.doCleanups()
        print(seed, status, *events, flush=True)
        counts.update([status] + (events if status != "FAILED" else []))
    print(dict(counts))
    return counts["FAILED"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
