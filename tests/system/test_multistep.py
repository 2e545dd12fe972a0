"""The scheme `multistep`, and the choices that follow an instability."""

import math

import curves
import numpy as np
from gallery import BALL, DISC, MULTISTEP, TURNING, bubble, hole, ripple
from support import ProgramTest

UNCHECKED = {"Error control/Estimate": "false"}


class Multistep(ProgramTest):
    def test_its_order_in_time(self):
        for prm in ("ellipse-study.prm", "curvature-study.prm"):
            for order in (1, 2, 3, 4):
                with self.subTest(prm=prm, order=order):
                    coarse, fine = (self.launch(prm, {
                        **MULTISTEP, **UNCHECKED, "Study/Levels": 1, "Discretization/Degree": 7,
                        "time/Order": order, "time/Step size": step_size, "time/Tolerance": 1e-8,
                        "Geometry/Mesh size": 0.15}).statistics[-1]["error_boundary"]
                        for step_size in (0.02, 0.01))
                    self.assertGreater(math.log2(coarse / fine), order - 0.4)

    def test_its_error_follows_the_tolerance(self):
        errors = [abs(self.launch("injection.prm", {
            **MULTISTEP, **UNCHECKED, "time/Tolerance": tolerance}).growth - 2 * math.pi)
            for tolerance in (1e-4, 1e-6, 1e-8)]
        self.assertLess(errors[1], errors[0] / 20)
        self.assertLess(errors[2], errors[1] / 20)

    def test_it_crosses_switches_and_pulses_without_a_warning(self):
        for flux in ("(t < 0.5)*2/pi", "(t > 0.3 & t < 0.30001)*1e5/pi",
                     "exp(-((t - 0.3)/1e-4)^2)/1e-4/pi^1.5"):
            with self.subTest(flux):
                result = self.launch(None, {**MULTISTEP, **DISC, **hole(0.5),
                                            "hs/Fixed boundary value": flux})
                self.assert_close(result.growth, 1, 1.6e-4)
                self.assertEqual(result.stderr, "")

    def test_it_lands_on_snapshot_times(self):
        rows = self.launch("injection.prm", {**MULTISTEP, "Output/Interval": 0.7}).statistics
        for time in (0.7, 1.4, 2):
            self.assertLess(min(abs(row["time"] - time) for row in rows), 1e-14)

    def test_orders_that_it_cannot_hold_are_refused(self):
        self.assert_refused("injection.prm", {**MULTISTEP, "time/Order": 6}, "Order", "multistep")


