"""Fronts that end on walls."""

import math

import curves
import numpy as np
from support import ProgramTest
from wall_cases import (ANGLE, ARC, CURVATURE, EXACT, NO_ESTIMATE, box, cap, distance_to_circle,
                        level_set, reaper)

STUDY = {"Geometry/Mesh size": 0.25, "Geometry/Cells per turn": 0, "time/Step size": 0.1,
         "Study/Levels": 3}

# A flat front, with the pressure 1 at the inlet x = 0.
CHANNEL = {**level_set("x - 1"), **box("0, 0; 4, 1"), "hs/Dirichlet where": "nx < -0.5",
           "hs/Fixed boundary value": "nx < -0.5 ? 1 : 0", "time/End time": 2,
           EXACT: "x - sqrt(1 + 2*t)"}


class CurvatureFlow(ProgramTest):
    def test_the_order_of_the_grim_reaper(self):
        for side in ("inside", "outside"):
            for degree in (2, 3):
                for scheme in ("auto", "extrapolated"):
                    with self.subTest(side=side, degree=degree, scheme=scheme):
                        rows = self.launch(None, {
                            **reaper(side), **STUDY, "Discretization/Degree": degree,
                            "time/Scheme": scheme}).study
                        self.assertGreater(rows[-1]["order_boundary"], degree + 0.6)

    def test_the_order_along_a_curved_wall(self):
        for degree in (2, 3):
            with self.subTest(degree=degree):
                rows = self.launch(None, {**ARC, **STUDY, "time/Step size": 0.05,
                                          "Discretization/Degree": degree}).study
                self.assertGreater(rows[-1]["order_boundary"], degree + 0.6)

    def test_the_ends_stay_on_a_curved_wall(self):
        for scheme in ("auto", "extrapolated"):
            with self.subTest(scheme):
                result = self.launch(None, {**ARC, **NO_ESTIMATE, "time/Scheme": scheme}, ranks=2)
                ends = result.points[0], result.points[-1]
                self.assertLess(distance_to_circle(ends, (1.2, 0), 1.5), 1e-8)
                self.assertLess(result.summary["error_boundary"], 1e-4)

    def test_a_narrow_stripe_of_another_angle_holds_a_front(self):
        result = self.launch(None, {
            **CURVATURE, **level_set("y - 1"), **box("-1, 0; 1, 6"), "time/End time": 8,
            ANGLE: "45 + 75*exp(-((y - 3)/0.01)^2)"})
        right_angle = 3 - 0.01 * math.sqrt(math.log(75 / 45))
        self.assertLess(max(abs(y - right_angle) for _, y in result.points), 1e-4)
        self.assertLess(result.summary["estimated_error"], 1e-3)

    def test_a_quarter_of_a_star_agrees_with_the_whole(self):
        star = {**CURVATURE, **NO_ESTIMATE, "moving/Shape": "polar", "time/End time": 0.1,
                "moving/Radius": "1 + 0.3*cos(4*theta)"}
        whole = self.launch(None, star, output="whole")
        part = self.launch(None, {**star, **box("0, 0; 2, 2"), "moving/Domain side": "inside"})
        self.assertLess(curves.farthest(curves.of_result(part), curves.of_result(whole)), 2e-5)
        self.assert_close(4 * part.summary["domain_volume"], whole.summary["domain_volume"], 1e-5)


