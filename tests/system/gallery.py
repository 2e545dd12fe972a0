"""Problems with known answers, on which the error estimate is judged.

Run as a program, it prints the table of doc/method.md; arguments select cases by a part of their
name.
"""

import math
import re
import sys
from dataclasses import dataclass
from typing import Any

import curves
import law_cases as laws
import phase_cases as phases
import wall_cases as walls
from support import ProgramTest
from wall_cases import ANGLE, AXISYMMETRIC, CURVATURE, EXACT

MULTISTEP = {"time/Scheme": "multistep"}
DISC = {"moving/Shape": "ball", "moving/Radius": 1}
BALL = {**DISC, "Dimension": 3}
SQUARE = {"moving/Shape": "polygon", "moving/Points": "-1,-1; 1,-1; 1,1; -1,1"}
DEFAULTS = {"Geometry/Mesh size": "auto", "Geometry/Cells per turn": "auto",
            "time/Step size": "auto", "Study/Levels": 1}
# A degree that is given keeps the cells of degree 3, so this has some three times the nodes.
MUCH_FINER = {"Discretization/Degree": 5, "time/Tolerance": 1e-7, "time/Order": 5,
              "Error control/Estimate": "false"}
FINER_FINGERS = {"Discretization/Degree": 8, "time/Tolerance": 1e-7,
                 "Error control/Estimate": "false"}
TURNING = {"moving/Shape": "level set", "moving/Expression": "x^2/2 + y^2 - 1",
           "hs/Background flow": "-y; x", "time/End time": "2*pi",
           EXACT: "(x*cos(t) + y*sin(t))^2/2 + (y*cos(t) - x*sin(t))^2 - 1"}


def hole(radius):
    return {"fixed/Shape": "ball", "fixed/Radius": radius}


def bubble(radius, rim, sigma, end_time):
    """It grows at the rate 2 pi."""
    return {"moving/Shape": "polar", "moving/Radius": radius, **hole(rim),
            "hs/Fixed boundary value": f"-1/{rim}", "hs/Surface tension": sigma,
            "time/End time": end_time}


DISTANT_RIM = bubble("1 + 0.1*cos(3*theta) + 0.1*sin(2*theta)", 1000, 0.003, 10)


def ripple(mode):
    return bubble(f"1 + 0.001*cos({mode}*theta)", 20, 0.003, 1.5)


def peer(name):
    return lambda: curves.of_peer(name)


def limacon(b, gain):
    """Around a point source, a w + b w^2 keeps a^2 b, and its area is pi (a^2 + 2 b^2)."""
    a = 1
    for _ in range(100):
        a = math.sqrt(1 + 2 * b * b + gain / math.pi - 2 * (b / a**2)**2)
    return curves.of_map(lambda w: a * w + b / a**2 * w * w)


@dataclass
class Case:
    name: str
    prm: Any
    settings: dict

    # The exact level set if None, a function that gives the curve, or the settings of a finer run.
    truth: Any = None

    # The distance that the defaults owe it, if any.
    bound: float = math.inf

    # Whether the defaults owe it 1e-5 of the diameter in 2D, and 1e-4 in 3D.
    is_smooth_and_stable: bool = False

    @property
    def needs_finer_run(self):
        return isinstance(self.truth, dict)


def smooth(*arguments):
    return Case(*arguments, is_smooth_and_stable=True)


