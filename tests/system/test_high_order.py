"""The scheme `extrapolated` against exact solutions."""

import math

from support import ProgramTest

DISC = {"moving/Shape": "ball", "moving/Radius": 1, "Model/Name": "curvature flow"}
FINER = {"Geometry/Mesh size": 0.2, "time/Step size": 0.1}


class Orders(ProgramTest):
    def assert_order(self, prm, degree, settings):
        rows = self.launch(prm, {"Discretization/Degree": degree, "Remeshing/Enabled": "false",
                                 "Geometry/Cells per turn": 0, "Study/Levels": 3, **settings}).study
        self.assertGreaterEqual(rows[-1]["order_boundary"], degree + 0.6, rows)

    def test_hele_shaw_ellipse(self):
        for degree in (1, 2, 3):
            with self.subTest(degree=degree):
                self.assert_order("ellipse-study.prm", degree, FINER)

    def test_curvature_flow_of_an_ellipse(self):
        for degree in (1, 2, 3):
            with self.subTest(degree=degree):
                self.assert_order("curvature-study.prm", degree, FINER)

    def test_curvature_flow_of_a_disc(self):
        for degree in (1, 2, 3):
            with self.subTest(degree=degree):
                self.assert_order(None, degree, {
                    **DISC, "Geometry/Mesh size": 0.3, "time/End time": 0.375,
                    "time/Step size": 0.0375, "Exact solution/Level set": "x^2 + y^2 - 1 + 2*t"})

    def test_hele_shaw_ellipsoid(self):
        self.assert_order("hele-shaw-3d.prm", 2, {"Geometry/Mesh size": 0.6, "time/Step size": 1/3})

    def test_curvature_flow_of_a_ball(self):
        self.assert_order("curvature-3d.prm", 2,
                          {"Geometry/Mesh size": 0.6, "time/Step size": 0.0625})


class Accuracy(ProgramTest):
    def test_six_digits_with_few_nodes(self):
        summary = self.launch("benchmark/accuracy.prm").summary
        self.assertLess(summary["error_boundary"], 1e-6)
        self.assertLessEqual(summary["n_dofs"], 5000)

    def test_ten_digits(self):
        self.assertLess(self.launch("benchmark/digits-2d.prm").summary["error_boundary"], 1e-10)

    def test_eight_digits(self):
        summary = self.launch("ellipse-study.prm", {
            "Study/Levels": 1, "Discretization/Degree": 8, "time/Order": 7,
            "time/Step size": 0.1, "Geometry/Mesh size": 0.25}).summary
        self.assertLess(summary["error_boundary"], 1e-8)

    def test_the_defaults_give_five_digits(self):
        area = self.launch("injection.prm").summary["enclosed_volume"]
        self.assert_close(area, math.pi * (2 + math.sqrt(2)), 1e-5)

    def test_a_tighter_tolerance_cuts_the_error(self):
        errors = [abs(self.launch("injection.prm", {"time/Tolerance": tolerance}).growth
                      - 2 * math.pi) for tolerance in (1e-3, 1e-5, 1e-7, 1e-9)]
        for loose, tight in zip(errors, errors[1:]):
            self.assertLess(tight, loose / 10)

    def test_the_star_loses_area_at_two_pi(self):
        summary = self.launch("star.prm").summary
        self.assertAlmostEqual(summary["enclosed_volume"], math.pi * (8 / 27**0.5 - 1), delta=1e-4)
        self.assertLessEqual(summary["steps"], 150)

    def test_data_that_switch_off_are_noticed(self):
        for moment in (0.3, 0.57, 0.98):
            with self.subTest(moment):
                result = self.launch("injection.prm", {
                    "hs/Fixed boundary value": f"if(t < {moment}, 1, 0)", "time/End time": 1})
                self.assert_close(result.growth, math.pi * moment, 1e-3)

    def test_a_source_adds_its_integral(self):
        result = self.launch(None, {"moving/Shape": "ball", "moving/Radius": 1,
                                    "hs/Source": "x^2 + y^2", "time/End time": 0.5})
        # R' = R^3 / 4.
        self.assert_close(result.summary["enclosed_volume"], math.pi / 0.75, 1e-5)

    def test_a_background_flow_turns_an_ellipse_without_ripples(self):
        summary = self.launch(None, {
            "moving/Shape": "level set", "moving/Expression": "x^2/4 + 2*y^2 - 1",
            "hs/Background flow": "-y; x", "time/End time": math.pi,
            "Exact solution/Level set":
                "(x*cos(t) + y*sin(t))^2/4 + 2*(y*cos(t) - x*sin(t))^2 - 1"}).summary
        self.assertLess(summary["error_boundary"], 1e-5 * 4)
        self.assertLess(summary["steps"], 120)

    def test_corners_of_the_moving_boundary(self):
        ell = {"moving/Shape": "polygon", "moving/Points": "0,0; 2,0; 2,1; 1,1; 1,2; 0,2"}
        flow = self.launch(None, {**ell, "Model/Name": "curvature flow", "time/End time": 0.1})
        self.assert_close(flow.summary["enclosed_volume"], 3 - 0.2 * math.pi, 1e-3)
        source = self.launch(None, {**ell, "hs/Source": 1, "time/End time": 0.2})
        self.assert_close(source.summary["enclosed_volume"], 3 * math.exp(0.2), 1e-4)


class Steps(ProgramTest):
    def test_their_number_does_not_depend_on_the_mesh(self):
        for prm, settings in (("injection.prm", {}), ("relaxing-blob.prm", {}),
                              ("curvature-study.prm", {"time/Step size": "auto"})):
            with self.subTest(prm):
                coarse, fine = (self.launch(prm, {
                    **settings, "Study/Levels": 1, "Geometry/Cells per turn": 0,
                    "Geometry/Mesh size": size}).summary["steps"] for size in (0.2, 0.05))
                self.assertLessEqual(fine, 1.5 * coarse)

    def test_they_land_on_snapshot_times(self):
        rows = self.launch("injection.prm", {"Output/Interval": 0.3}).statistics
        for time in (0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2):
            self.assertLess(min(abs(row["time"] - time) for row in rows), 1e-14)

    def test_they_do_not_depend_on_the_units(self):
        def scaled(length, time):
            return self.launch("relaxing-blob.prm", {
                "moving/Radius": f"{length}*(1 + 0.2*cos(3*theta))", "fixed/Radius": 0.3 * length,
                "hs/Fixed boundary value": length / time, "time/End time": 0.5 * time,
                "hs/Surface tension": 0.1 * length**3 / time}).summary

        plain = scaled(1, 1)
        for length, time in ((1e-3, 1e-6), (1e3, 1e4)):
            summary = scaled(length, time)
            self.assertLessEqual(abs(summary["steps"] - plain["steps"]), 2)
            self.assert_close(summary["boundary_measure"] / length, plain["boundary_measure"], 1e-6)

    def test_a_boundary_at_rest_stays_at_rest(self):
        still = self.launch("injection.prm", {"hs/Fixed boundary value": 0})
        self.assertEqual(still.growth, 0)
        for settings in ({"Model/Name": "hele-shaw", "hs/Surface tension": 1},
                         {"Model/Curvature flow/Forcing": 1}):
            radii = self.launch(None, {**DISC, **settings}).radii
            self.assertLess(max(abs(radius - 1) for radius in radii), 1e-5)
