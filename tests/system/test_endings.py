"""The endings that the mathematics forces, each with its true cause, place and time."""

import math
import re

import curves
from support import ProgramTest

CURVATURE = {"Model/Name": "curvature flow"}


def place_after(words, message):
    return tuple(map(float, re.search(words + r" \((.*?)\)", message).group(1).split(",")))


class EndingTest(ProgramTest):
    def ending(self, prm, settings, status, **keywords):
        result = self.launch(prm, settings, code=2, **keywords)
        self.assertEqual(result.summary["status"], status, result.stderr)
        self.assertEqual(result.stderr.count("Stopped after"), 1)
        self.assertEqual(result.statistics[-1]["time"], result.summary["time"])
        self.assertGreater(result.summary["min_quality"], 0)
        self.assertTrue((result.directory / "report.html").exists())
        return result


class Endings(EndingTest):
    def test_a_c_shape_vanishes_when_its_area_is_spent(self):
        outline = [(radius * math.cos(angle), radius * math.sin(angle))
                   for radius, turn in ((1, 1), (0.6, -1))
                   for angle in (turn * 0.5 * k for k in range(-5, 6))]
        result = self.ending(None, {
            **CURVATURE, "moving/Shape": "spline",
            "moving/Points": "; ".join(f"{x}, {y}" for x, y in outline)}, "vanished")
        self.assert_close(result.summary["time"],
                          result.statistics[0]["enclosed_volume"] / (2 * math.pi), 0.01)

    def test_fixed_steps_do_not_jump_through_a_vanishing_point(self):
        for step_size in (0.03, 0.007):
            with self.subTest(step_size):
                result = self.ending(None, {**CURVATURE, "moving/Shape": "ball", "moving/Radius": 1,
                                            "time/Step size": step_size}, "vanished")
                self.assertAlmostEqual(result.summary["time"], 0.5, delta=step_size)

    def test_fixed_steps_do_not_jump_across_the_fixed_boundary(self):
        result = self.ending("injection.prm", {
            "hs/Fixed boundary value": 0, "hs/Lambda": -1, "time/Step size": 0.07}, "collision")
        self.assertAlmostEqual(result.summary["time"], 0.5, delta=0.07)

    def test_the_star_meets_the_disc(self):
        result = self.ending("star.prm", {"time/End time": 1}, "collision")
        self.assert_close(result.summary["time"], 0.645, 0.03)
        self.assertIn("fixed boundary", result.stderr)

    def test_the_arms_of_a_growing_ring_meet(self):
        # The distance from an arc of the unit circle, which grows at unit speed.
        distance = ("if(abs(atan2(y, x)) < 2.7, abs(sqrt(x^2 + y^2) - 1), "
                    "sqrt((x - cos(2.7))^2 + (abs(y) - sin(2.7))^2))")
        result = self.ending(None, {"moving/Shape": "level set", "moving/Center": "1, 0",
                                    "moving/Expression": f"{distance} - 0.3", "hs/Lambda": 1},
                             "collision")
        self.assert_close(result.summary["time"], math.sin(2.7) - 0.3, 0.01)
        self.assertIn("itself", result.stderr)

    def test_an_ellipse_that_wears_away_forms_corners(self):
        # At unit speed, the ends reach their centres of curvature at t = b^2 / a.
        result = self.ending(None, {"moving/Shape": "level set", "hs/Lambda": -1,
                                    "moving/Expression": "x^2/4 + y^2 - 1"}, "singular")
        # The mesh's errors focus too, so the first corner forms only about then and there.
        self.assert_close(result.summary["time"], 0.5, 0.05)
        x, y = place_after("bends most near", result.stderr)
        self.assertLess(math.dist((abs(x), y), (1.5, 0)), 0.02 * 3)
        self.assertNotIn("Suction", result.stderr)

    def test_suction_is_right_until_its_errors_form_a_cusp(self):
        # Polubarinova-Kochina's solution a w + b w^2 keeps a^2 b, and has a cusp when a = 2 b.
        def time_of(a):
            return (1.08 - a * a - 2 * (0.2 / a**2)**2) / 0.1

        suction = {"moving/Shape": "level set", "fixed/Shape": "ball", "fixed/Radius": 0.01,
                   "moving/Expression": "hypot(x + 0.2, y) - 1 - 0.4*cos(atan2(y, x + 0.2))",
                   "hs/Fixed boundary value": -5}
        early = self.launch(None, {**suction, "time/End time": time_of(0.97)})
        exact = curves.of_map(lambda w: 0.97 * w + 0.2 / 0.97**2 * w * w)
        self.assertLess(curves.distance(curves.of_result(early), exact), 1e-4)

        # The problem is ill-posed, so the mesh decides how much sooner the run's cusp comes.
        result = self.ending(None, {**suction, "time/End time": 10}, "singular")
        self.assertLess(result.summary["time"], time_of(0.4**(1 / 3)))
        self.assertIn("even the mesh's own error grows into cusps", result.stderr)

    def test_a_dumbbell_pinches(self):
        result = self.ending(None, {
            **CURVATURE, "Dimension": 3, "moving/Shape": "polar", "time/Tolerance": 1e-3,
            "moving/Radius": "0.15 + 1.85*cos(theta)^2", "Geometry/Cells per turn": 12}, "singular")
        # It outlives a cylinder as thin as its neck, and pinches while the bells are large.
        self.assertGreater(result.summary["time"], 0.15**2 / 2)
        self.assertGreater(result.summary["enclosed_volume"], 0.5)
        self.assertLess(math.hypot(*place_after("bends most near", result.stderr)), 0.05)
        self.assertNotIn("Suction", result.stderr)

    def test_suction_with_surface_tension_reaches_the_well(self):
        result = self.ending("relaxing-blob.prm", {
            "hs/Fixed boundary value": -1, "hs/Surface tension": 0.05, "time/End time": 3},
            "collision")
        self.assert_close(result.growth, -0.6 * math.pi * result.summary["time"], 1e-3)

    def test_the_smaller_of_two_bubbles_vanishes(self):
        result = self.ending(None, {
            "moving/Shape": "level set", "moving/Center": "-0.4, 0", "fixed/Shape": "ball",
            "moving/Expression": "min((x + 0.4)^2 + y^2 - 0.09, (x - 0.4)^2 + y^2 - 0.01)",
            "fixed/Radius": 1, "hs/Fixed boundary value": 0, "hs/Surface tension": 0.1}, "vanished")
        self.assert_close(result.summary["enclosed_volume"], 0.1 * math.pi, 1e-3)

    def test_a_particle_vanishes_however_far_the_others_are(self):
        result = self.ending(None, {
            "moving/Shape": "level set", "fixed/Shape": "ball", "fixed/Radius": 8,
            "moving/Expression": "min(hypot(x - 3, y + 4) - 0.1, hypot(x - 2, y + 4) - 0.4, "
                                 "hypot(x + 3, y - 3) - 0.5)",
            "hs/Fixed boundary value": 0, "hs/Surface tension": 1}, "vanished")
        self.assertLess(math.dist(place_after("the point", result.stderr), (3, -4)), 0.02)

    def test_what_shrinks_fast_need_not_vanish(self):
        late = {"hs/Lambda": "-max(0, min(1, t - 30))", "time/End time": 40}
        self.ending(None, {**late, "moving/Shape": "level set",
                           "moving/Expression": "x^2/4 + y^2 - 1"}, "singular")
        self.ending(None, {"moving/Shape": "ball", "moving/Radius": 1, "fixed/Shape": "ball",
                           "fixed/Radius": 0.2, "hs/Fixed boundary value": -1, "time/End time": 5,
                           "hs/Surface tension": 0.05, "time/Step size": 0.11}, "collision")

    def test_steps_that_would_never_get_there(self):
        settings = {"moving/Shape": "ball", "moving/Radius": 1, **CURVATURE, "time/End time": 1e4,
                    "Model/Curvature flow/Forcing": "1 + 100*sin(1e4*t)",
                    "Discretization/Degree": 2, "Geometry/Mesh size": 0.5}
        steps = self.ending(None, settings, "interrupted").summary["steps"]
        result = self.launch(None, {**settings, "time/Maximum steps": steps + 5}, ["--resume"],
                             code=2)
        self.assertEqual(result.summary["steps"], steps + 5)

    def test_a_sharp_corner_that_is_smoothed_is_no_singularity(self):
        result = self.launch(None, {**CURVATURE, "moving/Shape": "polygon", "time/End time": 0.01,
                                    "moving/Points": "0,0; 1,0; 0,0.25"})
        self.assert_close(result.summary["enclosed_volume"], 0.125 - 0.02 * math.pi, 1e-2)

    def test_data_that_turn_nan(self):
        result = self.ending("injection.prm", {"hs/Fixed boundary value": "sqrt(0.7 - t)"},
                             "invalid data", ranks=2)
        self.assertAlmostEqual(result.summary["time"], 0.7, delta=1e-3)
        self.assertIn("Fixed boundary value", result.stderr)

    def test_a_cell_that_would_invert(self):
        result = self.ending("paper/example4.prm", {"time/Step size": 0.05, "time/Epsilon": 1e-3},
                             "mesh failure", ranks=2)
        self.assertRegex(result.stderr, r"near \(.*Step size")
