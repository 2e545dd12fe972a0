"""Narrow sources, jets and short pulses, against the exact gain in area."""

import math

from law_cases import VARYING_MEDIUM
from support import ProgramTest, needs_gmsh

DISC = {"moving/Shape": "ball", "moving/Radius": 1}
WELL = {**DISC, "fixed/Shape": "ball", "fixed/Radius": 0.5}
FLUX = "hs/Fixed boundary value"


def gaussian(width, centre="0.2"):
    """A source of total strength 1."""
    return f"exp(-((x - {centre})^2 + y^2)/{width}^2)/(pi*{width}^2)"


class Gain(ProgramTest):
    def assert_gain(self, settings, exact, relative=1e-5, prm=None, **keywords):
        result = self.launch(prm, settings, options=["--overwrite"], **keywords)
        self.assert_close(result.growth, exact, relative)
        self.assertEqual(result.stderr, "")
        return result


class Together(Gain):
    def test_a_short_pulse_from_a_narrow_source_starts_from_rest(self):
        pulse = f"if(t > 0.37 & t < 0.3701, 2e4, 0)*{gaussian(1e-3, 0)}"
        for scheme in ("extrapolated", "multistep"):
            with self.subTest(scheme):
                self.assert_gain({**DISC, "hs/Source": pulse, "time/Scheme": scheme}, 2)

    def test_an_unsteady_flow_carries_a_drop_with_surface_tension_in_long_steps(self):
        summary = self.launch(None, {
            **DISC, "hs/Background flow": "10*cos(t); 0", "hs/Surface tension": 0.1,
            "time/End time": 2, "Exact solution/Level set": "hypot(x - 10*sin(t), y) - 1"}).summary
        self.assertLess(summary["error_boundary"], 3e-5)
        self.assertLess(summary["steps"] + summary["rejected_steps"], 40)


class InSpace(Gain):
    def test_narrow_source(self):
        self.assert_gain({**DISC, "hs/Source": gaussian(0.01), "time/End time": 3}, 3)

    def test_moving_source_needs_no_short_steps(self):
        result = self.assert_gain({**DISC, "hs/Source": gaussian(1e-4, "0.4*sin(3*t)")}, 1, ranks=2)
        self.assertLess(result.summary["steps"], 12)

    def test_top_hat(self):
        self.assert_gain({**DISC, "hs/Source": "if(hypot(x - 0.2, y) < 0.02, 2500, 0)"}, math.pi)

    def test_source_in_3d(self):
        self.assert_gain({**DISC, "Dimension": 3, "time/End time": 0.1,
                          "hs/Source": "exp(-((x - 0.2)^2 + y^2 + z^2)/1e-6)*1e9"},
                         0.1 * math.pi**1.5)

    def test_jet(self):
        self.assert_gain({**WELL, FLUX: "exp(-((atan2(y, x) - 1)/1e-3)^2)*2e3"}, math.sqrt(math.pi))

    def test_narrow_dirichlet_value(self):
        # Only the mean value, 1, drives a net flux. The radius changes by 1e-5.
        self.assert_gain({**WELL, "hs/Fixed boundary condition": "dirichlet", "time/End time": 1e-5,
                          FLUX: "(abs(atan2(y, x) - 1) < 1e-3)*pi*1e3"},
                         2e-5 * math.pi / math.log(2), relative=1e-4)

    def test_what_cannot_be_resolved_is_reported_once(self):
        result = self.launch(None, {**DISC, "time/Step size": 0.01, "time/End time": 0.02,
                                    "time/Order": 1, "hs/Source": "1 + sin(1e6*x)"})
        self.assertEqual(result.stderr.count("Warning:"), 1)
        self.assertIn('Source": the formula varies too fast near (', result.stderr)


class InTime(Gain):
    def test_box_pulse(self):
        self.assert_gain({**WELL, FLUX: "(t > 0.3 & t < 0.30001)*1e5"}, math.pi)

    def test_gaussian_pulses(self):
        # One step may miss the area by Tolerance * diameter * length, or 1.6e-4.
        for width in (1e-3, 1e-5):
            self.assert_gain({**WELL, FLUX: f"exp(-((t - 0.3)/{width})^2)/{width}/pi^1.5"}, 1,
                             relative=1.6e-4)

    def test_periodic_pulses(self):
        self.assert_gain({**WELL, FLUX: "(fmod(t, 0.1) < 1e-3)*100/pi"}, 1)

    def test_small_jump_on_a_slope(self):
        self.assert_gain({**WELL, FLUX: "(t + 0.01*(t > 0.37))/pi"}, 0.5063)

    def test_smooth_data_that_keep_the_speed_are_no_jump(self):
        summary = self.launch(None, {**VARYING_MEDIUM, "Error control/Aim": 1e-7}).summary
        self.assertLess(summary["steps"] + summary["rejected_steps"], 12)
        self.assertLess(summary["error_boundary"], 1e-6)

    @needs_gmsh
    def test_pulse_of_one_group(self):
        self.assert_gain({FLUX: "(group == 1 ? (t > 0.2 & t < 0.2001)*2e3 : 0)/(2*pi*R)"}, 0.2,
                         prm="wells.prm")

    def test_pulse_of_the_forcing(self):
        # R^2 falls at the rate 2, and the pulse adds 0.1 to R at t = 0.1.
        self.assert_gain({**DISC, "Model/Name": "curvature flow", "time/End time": 0.2,
                          "Model/Curvature flow/Forcing": "(t > 0.1 & t < 0.100001)*1e5"},
                         math.pi * ((math.sqrt(0.8) + 0.1)**2 - 1.2))
