"""3D shapes that are no stars: several parts, rings, walls and a second phase."""

import math

import numpy as np
from phase_cases import BOTH, rim
from support import ProgramTest, needs_gmsh
from topology_cases import CHANGING, kinds_of
from wall_cases import CURVATURE, EXACT, NO_ESTIMATE, box, level_set

ROUGH = {"Dimension": 3, **NO_ESTIMATE, "time/Tolerance": 1e-3, "Output/Report": "false"}


def balls(*all_balls):
    """A level set of balls along the x axis, each (x, radius)."""
    return f"min({', '.join(f'hypot(x - {x}, hypot(y, z)) - {r}' for x, r in all_balls)})"


@needs_gmsh
class AnyShape(ProgramTest):
    def first_volume(self, settings):
        result = self.launch(None, {**ROUGH, **CURVATURE, **settings, "time/Maximum steps": 0},
                             ["--overwrite"], code=2)
        self.assertNotIn("Warning", result.stderr)
        return result.summary["domain_volume"]

    def test_a_star_that_rays_do_not_resolve_starts_with_its_volume(self):
        rod = level_set("x^2/4 + ((y - 0.1*x^2)^2 + z^2)/0.16 - 1", "auto")
        self.assert_close(self.first_volume(rod), 4 / 3 * math.pi * 2 * 0.16, 1e-4)

    def test_a_ring_swells(self):
        result = self.launch(None, {
            **ROUGH, **level_set("(hypot(x, y) - 1)^2 + z^2 - 0.25", "auto"), "hs/Lambda": 1,
            "time/End time": 0.1, EXACT: "hypot(hypot(x, y) - 1, z) - 0.5 - t"})
        self.assertLess(result.summary["error_boundary"], 2e-3)

    def test_balls_vanish_in_turn(self):
        result = self.launch(None, {
            **ROUGH, **CURVATURE, **CHANGING, "time/Tolerance": 1e-4, "time/End time": 0.06,
            **level_set(balls((0, 1), (2, 0.4)), "auto")}, ranks=2)
        self.assertEqual(kinds_of(result), ["vanish"])
        self.assertAlmostEqual(result.events[0]["time"], 0.04, delta=1e-4)
        self.assertLess(max(abs(radius - math.sqrt(0.76)) for radius in result.radii), 1e-3)

    def test_a_part_vanishes_on_a_wall(self):
        floor = box("-3, -2, 0; 2, 2, 2")
        for x, side, extra in ((0, "inside", {}), (2, "outside", {}), (0, "inside", BOTH)):
            with self.subTest(x=x, side=side, extra=extra):
                result = self.launch(None, {
                    **ROUGH, **CURVATURE, **CHANGING, **extra, **floor, "time/End time": 0.05,
                    **level_set(balls((-1.7, 0.8), (x, 0.4)), side)}, ["--overwrite"])
                self.assert_one_ball_is_left(result, 0.04, -1.7, math.sqrt(0.44))

    def test_a_bubble_vanishes_on_a_curved_wall(self):
        # It meets the wall squarely, and is a lens by the formula of two spheres.
        size, wall = 0.3, 2
        apart = math.hypot(size, wall)
        aslant = apart / math.sqrt(2)
        bubble = f"hypot(hypot(x - {aslant}, y + {aslant}), z) - {size}"
        result = self.launch(None, {
            **ROUGH, **CURVATURE, **CHANGING, **rim(wall), "time/End time": 0.05,
            **level_set(f"min({balls((0, 0.8))}, {bubble})", "outside")})
        lens = (math.pi * (wall + size - apart)**2 / (12 * apart)
                * (apart**2 + 2 * apart * (wall + size) - 3 * (wall - size)**2))
        self.assert_close(min(rows[0]["volume"] for rows in result.components), lens, 2e-3)
        self.assert_one_ball_is_left(result, None, 0, math.sqrt(0.44))

    def assert_one_ball_is_left(self, result, time, x, radius):
        self.assertEqual(kinds_of(result), ["vanish"])
        if time:
            self.assertAlmostEqual(result.events[0]["time"], time, delta=3e-4)
        self.assertLess(max(abs(math.dist(point, (x, 0, 0)) - radius) for point in result.points),
                        2e-3)

    def test_a_bubble_on_a_floor_grows_through_a_remeshing(self):
        result = self.launch(None, {
            **ROUGH, "moving/Shape": "ball", "moving/Radius": 1, "moving/Domain side": "outside",
            **box("-2, -2, 0; 2, 2, 2"), "hs/Fixed boundary value": 0, "hs/Lambda": -1,
            "time/End time": 0.75})
        self.assertGreater(result.summary["remeshings"], 0)
        # The steps and the remeshing may each take the tolerance, of a diameter of 3.5.
        self.assertLess(max(abs(radius - 1.75) for radius in result.radii), 2 * 1e-3 * 3.5)
        self.assertEqual(min(z for _, _, z in result.points), 0)

    def test_a_front_between_two_fluids_goes_down_a_duct(self):
        result = self.launch(None, {
            **ROUGH, **BOTH, **level_set("x - 0.5"), **box("0, 0, 0; 3, 1, 1"),
            "hs/Fixed boundary value": "-nx", "hs/Second phase/Mobility": 3,
            "hs/Surface tension": 0.1, "time/End time": 1.8}, ranks=2)
        self.assertGreater(result.summary["remeshings"], 0)
        self.assertLess(abs(np.array(result.points)[:, 0] - 2.3).max(), 1e-3)

    def test_a_remeshing_beyond_the_tolerance_is_told(self):
        result = self.launch(None, {
            **ROUGH, "moving/Shape": "ball", "moving/Radius": 1, "hs/Lambda": 1,
            "Discretization/Degree": 2, "Geometry/Mesh size": 0.8, "Geometry/Cells per turn": 0,
            "time/Tolerance": 1e-6, "time/Step size": 0.5, "time/End time": 4})
        self.assertIn("more than the Tolerance", result.summary["warning"])

    def test_bad_input(self):
        self.assert_refused(None, {**ROUGH, **level_set("z - 5", "outside"), **rim(1)},
                            "No part of this shape bounds the domain")
        self.assert_refused(None, {
            **ROUGH, **level_set("(hypot(x, y) - 1)^2 + z^2 - 0.1", "auto"), **rim(1.2)},
            "crosses the fixed boundary", "Domain side")
