"""The checks that take many minutes each. Run this file after a build."""

import math
import unittest

from gallery import CASES
from support import ProgramTest, needs_gmsh
from test_endings import place_after
from test_gallery import GalleryTest
from test_tori import TorusTest
from topology_cases import kinds_of


class FinerRuns(GalleryTest):
    def test_the_gallery_against_much_finer_runs(self):
        self.assert_as_right_as_they_say([case for case in CASES if case.needs_finer_run])


@needs_gmsh
class FatTorus(TorusTest):
    def test_the_hole_of_a_fat_one_closes(self):
        result = self.torus(0.7, "singular")
        self.assert_close(result.summary["time"], 0.0817, 0.015)
        self.assertLess(math.hypot(*place_after("bends most near", result.stderr)), 0.06)


class Digits(ProgramTest):
    def test_six_in_3d(self):
        self.assertLess(self.launch("benchmark/digits-3d.prm").summary["error_boundary"], 1e-6)


class ManyEvents(ProgramTest):
    most_seconds = 3000

    def test_a_hundred_particles_ripen_to_one(self):
        result = self.launch("benchmark/particles.prm", ranks=2)
        self.assertEqual(kinds_of(result), ["vanish"] * 99)
        self.assertLess(abs(result.growth), 1e-4 * result.summary["enclosed_volume"])


@needs_gmsh
class NoStars(ProgramTest):
    most_seconds = 3000

    def test_a_ring_swells_to_three_times_its_volume(self):
        result = self.launch("benchmark/ring.prm")
        self.assert_close(result.summary["enclosed_volume"], 3 * 2 * math.pi**2 * 0.3**2, 1e-3)
        self.assertLess(result.summary["error_boundary"], 1e-3)

    def test_a_bent_rod_becomes_a_ball_of_its_volume(self):
        result = self.launch("bent-rod.prm")
        center = [result.components[0][-1][axis] for axis in "xyz"]
        radius = (1.5 * 0.5**2)**(1 / 3)
        self.assert_close(result.summary["enclosed_volume"], math.pi / 2, 1e-3)
        self.assertLess(max(abs(math.dist(point, center) - radius) for point in result.points),
                        1e-3)


if __name__ == "__main__":
    unittest.main()
