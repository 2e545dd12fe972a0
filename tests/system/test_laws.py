"""Mobility, the value on the front, undercooling, and tensions that vary."""

import math

import curves
import numpy as np
from law_cases import (DISC, FALLING_DROP, HELD_WELL, SHRINKING_ELLIPSE, UNDERCOOLED,
                       VARYING_MEDIUM, study)
from support import ProgramTest
from wall_cases import AXISYMMETRIC, CURVATURE, EXACT, NO_ESTIMATE, box, level_set

SCHEMES = ("extrapolated", "multistep")


class ExactFronts(ProgramTest):
    def assert_right(self, settings, bound=1e-4):
        for scheme, ranks in zip(SCHEMES, (1, 2)):
            with self.subTest(scheme):
                result = self.launch(None, {**settings, **NO_ESTIMATE, "time/Scheme": scheme},
                                     ranks=ranks)
                self.assertLess(result.summary["error_boundary"], bound)
                self.assertEqual(result.stderr, "")

    def test_a_medium_that_varies(self):
        self.assert_right(VARYING_MEDIUM)

    def test_undercooling(self):
        self.assert_right(UNDERCOOLED)

    def test_a_falling_drop(self):
        self.assert_right(FALLING_DROP)

    def test_all_terms_together_in_space(self):
        # On the sphere of radius R = 1 + t, u = 1/r takes the value of the law, and V = 1.
        settings = {
            **HELD_WELL, "hs/Fixed boundary value": 2, "hs/Mobility": "(1 + t)^2",
            "hs/Surface tension": "0.1*(2 + ny)", "hs/Kinetic undercooling": "0.2 + 0.1*y/(1 + t)",
            "hs/Moving boundary value": "(0.6 - 0.2*y/(1 + t) - 0.1*y)/(1 + t) - 0.2",
            "time/End time": 0.3, EXACT: "x^2 + y^2 + z^2 - (1 + t)^2"}
        self.assert_right({**settings, **AXISYMMETRIC})
        result = self.launch(None, {**settings, **NO_ESTIMATE, "Dimension": 3,
                                    "Discretization/Degree": 2, "time/Tolerance": 1e-4}, ranks=2)
        self.assertLess(result.summary["error_boundary"], 2e-3)

    def test_curvature_flow_with_a_mobility_that_follows_the_normal(self):
        self.assert_right(SHRINKING_ELLIPSE)

    def test_a_forcing_that_follows_the_normal(self):
        self.assert_right({**CURVATURE, **DISC, "Model/Curvature flow/Forcing": "nx",
                           "Model/Curvature flow/Mobility": 2, "time/End time": 0.15,
                           EXACT: "(x - 2*t)^2 + y^2 - 1 + 4*t"})

    def test_the_orders(self):
        # Undercooling damps no ripples, and even degrees then lose an order.
        for name, case, degree, order in (
                ("medium", VARYING_MEDIUM, 2, 3), ("medium", VARYING_MEDIUM, 3, 4),
                ("undercooling", UNDERCOOLED, 2, 2), ("undercooling", UNDERCOOLED, 3, 4)):
            with self.subTest(name, degree=degree):
                rows = self.launch(None, {**case, **study(degree)}).study
                self.assertGreater(rows[-1]["order_boundary"], order - 0.4)

    def test_the_classic_scheme(self):
        for case in (VARYING_MEDIUM, FALLING_DROP):
            result = self.launch(None, {**case, "time/Scheme": "classic", "time/End time": 0.1,
                                        "time/Step size": 0.002, "time/Epsilon": 0.01})
            self.assertLess(result.summary["error_boundary"], 0.01)


class Waves(ProgramTest):
    def test_the_rate_of_a_wave_on_a_layer(self):
        k, sigma, delta, q = 2, 0.02, 0.1, math.pi
        for gravity in (1, -1):
            with self.subTest(gravity=gravity):
                result = self.launch(None, {
                    **NO_ESTIMATE, **level_set("y - 1 - 0.002*cos(pi*x)"), **box("0, 0; 1, 2"),
                    "hs/Fixed boundary value": 0, "hs/Mobility": k, "hs/Surface tension": sigma,
                    "hs/Kinetic undercooling": delta, "hs/Moving boundary value": f"{gravity}*y",
                    "time/End time": 0.3, "time/Tolerance": 1e-6})
                flux = k * q * math.tanh(q)
                height = abs(result.points[0][1] - result.points[-1][1]) / 2
                self.assert_close(math.log(0.002 / height) / 0.3,
                                  flux * (gravity + sigma * q * q) / (1 + delta * flux), 0.01)

    def test_a_heavy_fluid_on_top_is_ill_posed_unless_something_smooths_it(self):
        settings = {**level_set("y - 1", "outside"), **box("0, 0; 1, 2"), "time/End time": 0.01,
                    "hs/Fixed boundary value": 0, "hs/Moving boundary value": "y"}
        self.assertIn("ill-posed", self.launch(None, settings).stderr)
        self.assertEqual(self.launch(None, {**settings, "hs/Kinetic undercooling": 0.1}).stderr, "")

    def test_a_drop_settles_to_the_wulff_shape(self):
        # The stiffness of the energy 1 + 0.04 cos(4 theta).
        result = self.launch(None, {**DISC, **NO_ESTIMATE, "time/End time": 3,
                                    "hs/Surface tension": "1 - 0.6*cos(4*atan2(ny, nx))"})
        angles = np.linspace(0, 2 * math.pi, 50)
        support = (curves.of_result(result) @ np.array([np.cos(angles), np.sin(angles)])).max(0)
        exact = (1 + 0.04 * np.cos(4 * angles)) / math.sqrt(1 - 7.5 * 0.04**2)
        self.assertLess(np.abs(support - exact).max(), 1e-4)


class BadInput(ProgramTest):
    def test_coefficients_out_of_range(self):
        for entry, value, phrases in [
                ("hs/Mobility", 0, ["positive"]),
                ("hs/Mobility", "x^2 + y^2 - 0.1", ["positive", "at ("]),
                ("hs/Surface tension", "0.5 + nx", ["negative", "at (", "for the normal (-"]),
                ("hs/Kinetic undercooling", -1, ["negative"])]:
            with self.subTest(entry, value=value):
                self.assert_refused(None, {**DISC, entry: value}, entry[3:], *phrases)
        self.assert_refused(None, {**DISC, **CURVATURE, "Model/Curvature flow/Mobility": "nx"},
                            "Mobility", "positive")

    def test_the_classic_scheme_has_no_undercooling(self):
        self.assert_refused(None, {**UNDERCOOLED, "time/Scheme": "classic", "time/Step size": 0.1},
                            "Kinetic undercooling", "classic")
