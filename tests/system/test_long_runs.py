"""Remeshing."""

import math

from support import ProgramTest


class Remeshing(ProgramTest):
    def test_a_blob_grows_a_hundredfold(self):
        result = self.launch("injection.prm", {"time/End time": 99 * math.sqrt(2)})
        self.assert_close(result.summary["enclosed_volume"], 100 * math.pi * math.sqrt(2), 1e-5)
        self.assertGreater(result.summary["remeshings"], 0)

    def test_a_3d_blob_grows_twentyfold(self):
        result = self.launch(None, {
            "Dimension": 3, "moving/Shape": "level set",
            "moving/Expression": "x^2/2 + y^2 + z^2 - 1", "hs/Source": 1,
            "time/End time": math.log(20), "time/Tolerance": 1e-4})
        self.assert_close(result.summary["enclosed_volume"], 80 / 3 * math.pi * math.sqrt(2), 1e-3)

    def test_a_ball_in_3d_stays_round_through_a_remeshing_on_two_ranks(self):
        summary = self.launch(None, {
            "Dimension": 3, "moving/Shape": "ball", "moving/Radius": 1, "fixed/Shape": "ball",
            "fixed/Radius": 0.8, "time/End time": 4, "Error control/Estimate": "false",
            "Exact solution/Level set": "(x^2 + y^2 + z^2)^1.5 - 1 - 1.92*t"}, ranks=2).summary
        self.assertGreater(summary["remeshings"], 0)
        self.assertLess(summary["error_boundary"], 1e-4)

    def test_fingers_keep_their_area_on_two_ranks(self):
        result = self.launch("quickstart.prm", {"Error control/Estimate": "false"}, ranks=2)
        self.assert_close(result.growth, 2 * math.pi * result.summary["time"], 1e-4)
        self.assertGreater(result.summary["remeshings"], 1)