CASES = [
    smooth("Injection", "injection.prm", {}, MUCH_FINER),
    smooth("Example 2", "ellipse-study.prm", DEFAULTS),
    smooth("Example 2, multistep", "ellipse-study.prm", {**DEFAULTS, **MULTISTEP}),
    Case("Example 2, classic", "paper/example2.prm", {"Error control/Estimate": "true"}),
    Case("Example 2, Q2 with fixed steps", "ellipse-study.prm",
         {"Study/Levels": 1, "Discretization/Degree": 2}),
    Case("Example 2, Q1", "ellipse-study.prm", {**DEFAULTS, "Discretization/Degree": 1}),
    smooth("A disc that grows a hundredfold", None,
           {**DISC, **hole(0.5), "time/End time": 99, EXACT: "x^2 + y^2 - 1 - t"}),
    smooth("A narrow source in a limaçon", None, {
        "moving/Shape": "level set", "hs/Source": "exp(-(x^2 + y^2)/1e-4)/(pi*1e-4)",
        "moving/Expression": "hypot(x + 0.2, y) - 1 - 0.4*cos(atan2(y, x + 0.2))",
        "time/End time": 3}, lambda: limacon(0.2, 3)),
    smooth("Three wells, from a mesh file", "wells.prm", {}, MUCH_FINER),
    smooth("A turning ellipse", None, TURNING),
    smooth("A turning ellipse, multistep", None, {**TURNING, **MULTISTEP}),
    Case("A well in a stream", None, {
        **DISC, "moving/Radius": 0.6, **hole(0.05), "hs/Fixed boundary value": "2/(2*pi*0.05)",
        "hs/Background flow": "-1; 0", "time/End time": 2}, MUCH_FINER),
    smooth("A relaxing blob", "relaxing-blob.prm", {}, MUCH_FINER),
    smooth("Forced curvature flow", "curvature-study.prm", DEFAULTS),
    smooth("The star", "star.prm", {}, {**MUCH_FINER, **MULTISTEP, "time/Order": 4}),
    smooth("The star, multistep", "star.prm", MULTISTEP, {**MUCH_FINER, "time/Scheme": "auto"}),
    smooth("A disc that shrinks to half", None,
           {**DISC, **CURVATURE, "time/End time": 0.375, EXACT: "x^2 + y^2 - 1 + 2*t"}),
    Case("A disc that has nearly vanished", None,
         {**DISC, **CURVATURE, "time/End time": 0.499, EXACT: "x^2 + y^2 - 1 + 2*t"}),
    Case("A bubble that has nearly vanished", None, {
        **DISC, **hole(4), "hs/Fixed boundary value": 0.25, "time/End time": 0.499,
        EXACT: "x^2 + y^2 - 1 + 2*t"}),
    smooth("Interior Bernoulli, steady", "bernoulli-interior.prm", {},
           lambda: curves.of_map(lambda w: 0.7 * w)),
    Case("Bernoulli around an L, steady", "bernoulli-exterior.prm", {},
         {"Discretization/Degree": 7, "time/Tolerance": 1e-7, "Error control/Estimate": "false"}),
    Case("Curvature flow of a square", None, {**SQUARE, **CURVATURE, "time/End time": 0.05},
         {**MUCH_FINER, **MULTISTEP, "time/Order": 4}),
    Case("A square with surface tension", None,
         {**SQUARE, "hs/Surface tension": 0.1, "time/End time": 0.2},
         {**MUCH_FINER, **MULTISTEP, "time/Order": 4}),
    Case("A square that swells", None, {**SQUARE, "hs/Source": 1, "time/End time": 0.3},
         MUCH_FINER),
    *(Case(f"A ripple of mode {mode}", None, ripple(mode), peer(f"ripple-{mode}"), 0.01 * height)
      for mode, height in ((5, 0.013), (10, 0.1), (20, 0.0033))),
    Case("A ripple of mode 10, extrapolated", None, {**ripple(10), "time/Scheme": "extrapolated"},
         peer("ripple-10")),
    Case("Fingers of the quick start", "quickstart.prm", {}, peer("quickstart"), 2e-3),
    Case("Fingers with a distant rim", None, DISTANT_RIM, peer("far-rim"), 2e-3),
    Case("Fingers from seven lobes", None,
         bubble("1 + 0.05*cos(4*theta) + 0.03*sin(7*theta)", 15, 0.005, 12),
         peer("seven-lobes"), 2e-3),
    Case("A finger in a channel", "finger.prm", {}, lambda: curves.of_channel_peer("finger"), 1e-3),
    Case("The grim reaper, at acute angles", None, walls.reaper("inside"), None, 1e-4),
    Case("The grim reaper, at obtuse angles", None, walls.reaper("outside"), None, 1e-4),
    Case("An arc on a curved wall", None, walls.ARC, None, 1e-4),
    Case("A drop that has settled", "drop.prm", {}, lambda: walls.cap_outline(45), 1e-3),
    Case("A drop that is spreading", "drop.prm", {"time/End time": 0.2}, MUCH_FINER, 1e-3),
    Case("About an axis: a drop that has settled", "drop.prm", {**AXISYMMETRIC, ANGLE: 120},
         lambda: walls.cap_outline(120, 3), 1e-3),
    Case("About an axis: the nozzle", "nozzle.prm", {}, MUCH_FINER, 1e-3),
    smooth("About an axis: a shrinking ball", None, walls.SPHERE),
    smooth("About an axis: a spheroid that swells", None, walls.SPHEROID, walls.last_spheroid),
    smooth("About an axis: Bernoulli, steady", None, walls.BERNOULLI_SPHERE),
    smooth("A medium that varies", None, laws.VARYING_MEDIUM),
    Case("Kinetic undercooling", None, laws.UNDERCOOLED, None, 1e-4),
    smooth("A point source in a limaçon", None, laws.LIMACON, lambda: limacon(0.2, 3)),
    Case("A rising bubble", "rising-bubble.prm", {}, FINER_FINGERS, 1e-3),
    smooth("A disc in a stream", None, phases.stream(3)),
    Case("A heavy fluid over a light one", "heavy-over-light.prm", {}, FINER_FINGERS, 1e-3),
    smooth("A melt that grows sixfold", None, phases.melting_disc(35)),
    smooth("Melting with two phases", None, phases.two_phase_slab()),
    Case("Melting from a start that disagrees", None, phases.cold_contact(), None, 1e-4),
    smooth("About an axis: melting", None, phases.MELTING_BALL),
    smooth("3D: Example 2", "hele-shaw-3d.prm", {}),
    smooth("3D: Example 2, multistep", "hele-shaw-3d.prm", MULTISTEP),
    smooth("3D: a shrinking ball", "curvature-3d.prm", {}),
    smooth("3D: a ball that is remeshed", None, {
        **BALL, **hole(0.8), "time/End time": 4, EXACT: "(x^2 + y^2 + z^2)^1.5 - 1 - 1.92*t"}),
    smooth("3D: Bernoulli, steady", None, {
        **BALL, **hole(0.5), "moving/Radius": 0.9, "hs/Fixed boundary condition": "dirichlet",
        "hs/Lambda": -1, "time/Scheme": "steady", EXACT: "x^2 + y^2 + z^2 - 1"}),
]


