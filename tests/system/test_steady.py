"""The scheme `steady` on Bernoulli problems."""

import math

from support import ProgramTest

AROUND_A_BALL = {
    "moving/Shape": "polar", "moving/Radius": "0.6 + 0.1*cos(3*theta)",
    "fixed/Shape": "ball", "fixed/Radius": 0.3, "hs/Fixed boundary condition": "dirichlet",
    "hs/Lambda": -3.9152303779, "time/Scheme": "steady"}


class Radial(ProgramTest):
    def assert_radius(self, result, radius, tolerance):
        self.assertEqual(result.summary["status"], "converged")
        self.assertLess(max(abs(r - radius) for r in result.radii), tolerance)

    def test_exterior(self):
        self.assert_radius(self.launch(None, AROUND_A_BALL), 0.5, 1e-5)

    def test_interior(self):
        self.assert_radius(self.launch("bernoulli-interior.prm"), 0.7, 1e-5)

    def test_exterior_in_3d(self):
        result = self.launch(None, {**AROUND_A_BALL, "Dimension": 3, "hs/Lambda": -3,
                                    "moving/Shape": "level set", "moving/Radius": "",
                                    "moving/Expression": "x^2/0.45 + y^2/0.3 + z^2/0.25 - 1"})
        self.assert_radius(result, 0.5, 1e-3)

    def test_neumann_data_and_a_source(self):
        # The flux through the radius R is (0.3 q + f (R^2 - 0.09) / 2) / R.
        result = self.launch(None, {
            **AROUND_A_BALL, "hs/Fixed boundary condition": "neumann", "hs/Source": -1,
            "hs/Fixed boundary value": 2, "hs/Lambda": -1.04})
        self.assert_radius(result, 0.5, 1e-5)

    def test_surface_tension(self):
        # u falls from 1 to sigma / R, so the flux is 0.6 of that without it.
        result = self.launch(None, {**AROUND_A_BALL, "hs/Surface tension": 0.2,
                                    "hs/Lambda": 0.6 * AROUND_A_BALL["hs/Lambda"]})
        self.assert_radius(result, 0.5, 1e-5)

    def test_no_shape_exists(self):
        result = self.launch("bernoulli-interior.prm", {"hs/Lambda": -2}, code=2)
        self.assertEqual(result.summary["status"], "not converged")
        self.assertIn("No stationary shape", result.stderr)
        self.assertLess(result.summary["steps"], 150)

    def test_on_either_side_of_the_fold(self):
        # A circle is at rest if R log(1 / R) = 1 / |lambda|, which needs |lambda| >= e.
        inside = {**AROUND_A_BALL, "moving/Shape": "ball", "moving/Radius": 0.6, "fixed/Radius": 1}
        result = self.launch(None, {**inside, "hs/Lambda": -2.718}, code=2)
        self.assertIn("There may be none", result.stderr)
        self.assertNotIn("Maximum steps", result.stderr)

        result = self.launch(None, {**inside, "hs/Lambda": 1 / (0.375 * math.log(0.375))})
        self.assert_radius(result, 0.375, 1e-3)
        self.assertLess(result.summary["steps"], 100)


class AroundAnL(ProgramTest):
    def test_every_start_gives_the_same_shape(self):
        for start in ("x^2 + y^2 - 0.16", "(x/0.33)^6 + (y/0.33)^6 - 1",
                      "(x/0.45)^6 + (y/0.32)^6 - 1", "x^2 + y^2 - 1"):
            with self.subTest(start):
                summary = self.launch("bernoulli-exterior.prm",
                                      {"moving/Expression": start}).summary
                self.assert_close(summary["enclosed_volume"], 0.3850985, 1e-4)
                self.assert_close(summary["boundary_measure"], 2.309361, 1e-4)
                self.assertLessEqual(summary["steps"], 60)
