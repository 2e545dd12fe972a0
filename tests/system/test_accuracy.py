"""Error control/Accuracy and Aim, against exact solutions."""

import curves
from gallery import CURVATURE, DEFAULTS, DISC, DISTANT_RIM, EXACT, TURNING, ripple
from support import ProgramTest

ACCURACY = "Error control/Accuracy"


class Accuracy(ProgramTest):
    def assert_met(self, prm, settings, accuracy, truth=None, **keywords):
        """Returns the nodes times the solves."""
        result = self.launch(prm, {**settings, ACCURACY: accuracy}, **keywords)
        allowed = accuracy * curves.diameter(result.points)
        error = (result.statistics[-1]["error_boundary"] if truth is None else
                 curves.distance(curves.of_result(result), truth))
        self.assertLessEqual(error, allowed)
        self.assertLessEqual(result.summary["estimated_error"], allowed)
        self.assertEqual(len(result.statistics), result.summary["steps"] + 1)
        return result.summary["n_dofs"] * result.summary["extension_solves"]

    def test_it_is_met_and_a_looser_request_is_less_work(self):
        shrinking = {**DISC, **CURVATURE, "time/End time": 0.3, EXACT: "x^2 + y^2 - 1 + 2*t"}
        for prm, settings in (("ellipse-study.prm", DEFAULTS), (None, shrinking)):
            with self.subTest(prm):
                work = [self.assert_met(prm, settings, accuracy) for accuracy in (1e-3, 1e-6, 1e-9)]
                self.assertLess(work[0], work[1] / 2)
                self.assertLess(work[1], work[2] / 2)

    def test_on_two_ranks_under_a_flow(self):
        self.assert_met(None, TURNING, 1e-7, ranks=2)

    def test_at_rest(self):
        self.assert_met("bernoulli-interior.prm", {}, 1e-8, curves.of_map(lambda w: 0.7 * w))

    def test_on_an_unstable_front(self):
        self.assert_met(None, ripple(10), 3e-7, curves.of_peer("ripple-10"))

    def test_rough_fingers_have_no_outliers(self):
        # Among these, Gmsh stalls on a first mesh, and on a later one.
        for aim in (6e-5, 1.3e-4, 3e-4, 1e-3):
            with self.subTest(aim=aim):
                result = self.launch(None, {**DISTANT_RIM, "Error control/Aim": aim,
                                            "Error control/Estimate": "false"})
                error = curves.distance(curves.of_result(result), curves.of_peer("far-rim"))
                self.assertLess(error, 3 * aim * curves.diameter(result.points))

    def test_in_3d(self):
        self.assert_met("curvature-3d.prm", {}, 1e-6)