class HeleShaw(ProgramTest):
    def test_drops_settle_to_their_caps(self):
        for angle, scheme in ((30, "auto"), (150, "auto"), (70, "extrapolated"), (20, "steady")):
            with self.subTest(angle=angle, scheme=scheme):
                settings = {**NO_ESTIMATE, ANGLE: angle, "time/Scheme": scheme,
                            "time/End time": 100, **box("-6, 0; 6, 3")}
                if scheme == "extrapolated":
                    # Its 60 steps lose about as much area as the tolerance.
                    settings["time/Tolerance"] = 3e-6
                result = self.launch("drop.prm", settings)
                radius, height = cap(angle)
                self.assertLess(distance_to_circle(result.points, (0, height), radius), 1e-4)
                if scheme != "steady":
                    self.assertLess(abs(result.growth), 1e-5)
                self.assertEqual(result.summary["domain_volume"], result.summary["enclosed_volume"])

    def test_a_start_that_is_very_far_from_its_angle(self):
        result = self.launch("drop.prm", {**NO_ESTIMATE, ANGLE: 10, "time/End time": 500,
                                          **box("-6, 0; 6, 3")})
        radius, height = cap(10)
        self.assertLess(distance_to_circle(result.points, (0, height), radius), 1e-4)

    def test_an_angle_that_varies_along_the_wall(self):
        result = self.launch("drop.prm", {**NO_ESTIMATE, ANGLE: "90 + 20*x^2 - 10*x^4/(1 + x^2)"})
        half_width = abs(result.points[0][0])
        radius, height = cap(90 + 20 * half_width**2 - 10 * half_width**4 / (1 + half_width**2))
        self.assertLess(distance_to_circle(result.points, (0, height), radius), 1e-4)

    def test_an_inlet_with_a_pressure(self):
        for scheme in ("auto", "extrapolated"):
            with self.subTest(scheme):
                result = self.launch(None, {**CHANNEL, "time/Scheme": scheme})
                self.assertLess(result.summary["error_boundary"], 2e-5)
                self.assert_close(result.summary["domain_volume"], math.sqrt(5), 1e-5)

    def test_a_front_that_ends_on_walls_at_its_own_pressure(self):
        for scheme in ("auto", "extrapolated"):
            with self.subTest(scheme):
                result = self.launch(None, {
                    **CHANNEL, "hs/Dirichlet where": "", "hs/Fixed boundary condition": "dirichlet",
                    "hs/Fixed boundary value": 0, "hs/Lambda": 0.2, "time/Scheme": scheme,
                    EXACT: "x - 1 - 0.2*t"})
                self.assertLess(result.summary["error_boundary"], 1e-5)

    def test_half_an_injection_agrees_with_the_whole(self):
        for sigma in (0, 0.1):
            with self.subTest(sigma=sigma):
                drop = {**NO_ESTIMATE, "moving/Shape": "polar", "hs/Surface tension": sigma,
                        "moving/Radius": "1 + 0.2*cos(3*theta)", "time/End time": 1}
                whole = self.launch(None, {**drop, "fixed/Shape": "ball", "fixed/Radius": 0.4},
                                    output="whole")
                half = self.launch(None, {
                    **drop, "moving/Domain side": "inside", "fixed/Shape": "level set",
                    "fixed/Expression": "max(-y, 0.16 - x^2 - y^2)",
                    "hs/Fixed boundary value": "y > 1e-6 ? 1 : 0"})
                self.assertLess(curves.farthest(curves.of_result(half), curves.of_result(whole)),
                                2e-5)
                self.assert_close(half.growth, 0.4 * math.pi, 1e-5)

    def test_half_a_bubble_on_a_wall(self):
        result = self.launch(None, {
            **level_set("x^2 + y^2 - 1", "outside"), "fixed/Shape": "level set",
            "fixed/Expression": "max(-y, x^2 + y^2 - 9)", "hs/Surface tension": 0.01,
            "hs/Fixed boundary value": "y > 1e-6 ? 1/3 : 0", "time/End time": 0.3,
            EXACT: "x^2 + y^2 - 1 + 2*t"})
        self.assertLess(result.summary["error_boundary"], 2e-5)

    def test_the_finger_narrows_towards_half_the_channel(self):
        widths = []
        for sigma in (0.016, 0.004):
            # Half the channel, with the finger along y = 0.5.
            result = self.launch("finger.prm", {
                **NO_ESTIMATE, **box("-1, 0; 7, 0.5"), "hs/Surface tension": sigma,
                "time/End time": 2, "time/Tolerance": 1e-4})
            x, y = curves.of_result(result).T
            widths.append(1 - 2 * max(y[np.abs(x - x.max() + 1.2) < 1e-3]))
        self.assertTrue(0.5 < widths[1] < 0.6 < widths[0] < 0.8, widths)

    def test_the_steps_do_not_depend_on_the_mesh(self):
        slanted = {**CHANNEL, **level_set("x - 1 - 0.3*y"), EXACT: ""}
        spreading = {**level_set("x - 1"), **box("0, 0; 4, 1"), ANGLE: 50,
                     "hs/Fixed boundary value": 0, "hs/Surface tension": 1, "time/End time": 0.2}
        for name, case in (("reaper", reaper("inside")), ("slanted", slanted),
                           ("spreading", spreading)):
            with self.subTest(name):
                coarse, fine = (self.launch(None, {
                    **case, **NO_ESTIMATE, "Geometry/Mesh size": size, "Discretization/Degree": 3
                }).summary["steps"] for size in (0.25, 0.0625))
                self.assertLessEqual(fine, 1.5 * coarse)


