"""The shape, the model and the output of CONTRIBUTING.md do what it says."""

import math
import os
from pathlib import Path

from support import ROOT, ProgramTest
from wall_cases import AXISYMMETRIC, box, level_set

LIBRARY = Path(os.environ.get("COMOVING_BUILD", ROOT / "build")) / "tests/system/libcontributing.so"


class Contributing(ProgramTest):
    def test_a_rounded_box_moves_at_unit_speed(self):
        for dim in (2, 3):
            with self.subTest(dim=dim):
                result = self.launch(None, {
                    "Dimension": dim, "Additional shared libraries": LIBRARY,
                    "moving/Shape": "rounded box", "Model/Name": "sunlight",
                    "time/End time": 0.1, "Error control/Estimate": "false"})
                volume = (2 * math.gamma(1.25))**dim / math.gamma(1 + dim / 4)
                self.assert_close(result.statistics[0]["enclosed_volume"], volume, 1e-5)
                for x, *rest in result.points:
                    self.assert_close((x - 0.1)**4 + sum(y**4 for y in rest), 1, 10**(dim - 6))
                self.assert_close(float((result.directory / "width.txt").read_text()), 2, 1e-3)

    def test_a_model_that_knows_no_walls_slides_along_them(self):
        settings = {**level_set("x - 1 - 0.2*y^2"), **box("0, 0; 3, 1"), "time/End time": 0.5,
                    "Additional shared libraries": LIBRARY, "Model/Name": "sunlight"}
        result = self.launch(None, settings)
        self.assertLess(max(abs(x - 1.5 - 0.2 * y * y) for x, y in result.points), 1e-5)
        self.assert_refused(None, {**settings, **AXISYMMETRIC}, "Axisymmetric", "sunlight")
