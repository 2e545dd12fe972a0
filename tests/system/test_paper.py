"""The published method on the paper's examples."""

import math

from support import ProgramTest

BERNOULLI_AREA = 0.3850985


class Examples(ProgramTest):
    def test_example_1_gains_nearly_two_pi(self):
        result = self.launch("paper/example1.prm")
        self.assert_close(result.growth, 2 * math.pi, 0.06)
        self.assertEqual((result.summary["steps"], result.summary["time"]), (20, 2))

    def test_example_2_has_the_published_error(self):
        error = self.launch("paper/example2.prm").summary["error_boundary"]
        self.assertTrue(0.02 < error < 0.05, error)

    def test_example_3_reaches_one_shape_from_three_starts(self):
        for start in ("circle", "square", "rectangle"):
            with self.subTest(start):
                summary = self.launch(f"paper/example3-{start}.prm").summary
                self.assert_close(summary["enclosed_volume"], BERNOULLI_AREA, 0.02)

    def test_example_4_is_slowed_by_epsilon(self):
        result = self.launch("paper/example4.prm", code=2)
        self.assertEqual(result.summary["status"], "collision")
        rows = result.statistics
        self.assertAlmostEqual(rows[1000]["time"], 0.5)
        self.assertAlmostEqual(rows[1000]["enclosed_volume"], 2.17, delta=0.05)
        self.assertGreater(rows[-1]["time"], 0.9)


class Studies(ProgramTest):
    def test_hele_shaw_is_of_first_order_until_epsilon_limits_it(self):
        rows = self.launch("paper/hele-shaw-study.prm", {"Study/Epsilons": "1e-4, 0.1"}).study
        for row in rows[1:4]:
            self.assertAlmostEqual(row["order_boundary"], 1, delta=0.2)
            self.assertGreater(row["order_h1"], 0.8)
        self.assertLess(rows[7]["order_boundary"], 0.3)

    def test_hele_shaw_is_of_first_order_in_3d(self):
        rows = self.launch("hele-shaw-3d.prm", {
            "time/Scheme": "classic", "time/Epsilon": 1e-4, "time/Step size": 0.1,
            "Geometry/Mesh size": 0.25, "Geometry/Cells per turn": 0, "Study/Levels": 3,
            "time/End time": 0.4}).study
        self.assertAlmostEqual(rows[2]["order_boundary"], 1, delta=0.2)

    def test_curvature_flow_is_of_first_order_until_epsilon_limits_it(self):
        rows = self.launch("paper/curvature-study-100.prm",
                           {"Study/Epsilons": "1e-3, 0.1", "Study/Levels": 4}).study
        self.assertGreater(rows[0]["error_boundary"] / rows[3]["error_boundary"], 2**3)
        self.assertLess(rows[7]["order_boundary"], 0.3)

    def test_an_unstable_run_is_a_row_and_the_study_goes_on(self):
        rows = self.launch("paper/curvature-study-100.prm", {
            "Study/Epsilons": "1e-4, 1", "Study/Levels": 1, "Geometry/Mesh size": 0.1,
            "time/Step size": 0.02}).study
        self.assertEqual([row["status"] for row in rows], ["mesh failure", "finished"])
        self.assertIsNone(rows[0]["error_boundary"])


class Propositions(ProgramTest):
    def test_the_stationary_shape_does_not_depend_on_epsilon(self):
        radii = []
        for epsilon in (0.3, 0.03):
            result = self.launch("paper/example3-circle.prm", {
                "fixed/Shape": "ball", "fixed/Radius": 0.3, "fixed/Points": "",
                "hs/Lambda": -3.9152303779, "Discretization/Degree": 4,
                "Geometry/Mesh size": 0.1, "time/Epsilon": epsilon, "time/Step size": 0.005})
            radii.append(math.sqrt(result.summary["enclosed_volume"] / math.pi))
        self.assertAlmostEqual(radii[0], radii[1], delta=1e-5)
        self.assertAlmostEqual(radii[0], 0.5, delta=1e-3)
