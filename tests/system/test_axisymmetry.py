"""Bodies of revolution."""

import math

import curves
import numpy as np
from support import ProgramTest
from wall_cases import (ANGLE, AXISYMMETRIC, CURVATURE, EXACT, NO_ESTIMATE, SPHERE, SPHEROID, box,
                        cap, distance_to_circle, last_spheroid, level_set)


def torus(radius):
    return {**AXISYMMETRIC, **CURVATURE, "moving/Shape": "ball", "moving/Center": "1, 0",
            "moving/Radius": radius}


class OnTheAxis(ProgramTest):
    def test_the_measures_are_those_of_the_body(self):
        for scheme, ranks in (("auto", 1), ("multistep", 3)):
            with self.subTest(scheme):
                summary = self.launch(None, {**SPHERE, "time/Scheme": scheme}, ranks=ranks).summary
                self.assertLess(summary["error_boundary"], 1e-4)
                self.assert_close(summary["boundary_measure"], 4 * math.pi * 0.4, 1e-4)
                self.assert_close(summary["residual"], 4 * math.sqrt(math.pi), 1e-3)
                self.assert_close(summary["domain_volume"], 4 / 3 * math.pi * 0.4**1.5, 1e-4)

    def test_the_order(self):
        for degree in (1, 2, 3):
            with self.subTest(degree=degree):
                rows = self.launch(None, {
                    **AXISYMMETRIC, **level_set("x^2 + y^2 - 1", "auto"), "fixed/Shape": "ball",
                    "fixed/Radius": 0.5, "hs/Surface tension": 0.1, "Geometry/Mesh size": 0.25,
                    "Geometry/Cells per turn": 0, "time/Step size": 0.25, "Study/Levels": 3,
                    "Discretization/Degree": degree, EXACT: "(x^2 + y^2)^1.5 - 1 - 0.75*t"}).study
                self.assertGreater(rows[-1]["order_boundary"], degree + 0.6)

    def test_a_spheroid_that_swells(self):
        result = self.launch(None, {**SPHEROID, **NO_ESTIMATE})
        self.assertLess(curves.distance(curves.of_result(result), last_spheroid()), 1e-4)
        self.assert_close(result.growth, 8 / 3 * math.pi * (math.e - 1), 1e-5)

    def test_injection_agrees_with_3d(self):
        settings = {**NO_ESTIMATE, "moving/Shape": "level set", "fixed/Shape": "ball",
                    "fixed/Radius": 0.5, "hs/Surface tension": 0.05}
        body = self.launch(None, {**settings, **AXISYMMETRIC, "hs/Fixed boundary value": "2 + ny",
                                  "moving/Expression": "x^2 + y^2/2 - 1", "time/End time": 0.5})
        self.assert_close(body.growth, math.pi, 1e-5)
        full = self.launch(None, {
            **settings, "Dimension": 3, "hs/Fixed boundary value": "2 + nz", "time/End time": 0.5,
            "moving/Expression": "x^2 + y^2 + z^2/2 - 1"}, ranks=2, output="full")
        section = np.array([(math.hypot(x, y), z) for x, y, z in full.points])
        self.assertLess(curves.farthest(section, curves.of_result(body)), 3e-4)

    def test_drops_settle_to_their_caps(self):
        for angle, scheme in ((30, "auto"), (150, "auto"), (60, "extrapolated"), (150, "steady")):
            with self.subTest(angle=angle, scheme=scheme):
                result = self.launch("drop.prm", {**AXISYMMETRIC, **NO_ESTIMATE, ANGLE: angle,
                                                  "time/Scheme": scheme, **box("-4, 0; 4, 3")})
                radius, height = cap(angle, 3)
                self.assertLess(distance_to_circle(result.points, (0, height), radius),
                                1e-3 if scheme == "steady" else 1e-4)

    def test_the_nozzle(self):
        result = self.launch("nozzle.prm")
        self.assert_close(result.growth, 2.5 * math.pi, 1e-5)
        x, y = max(result.points[0], result.points[-1])
        self.assertAlmostEqual(x, 1 - 0.6 * math.exp(-4 * (y - 2.5)**2), delta=1e-8)
        self.assertLess(result.summary["estimated_error"], 1e-3)

    def test_a_dumbbell_pinches_on_time(self):
        result = self.launch(None, {
            **AXISYMMETRIC, **CURVATURE,
            **level_set("max(x^2 - (0.7*y^2 + 0.3)^2*(1 - y^2), y^2 - 1.1)", "auto")}, code=2)
        self.assertIn(result.summary["status"], ("collision", "singular"))
        self.assert_close(result.summary["time"], 0.05875, 5e-3)


class OffTheAxis(ProgramTest):
    def test_a_thin_torus_shrinks_to_a_circle(self):
        result = self.launch(None, torus(0.5), code=2)
        self.assertEqual(result.summary["status"], "vanished")
        self.assert_close(result.statistics[0]["domain_volume"], math.pi**2 / 2, 1e-7)
        self.assert_close(result.summary["time"], 0.1366, 2e-3)

    def test_a_thick_torus_closes_its_hole(self):
        result = self.launch(None, torus(0.7), code=2)
        self.assertIn("axis", result.summary["message"])
        self.assert_close(result.summary["time"], 0.0817, 5e-3)

    def test_the_classic_scheme(self):
        settings = {**torus(0.5), **NO_ESTIMATE, "time/End time": 0.05}
        good = self.launch(None, settings, output="good")
        classic = self.launch(None, {**settings, "time/Scheme": "classic", "time/Step size": 1e-4,
                                     "time/Epsilon": 1e-2, "Geometry/Mesh size": 0.05})
        self.assertLess(curves.distance(curves.of_result(classic), curves.of_result(good)), 3e-3)


class BadInput(ProgramTest):
    def test_3d(self):
        self.assert_refused(None, {**SPHERE, "Dimension": 3}, "Axisymmetric", "Dimension")

    def test_a_shape_behind_the_axis(self):
        self.assert_refused(None, {**SPHERE, "moving/Center": "-2, 0"}, "x <= 0")
