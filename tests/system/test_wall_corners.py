"""Ends of a front that reach a corner of the wall."""

import math
import re

import curves
from scipy.optimize import brentq
from support import ProgramTest
from wall_cases import ANGLE, CURVATURE, NO_ESTIMATE, distance_to_circle, level_set


def on_a_ridge(drop):
    """Half a drop on a flat top up to x = 1, beside which the floor falls by `drop` in 5.

    The whole one would slide off to either side.
    """
    return {**NO_ESTIMATE, "moving/Radius": 0.8, "fixed/Shape": "polygon", "time/End time": 100,
            "fixed/Points": f"0, 0; 1, 0; 6, {-drop}; 6, 3; 0, 3", ANGLE: "x < 1e-6 ? 90 : 45"}


def segment(half_width, angle):
    """The area of a circular segment."""
    return (half_width / math.sin(angle))**2 * (angle - math.sin(angle) * math.cos(angle))


AREA = 0.32 * math.pi


class Corners(ProgramTest):
    def assert_arc(self, result, end, angle):
        """It is even in x, and has the `angle` with the x axis at its `end`."""
        radius = end[0] / math.sin(angle)
        center = (0, end[1] - radius * math.cos(angle))
        self.assertLess(distance_to_circle(result.points, center, radius), 1e-4)
        self.assertLess(math.dist(max(result.points[0], result.points[-1]), end), 1e-3)

    def test_a_steep_edge_pins_a_drop(self):
        for scheme in ("auto", "extrapolated"):
            with self.subTest(scheme):
                result = self.launch("drop.prm", {**on_a_ridge(5), "time/Scheme": scheme})
                self.assert_arc(result, (1, 0), brentq(lambda a: segment(1, a) - AREA, 0.1, 3))
                self.assertEqual(result.stdout.count("An end"), 1)
                self.assertIn("is pinned at (1, 0)", result.stdout)

    def test_a_drop_passes_a_gentle_edge(self):
        result = self.launch("drop.prm", on_a_ridge(1), ranks=2)
        angle = math.radians(45) + math.atan(0.2)
        x = brentq(lambda x: segment(x, angle) - 0.2 * (x * x - 1) - AREA, 1, 3)
        self.assert_arc(result, (x, -0.2 * (x - 1)), angle)

    def test_a_pinned_drop_that_is_fed_goes_on_after_a_resumption(self):
        settings = {**on_a_ridge(5), "hs/Source": "t > 10 && t < 11 ? 1 : 0"}
        self.launch("drop.prm", {**settings, "time/End time": 5})
        result = self.launch("drop.prm", settings, ["--resume"])
        x = brentq(lambda x: segment(x, math.pi / 2) - (x * x - 1) - math.e * AREA, 1, 3)
        self.assert_arc(result, (x, 1 - x), math.pi / 2)

    def test_a_receding_front_passes_a_bend(self):
        # The area falls at the rate of the angle between the walls.
        result = self.launch(None, {
            **CURVATURE, **NO_ESTIMATE, **level_set("x - 1.2"), "fixed/Shape": "polygon",
            "fixed/Points": "-3, 0; 4, 0; 4, 2.5; 1, 1; -3, 0.2", "time/End time": 2})
        self.assertEqual(re.findall(r"An end ([a-z ]+) \(1, 1\)", result.stdout),
                         ["is pinned at", "leaves"])
        before, last = result.statistics[-2:]
        self.assert_close((before["domain_volume"] - last["domain_volume"]) / last["step_size"],
                          math.atan(0.2), 1e-3)

    def test_a_front_is_driven_round_hollow_and_jutting_corners(self):
        settings = {
            **NO_ESTIMATE, **level_set("x - 0.5"), "fixed/Shape": "polygon", ANGLE: 70,
            "fixed/Points": "0, 0; 1, 0; 1.5, 0.2; 9, -1; 9, 1; 0, 1", "time/End time": 1,
            "hs/Fixed boundary value": "x < 1e-9", "hs/Surface tension": 0.2}
        usual, other = (self.launch(None, {**settings, "time/Scheme": scheme}, output=scheme)
                        for scheme in ("auto", "extrapolated"))
        self.assertEqual(re.findall(r"An end ([a-z ]+) \(", usual.stdout),
                         ["passes", "is pinned at", "leaves"])
        self.assert_close(usual.growth, 1, 1e-5)
        self.assertLess(curves.distance(*map(curves.of_result, (usual, other))), 1e-4)

    def test_without_surface_tension_the_run_stops_there(self):
        result = self.launch(None, {
            **level_set("x - 1"),  "time/End time": 2, "fixed/Shape": "polygon",
            "fixed/Points": "0, 0; 2, 0; 2, -1; 4, -1; 4, 2; 2, 2; 2, 1; 0, 1",
            "hs/Fixed boundary value": "x < 1e-9 ? 1 : 0"}, code=2)
        self.assertIn("reaches the corner (2, ", result.summary["message"])
        self.assertAlmostEqual(result.summary["time"], 1, delta=1e-3)
