"""Implicit surface tension, against linear theory and conservation."""

import math

from support import ProgramTest


def linear_growth(mode, sigma, end_time):
    """The factor by which a mode grows on a unit bubble, for Q = 2 pi and a rim of radius 4."""
    n_steps = 2000
    exponent = 0
    for step in range(n_steps):
        radius = math.sqrt(1 + 2 * (step + 0.5) * end_time / n_steps)
        drive = 1 / radius - sigma * (mode**2 - 1) / radius**2
        rate = -1 / radius**2 + mode / radius * math.tanh(mode * math.log(4 / radius)) * drive
        exponent += rate * end_time / n_steps
    return math.exp(exponent)


def amplitude(points, mode):
    """The coefficient of cos(mode theta) in the radius, by the trapezoidal rule."""
    polar = sorted((math.atan2(y, x), math.hypot(x, y)) for x, y in points)
    angles = [angle for angle, _ in polar]
    spans = [(after - before) % (2 * math.pi) / 2
             for before, after in zip(angles[-1:] + angles, angles[1:] + angles[:1])]
    mean = sum(span * radius for span, (_, radius) in zip(spans, polar)) / (2 * math.pi)
    return sum(span * (radius - mean) * math.cos(mode * angle)
               for span, (angle, radius) in zip(spans, polar)) / math.pi


class SurfaceTension(ProgramTest):
    def test_a_blob_relaxes_with_every_solver(self):
        for method, ranks in (("direct", 1), ("multigrid", 2)):
            with self.subTest(method):
                result = self.launch("relaxing-blob.prm", {"Linear solver/Method": method},
                                     ranks=ranks)
                self.assertAlmostEqual(self.largest_x(result.points), 1.07868, delta=2e-5)
                self.assertLessEqual(result.summary["steps"], 40)
                self.assertLess(abs(result.growth), 3e-5)

    @staticmethod
    def largest_x(points):
        """The apex of the parabola through the rightmost node and its neighbours."""
        i = points.index(max(points))
        (x0, y0), (x1, y1), (x2, y2) = points[i - 1], points[i], points[(i + 1) % len(points)]
        left, right = (x1 - x0) / (y1 - y0), (x2 - x1) / (y2 - y1)
        bend = (right - left) / (y2 - y0)
        return x1 - (left + bend * (y1 - y0))**2 / (4 * bend)

    def test_modes_of_a_bubble_grow_and_decay_as_linear_theory_says(self):
        for mode, sigma in ((5, 0.01), (6, 0.05)):
            with self.subTest(mode=mode):
                result = self.launch(None, {
                    "moving/Shape": "polar", "moving/Radius": f"1 + 0.002*cos({mode}*theta)",
                    "fixed/Shape": "ball", "fixed/Radius": 4, "hs/Fixed boundary value": -0.25,
                    "hs/Surface tension": sigma, "time/End time": 0.5, "time/Tolerance": 1e-7,
                    "Geometry/Cells per turn": 48})
                self.assert_close(amplitude(result.points, mode) / 0.002,
                                  linear_growth(mode, sigma, 0.5), 0.01)

    def test_a_triangle_relaxes_to_a_disc(self):
        summary = self.launch(None, {
            "moving/Shape": "polygon", "moving/Points": "0,0; 1,0; 0,1", "time/End time": 0.5,
            "hs/Surface tension": 0.1}).summary
        self.assert_close(summary["enclosed_volume"], 0.5, 1e-3)
        self.assert_close(summary["boundary_measure"], math.sqrt(2 * math.pi), 1e-3)

    def test_a_3d_blob_relaxes_to_a_ball_of_the_same_volume(self):
        result = self.launch(None, {
            "Dimension": 3, "moving/Shape": "level set",
            "moving/Expression": "(x/1.25)^2 + y^2 + (z/0.8)^2 - 1", "hs/Surface tension": 1,
            "Geometry/Cells per turn": 16, "time/Tolerance": 1e-4})
        self.assertLess(max(abs(radius - 1) for radius in result.radii), 2e-3)
        self.assertLess(abs(result.growth), 1e-3)
