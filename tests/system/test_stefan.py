"""Melting and freezing, and the field that the run carries for it."""

import math
import re
import subprocess
import time

import curves
import numpy as np
from law_cases import DISC, study
from phase_cases import (BOTH, STEFAN, cold_contact, melting_ball, melting_disc,
                         melting_slab, neumann_root, rim, two_phase_slab)
from records import integral_of_field
from support import ProgramTest
from wall_cases import AXISYMMETRIC, EXACT, NO_ESTIMATE, box, level_set


class StefanTest(ProgramTest):
    def assert_ends_right(self, settings, bound=1e-4, **keywords):
        result = self.launch(None, {**settings, **NO_ESTIMATE}, **keywords)
        self.assertLess(result.statistics[-1]["error_boundary"], bound)
        self.assertEqual(result.stderr, "")
        return result


class Melting(StefanTest):
    def test_in_the_plane(self):
        for settings, ranks in (({**melting_slab(), "time/Scheme": "extrapolated"}, 1),
                                (melting_slab(5), 2), (two_phase_slab(), 3)):
            result = self.assert_ends_right(settings, ranks=ranks)
            self.assertLess(result.summary["error_l2"], 1e-4)

    def test_in_3d(self):
        self.assert_ends_right({**melting_ball(0.3), "Dimension": 3}, 2e-4, ranks=2)

    def test_the_orders(self):
        for degree in (2, 3):
            rows = self.launch(None, {**melting_ball(1), **AXISYMMETRIC, **study(degree)}).study
            self.assertGreater(rows[-1]["order_boundary"], degree + 0.6)

    def test_the_steps_do_not_depend_on_the_mesh(self):
        coarse, fine = (self.assert_ends_right({**melting_disc(1), "Geometry/Mesh size": size})
                        .summary for size in (0.16, 0.04))
        self.assertLess(fine["steps"] + fine["rejected_steps"], 1.3 * coarse["steps"])

    def test_a_melt_that_grows_sixfold(self):
        result = self.assert_ends_right({**melting_disc(35), "Geometry/Mesh size": 0.4}, 6e-4,
                                        ranks=2)
        self.assertGreater(result.summary["remeshings"], 1)

    def test_a_melt_that_comes_to_rest_is_not_called_ill_posed(self):
        result = self.launch(None, {
            **STEFAN, **NO_ESTIMATE, "moving/Shape": "ball", "moving/Radius": 0.3,
            "fixed/Shape": "ball", "fixed/Radius": 1, "st/Fixed boundary value": 0,
            "st/Initial value": 0.05, "time/End time": 15})
        self.assertNotIn("ill-posed", result.stderr)
        self.assert_close(result.summary["domain_volume"], 1.05 * 0.91 * math.pi, 1e-5)

    def test_every_term_together(self):
        # u = exp(t - r) has V = k u + lambda = 1 on the circle r = 1 + t.
        state = "exp(t - hypot(x, y))"
        result = self.assert_ends_right({
            **STEFAN, **DISC, **rim(0.5), "st/Initial value": state, "st/Mobility": 2,
            "st/Heat capacity": "2 + x/3 + t", "st/Lambda": "1 - 2/exp(1)",
            "st/Source": f"{state}*(x/3 + t + 2/hypot(x, y))", "st/Surface tension": 0.1,
            "st/Kinetic undercooling": 0.2, "st/Fixed boundary value": f"2*{state}",
            "st/Moving boundary value": "exp(-1) - 0.2 - 0.1/hypot(x, y)",
            "Exact solution/State": state, EXACT: "hypot(x, y) - 1 - t"})
        self.assertLess(result.summary["error_l2"], 1e-4)