@dataclass
class Measurement:
    summary: dict
    diameter: float
    error: float

    # The time of the estimate over that of the rest.
    overhead: float


def measure(test, case):
    result = test.launch(case.prm, case.settings)
    if case.truth is None:
        error = result.statistics[-1]["error_boundary"]
    else:
        truth = case.truth() if callable(case.truth) else curves.of_result(
            test.launch(case.prm, {**case.settings, **case.truth}, output="finer"))
        error = curves.distance(curves.of_result(result), truth)
    seconds = float(re.search(r"Error control +\| +\d+ \| +(\S+)s", result.stdout).group(1))
    return Measurement(result.summary, curves.diameter(result.points), error,
                       seconds / (result.summary["wall_seconds"] - seconds))


def print_table(patterns):
    test = ProgramTest()
    test.setUp()
    print("| Case | Degree | Nodes | Steps | Remeshings | Seconds | Error | Estimate over error | "
          "Added time |\n" + "|---" * 9 + "|")
    for case in CASES:
        if not patterns or any(pattern in case.name for pattern in patterns):
            row = measure(test, case)
            summary = row.summary
            print(f"| {case.name} | {summary['degree']} | {summary['n_dofs']:,} | "
                  f"{summary['steps']} | {summary['remeshings']} | {summary['wall_seconds']:.1f} | "
                  f"{row.error / row.diameter:.0e} | {summary['estimated_error'] / row.error:.1f} "
                  f"| {row.overhead:.0%} |", flush=True)
    test.doCleanups()


if __name__ == "__main__":
    print_table(sys.argv[1:])