class UnstableFronts(ProgramTest):
    def assert_ripple(self, result, mode, height):
        error = curves.distance(curves.of_result(result), curves.of_peer(f"ripple-{mode}"))
        self.assertLess(error, 0.01 * height)

    def test_a_ripple_below_the_tolerance_grows_as_it_should(self):
        result = self.launch(None, {**ripple(10), **UNCHECKED, "time/Tolerance": 1e-3})
        self.assertIn("Scheme: multistep", result.stdout)
        self.assertIn("unstable", result.stdout)
        error = curves.distance(curves.of_result(result), curves.of_peer("ripple-10"))
        self.assertLess(error, 1e-3)

    def test_with_multigrid_on_three_ranks(self):
        result = self.launch(None, {**ripple(20), **UNCHECKED, "Discretization/Degree": 4,
                                    "Linear solver/Method": "multigrid"}, ranks=3)
        self.assert_ripple(result, 20, 0.0033)
        self.assertLess(result.summary["state_iterations"], 12 * result.summary["state_solves"])

    def test_the_history_goes_through_a_checkpoint(self):
        settings = {**ripple(10), **UNCHECKED}
        unbroken = self.launch(None, settings, output="unbroken")
        self.launch(None, {**settings, "time/Maximum steps": 60}, code=2)
        resumed = self.launch(None, settings, ["--resume"], ranks=2)
        self.assertGreater(resumed.summary["remeshings"], 0)
        self.assertLessEqual(abs(resumed.summary["steps"] - unbroken.summary["steps"]), 1)
        self.assertLess(curves.distance(*map(curves.of_result, (unbroken, resumed))), 1e-6)

    def test_auto_looks_ahead_to_data_that_start_late(self):
        result = self.launch(None, {**ripple(5), **UNCHECKED, "hs/Fixed boundary value": "-t/15"},
                             options=["--check"])
        self.assertIn("Scheme: multistep", result.stdout)

    def test_auto_turns_to_multistep_when_a_run_is_extended(self):
        first = self.launch(None, {**ripple(5), "time/End time": 0.1}).summary
        self.assertEqual(first["scheme"], "extrapolated")
        result = self.launch(None, {**ripple(5), "Error control/Estimate": "true"}, ["--resume"])
        self.assertEqual(result.summary["scheme"], "multistep")
        # The errors of the first part, which had the resolution of a stable front, have grown.
        error = curves.distance(curves.of_result(result), curves.of_peer("ripple-5"))
        self.assertLess(error, 2 * result.summary["estimated_error"])
        self.assertLess(result.summary["estimated_error"], 0.02 * 0.013)

    def test_the_order_may_change_on_a_mesh_that_stays(self):
        settings = {**ripple(5), **hole(3), **UNCHECKED, "hs/Fixed boundary value": "-1/3",
                    "Remeshing/Enabled": "false", "time/Scheme": "extrapolated",
                    "Geometry/Mesh size": 0.5, "time/Step size": 0.05}
        for tolerance in (1e-3, 1e-7):
            self.launch(None, {**settings, "time/Tolerance": tolerance, "time/End time": 0.1})
            result = self.launch(None, {**settings, "time/Tolerance": tolerance,
                                        "time/End time": 0.5}, ["--resume"])
            self.assert_close(result.growth, math.pi, 1e-3)

    def test_what_a_file_names_stays(self):
        short = {**ripple(5), **UNCHECKED, "time/End time": 0.3, "Discretization/Degree": 3}
        for settings, scheme in (({}, "multistep"), ({"time/Order": 3}, "extrapolated"),
                                 ({"time/Scheme": "extrapolated"}, "extrapolated")):
            summary = self.launch(None, {**short, **settings}).summary
            self.assertEqual((summary["scheme"], summary["degree"]), (scheme, 3))

    def test_ripples_too_fine_to_mesh_get_a_warning(self):
        result = self.launch(None, {**bubble(1, 3, 1e-7, 1), "Discretization/Degree": 7},
                             options=["--check"])
        self.assertIn("too many to mesh", result.stderr)

    def test_a_3d_ripple_grows_as_linear_theory_says(self):
        # With R^3 = 1 + 3 t, mode l grows at (l - 1) (1 - sigma (l + 1) (l + 2)) / R^3.
        result = self.launch(None, {
            **BALL, **hole(4), **UNCHECKED, "moving/Shape": "polar", "time/End time": 0.7,
            "moving/Radius": "1 + 0.002*(35*cos(theta)^4 - 30*cos(theta)^2 + 3)/8",
            "hs/Fixed boundary value": "-1/16", "hs/Surface tension": 0.01}, ranks=2)
        self.assertEqual(result.summary["scheme"], "multistep")
        radii = np.array(result.radii)
        modes = np.polynomial.legendre.legfit(np.array(result.points)[:, 2] / radii, radii, 8)
        self.assert_close(modes[0], 3.1**(1 / 3), 1e-4)
        self.assert_close(modes[4], 0.002 * 3.1**0.7, 0.01)


class Flows(ProgramTest):
    def test_a_turning_drop_keeps_its_mesh(self):
        summary = self.launch(None, TURNING).summary
        self.assertEqual(summary["remeshings"], 0)
        self.assertLess(summary["n_cells"], 400)
        self.assertLess(summary["error_boundary"], 1.5e-5)

    def test_a_carried_drop_relaxes_as_one_at_rest(self):
        drop = {"moving/Shape": "polar", "moving/Radius": "1 + 0.1*cos(3*theta)", **UNCHECKED,
                "hs/Surface tension": 0.05}
        still = curves.of_result(self.launch(None, drop))
        for scheme in ({}, MULTISTEP):
            carried = self.launch(None, {**drop, **scheme, "hs/Background flow": "10; -4"})
            self.assertEqual(carried.summary["remeshings"], 0)
            self.assertLess(curves.distance(curves.of_result(carried) - (10, -4), still), 3e-5)

    def test_a_well_in_a_stream(self):
        result = self.launch(None, {
            **DISC, **hole(0.05), **UNCHECKED, "moving/Radius": 0.6, "time/End time": 6,
            "hs/Fixed boundary value": "2/(2*pi*0.05)", "hs/Background flow": "-1; 0"})
        self.assert_close(result.summary["enclosed_volume"], 0.36 * math.pi + 12, 1e-5)
        # The nose has come to rest, as on the travelling wave around a point source.
        nose = curves.of_result(result)[:, 0].max()
        self.assertAlmostEqual(nose, 2 * math.log(2) / math.pi, delta=5e-3)
