"""The checks that take many minutes each. Run this file after a build."""

import math
import unittest

from gallery import CASES
from support import needs_gmsh
from test_endings import place_after
from test_gallery import GalleryTest
from test_tori import TorusTest


class FinerRuns(GalleryTest):
    def test_the_gallery_against_much_finer_runs(self):
        self.assert_as_right_as_they_say([case for case in CASES if case.needs_finer_run])


@needs_gmsh
class FatTorus(TorusTest):
    def test_the_hole_of_a_fat_one_closes(self):
        result = self.torus(0.7, "singular")
        self.assert_close(result.summary["time"], 0.0817, 0.015)
        self.assertLess(math.hypot(*place_after("bends most near", result.stderr)), 0.06)


if __name__ == "__main__":
    unittest.main()