class StartsThatDisagree(StefanTest):
    def test_on_the_front(self):
        self.assert_ends_right(cold_contact(0, 3), ranks=2)
        self.assert_ends_right({**cold_contact(), "time/Scheme": "extrapolated"})
        self.assert_ends_right({**cold_contact(), "time/Step size": 0.005})

    def test_with_much_heat_on_one_side(self):
        self.assert_ends_right(cold_contact(20, 0), 2e-4)

    def test_on_the_wall_of_a_front_at_rest(self):
        settings = {**STEFAN, **NO_ESTIMATE, **level_set("x - 0.2"), **box("0, 0; 2, 1"),
                    "st/Dirichlet where": "nx < -0.5", "st/Fixed boundary value": "nx < -0.5"}
        # From a spectral solution in one dimension.
        self.assertAlmostEqual(self.launch(None, settings).summary["domain_volume"], 1.2524648,
                               delta=1e-5)
        self.assertEqual(self.launch(None, {**settings, **BOTH, "time/End time": 0.01}).stderr, "")

    def test_with_undercooling_about_an_axis(self):
        result = self.launch(None, {
            **STEFAN, **BOTH, **AXISYMMETRIC, **NO_ESTIMATE, **DISC, "moving/Radius": 0.5,
            **rim(1.5), "st/Fixed boundary condition": "dirichlet", "st/Fixed boundary value": -1,
            "st/Mobility": 2, "st/Initial value": 0.1, "st/Second phase/Initial value": -0.5,
            "st/Surface tension": 0.02, "st/Kinetic undercooling": 0.01, "time/End time": 0.04})
        # From a spectral solution in one dimension.
        self.assertLess(max(abs(radius - 0.371840) for radius in result.radii), 1e-5)

    def test_on_the_wall(self):
        # The melt forgets its first thickness but for a shift in time, of 1e-4 or so.
        result = self.launch(None, {
            **STEFAN, **NO_ESTIMATE, **level_set("x - 0.01"), **box("0, 0; 2, 0.2"),
            "st/Dirichlet where": "nx < -0.5", "st/Fixed boundary value": "nx < -0.5"})
        a = neumann_root(1)
        self.assertLess(max(abs(x - 2 * a) for x, _ in result.points), 1e-4)

    def test_an_insulated_box_keeps_its_heat(self):
        result = self.launch("melting-block.prm", NO_ESTIMATE, ranks=2)
        self.assertGreater(result.summary["remeshings"], 0)
        water = 4 - 1.2 * 0.8
        total = (integral_of_field(result.directory / "checkpoint.bin")
                 + result.summary["domain_volume"])
        self.assertAlmostEqual(total, 1.3 * water - 0.2 * (4 - water), delta=1e-5)

    def test_a_crystal_does_not_see_the_mesh(self):
        tips = []
        for turn in (0, 20):
            result = self.launch("crystal.prm", {"Constants": f"turn={turn}",
                                                 "time/End time": 0.02})
            angles = math.radians(turn) + math.pi / 2 * np.arange(4)
            tips.append((curves.of_result(result) @ [np.cos(angles), np.sin(angles)]).max(0))
            self.assertLess(np.ptp(tips[-1]), result.summary["estimated_error"])
        self.assertGreater(tips[0].min(), 2 * 0.1)
        self.assert_close(tips[1].mean(), tips[0].mean(), 1e-3)


class Resuming(StefanTest):
    def test_a_run_that_is_killed_ends_where_an_unbroken_one_does(self):
        settings = {**cold_contact(), **level_set("x - 0.2*cos(pi*y)"), **NO_ESTIMATE,
                    "st/Surface tension": 0.01, "Checkpoint/Steps": 10, "time/End time": 0.05}
        whole = self.launch(None, settings, output="whole")
        table = self.scratch / "output" / "statistics.csv"
        with subprocess.Popen(self.command(None, settings), cwd=self.scratch,
                              stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and not (
                    table.exists() and table.read_text().count("\n") > 45):
                time.sleep(0.001)
            process.kill()
        resumed = self.launch(None, settings, ["--resume"], ranks=3)
        self.assertIn("Resuming at", resumed.stdout)
        self.assertLess(curves.distance(*map(curves.of_result, (whole, resumed))), 1e-6)

    def test_in_the_first_layer_the_initial_value_stays_with_the_nodes(self):
        # The formulas hold only on their own sides of the first front.
        settings = {**cold_contact(), **NO_ESTIMATE, "st/Initial value": "1.5 + sqrt(1e-9 - x)",
                    "st/Second phase/Initial value": "-0.5 - sqrt(1e-9 + x)"}
        whole = self.launch(None, settings, output="whole")
        broken = self.launch(None, {**settings, "time/Maximum steps": 25}, code=2)
        self.assertGreater(min(x for x, _ in broken.points), 1e-4)
        layer_end = float(re.search(r"until t = (\S+)\.\n", broken.stdout)[1])
        self.assertLess(broken.summary["time"], layer_end / 4)
        resumed = self.launch(None, settings, ["--resume"], ranks=2)
        self.assertLess(curves.distance(*map(curves.of_result, (whole, resumed))), 1e-7)

    def test_a_heat_capacity_cannot_come_later(self):
        settings = {**STEFAN, **DISC, **rim(0.5), "time/End time": 0.1}
        self.launch(None, {**settings, "st/Heat capacity": 0})
        self.assert_refused(None, settings, "Heat capacity", options=["--resume"])


class BadInput(ProgramTest):
    def test_what_heat_needs(self):
        for settings, phrases in [
                ({"st/Heat capacity": -1}, ["Heat capacity", "negative"]),
                ({"st/Heat capacity": "x"}, ["Heat capacity", "negative", "at ("]),
                ({"st/Latent heat": 2}, ["Heat capacity", "The latent heat is 1"]),
                ({"st/Initial value": "sqrt(x)"}, ["Initial value"]),
                ({"st/Second phase/Heat capacity": 2}, ["Second phase", "Both sides"]),
                ({"time/Scheme": "steady"}, ["steady", "Heat capacity"]),
                ({"time/Scheme": "classic", "time/Step size": 0.1}, ["classic", "Heat capacity"])]:
            with self.subTest(settings):
                self.assert_refused(None, {**STEFAN, **DISC, **settings}, *phrases)