class LongRuns(ProgramTest):
    def test_a_resumption_on_other_ranks_and_through_remeshings(self):
        settings = {**reaper("outside"), **NO_ESTIMATE, **box("-1, -0.5; 9, 1"),
                    "moving/Domain side": "inside", ANGLE: "90 - abs(y)*180/pi"}
        self.launch(None, {**settings, "time/End time": 3}, ranks=2)
        result = self.launch(None, {**settings, "time/End time": 8}, ["--resume"], ranks=3)
        self.assertGreater(result.summary["remeshings"], 0)
        self.assertLess(result.summary["error_boundary"], 1e-4)
        self.assert_close(result.summary["domain_volume"] - result.statistics[0]["domain_volume"],
                          12, 1e-5)

    def test_accuracy(self):
        result = self.launch(None, {**ARC, "Error control/Accuracy": 1e-7})
        self.assertLess(result.statistics[-1]["error_boundary"],
                        1e-7 * curves.diameter(result.points))

    def test_a_front_that_meets_a_dry_wall_stops(self):
        result = self.launch("drop.prm", {**box("-4, 0; 4, 1.2"), ANGLE: 90, "hs/Source": 1},
                             code=2)
        self.assertEqual(result.summary["status"], "collision")
        self.assert_close(result.summary["time"], math.log(1.44), 0.02)


class BadInput(ProgramTest):
    def test_an_angle_out_of_range(self):
        for angle in (0, 180, -20, "200 + x"):
            with self.subTest(angle):
                self.assert_refused("drop.prm", {ANGLE: angle}, "Contact angle", "180")

    def test_an_angle_in_radians(self):
        result = self.launch("drop.prm", {ANGLE: "pi/3"}, code=2)
        self.assertIn("in degrees, not radians", result.stderr)

    def test_an_empty_domain(self):
        self.assert_refused("drop.prm", {"moving/Center": "0, -5"}, "Domain side", "empty")

    def test_an_ambiguous_side(self):
        self.assert_refused("drop.prm", {"moving/Domain side": "auto"}, "Domain side")

    def test_a_domain_without_a_front(self):
        self.assert_refused("drop.prm", {"moving/Radius": 10}, "Neumann data", "no motion")

    def test_the_classic_scheme(self):
        self.assert_refused(None, {**CHANNEL, "time/Scheme": "classic", "time/Step size": 0.1},
                            "Scheme", "wall")

    def test_a_front_that_ends_where_u_is_held(self):
        self.assert_refused(None, {**CHANNEL, "hs/Dirichlet where": "1",
                                   "hs/Fixed boundary value": 1}, "Dirichlet where", "jump")

    def test_a_front_stops_at_a_narrow_patch_where_u_is_held(self):
        result = self.launch(None, {
            **CHANNEL, "hs/Dirichlet where": "ny > 0.5 && abs(x - 2.5) < 0.02"}, code=2)
        self.assertIn("jump", result.summary["message"])
        self.assertAlmostEqual(result.summary["time"], 1.48, delta=5e-3)

    def test_an_angle_that_changes_has_no_rest(self):
        self.assert_refused("drop.prm", {ANGLE: "60 + 30*tanh(t)", "time/Scheme": "steady"},
                            "Contact angle", "depends on t")

    def test_an_idle_angle_gets_a_warning(self):
        for prm, settings in ((None, CHANNEL), ("relaxing-blob.prm", {})):
            result = self.launch(prm, {**settings, ANGLE: 60, "time/End time": 0.01})
            self.assertEqual(result.stderr.count("Warning"), 1, result.stderr)
            self.assertRegex(result.stderr, "Contact angle.*no effect")
