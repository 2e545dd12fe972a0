"""Tables, traced outlines and level sets give the shape that their author meant."""

import math

from support import ProgramTest, needs_gmsh

FLOW = {"Model/Name": "curvature flow", "Error control/Estimate": "false", "time/End time": 1e-3}


def naca(x, side, last_coefficient):
    """A point of the NACA 0012."""
    return x, side * 0.6 * (0.2969 * x ** 0.5 - 0.126 * x - 0.3516 * x ** 2 + 0.2843 * x ** 3
                            - last_coefficient * x ** 4)


def rows(points):
    return "".join(f" {x:.5f} {y:.5f}\n" for x, y in points)


class Shapes(ProgramTest):
    def flow(self, shape, table, settings=None, **keywords):
        return self.launch(None, {**FLOW, "moving/Shape": shape, **(settings or {}),
                                  "moving/Points file": self.write("points.txt", table)},
                           ["--overwrite"], **keywords)

    def test_a_table_from_pandas(self):
        angles = [2 * math.pi * k / 24 for k in range(24)]
        points = [(3 - math.cos(angle), 1 - math.sin(angle)) for angle in angles]
        for table in (",0,1\n" + "".join(f"{i},{x},{y}\n" for i, (x, y) in enumerate(points)),
                      "0,1\n" + "".join(f"{x},{y}\n" for x, y in points)):
            self.assert_close(self.flow("polygon", table).statistics[0]["enclosed_volume"],
                              12 * math.sin(math.pi / 12), 1e-10)

    def test_an_unclear_table_is_refused_with_its_file_and_line(self):
        table = self.write("errors.csv", "Sample 3\nx_err,y_err,a,b\n1,1,0,0\n2,1,1,0\n2,2,1,1\n")
        self.assert_refused(None, {**FLOW, "moving/Shape": "polygon", "moving/Points file": table},
                            "errors.csv, line 2", "x_err")

    def test_a_tip_is_never_dropped_as_a_heading(self):
        octagon = "1 1\n0 2\n-1 2\n-2 1\n-2 -1\n-1 -2\n0 -2\n1 -1\n"
        ring = rows((3 - math.cos(angle / 2), 1 - math.sin(angle / 2)) for angle in range(1, 12))
        for table in ("8 0\n" + octagon, "0 1\n" + ring.replace("0 ", "1 ").replace("0\n", "1\n")):
            self.assert_refused(None, {**FLOW, "moving/Shape": "polygon",
                                       "moving/Points file": self.write("tip.txt", table)},
                                "tip.txt, line 1", "could be a point")
        self.assert_close(self.flow("polygon", "x y\n8 0\n" + octagon)
                          .statistics[0]["enclosed_volume"], 17, 1e-10)

    def test_coordinates_among_other_columns(self):
        for table in ("x_front,y_front,time,speed\n0,0,1,5\n2,0,2,6\n2,1,3,5\n0,1,4,7\n",
                      "id,x,y\n1,-1,1\n2,-1,0\n3,1,0\n4,1,1\n"):
            start = self.flow("polygon", table).statistics[0]
            self.assert_close(start["enclosed_volume"], 2, 1e-10)

    def test_what_is_no_point_or_no_coordinate(self):
        for table, line in ((",x,y\n0,0,0\n1,2,0\n2,2,2\n3,0,2\nmean,1,1\n", 6),
                            ("id,x\n1,0.5\n2,3.5\n3,3.5\n4,0.2\n", 1),
                            ("deg,radius\n0,1\n120,2\n240,1\n", 1)):
            self.assert_refused(None, {**FLOW, "moving/Shape": "polygon",
                                       "moving/Points file": self.write("bad.csv", table)},
                                f"bad.csv, line {line}")

    def test_a_saw_keeps_its_teeth(self):
        saw = [(0, 0), (4, 0)] + [(4 - 0.1 * i, 1 + 0.1 * (i % 2)) for i in range(41)]
        result = self.flow("polygon", rows(saw), {"time/End time": 1e-12, "time/Step size": 1e-12})
        self.assert_close(result.statistics[0]["boundary_measure"], 6 + 4 * math.sqrt(2), 1e-10)

    def test_endless_strips_far_from_a_shape_only_warn(self):
        result = self.launch(None, {**FLOW, "moving/Shape": "level set",
                                    "moving/Expression": "x^2 + y^2 - 1 + 0.1*sin(3*x)*exp(y)"})
        self.assertEqual(result.stderr.count("Warning"), 1)
        self.assertIn("has no end", result.stderr)
        self.assert_close(result.statistics[0]["enclosed_volume"], math.pi, 0.01)

    def test_the_layouts_of_an_airfoil(self):
        stations = [(1 - math.cos(math.pi * k / 30)) / 2 for k in range(31)]
        for last in (0.1015, 0.1036):  # an open and a closed trailing edge
            area = 1.2 * (0.2969 / 1.5 - 0.126 / 2 - 0.3516 / 3 + 0.2843 / 4 - last / 5)
            upper, lower = ([naca(x, side, last) for x in stations] for side in (1, -1))
            for shape, table in (
                    ("polygon", "NACA 0012\n" + rows(upper[::-1] + lower[1:])),
                    ("spline", "NACA 0012\n 31. 31.\n\n" + rows(upper) + "\n" + rows(lower))):
                with self.subTest(last=last, shape=shape):
                    result = self.flow(shape, table, {"time/End time": 1e-6})
                    self.assert_close(result.statistics[0]["enclosed_volume"], area, 3e-3)

    def test_a_traced_disc_shrinks_like_a_disc(self):
        half_widths = {y: round(math.sqrt(25 ** 2 - (y + 0.5) ** 2)) for y in range(-25, 25)}
        right = [(width, y + step) for y, width in half_widths.items() for step in (0, 1)]
        area = 2 * sum(half_widths.values())
        result = self.flow("polygon", rows(right + [(-x, y) for x, y in right[::-1]]),
                           {"time/End time": 100})
        self.assert_close(result.statistics[0]["enclosed_volume"], area, 1e-6)
        self.assertLess(result.summary["n_cells"], 300)
        for radius in result.radii:
            self.assertAlmostEqual(radius, math.sqrt(area / math.pi - 200), delta=0.05)

    def test_distant_bubbles(self):
        result = self.launch(None, {
            **FLOW, "time/End time": 0.1, "moving/Shape": "level set",
            "moving/Expression": "min(hypot(x - 500, y) - 1, hypot(x + 500, y) - 0.8)"})
        self.assert_close(result.summary["enclosed_volume"], (1.64 - 0.4) * math.pi, 1e-4)
        self.assertNotIn("Warning", result.stdout + result.stderr)

    @needs_gmsh
    def test_a_second_ball_is_meshed_too(self):
        summary = self.launch(None, {
            **FLOW, "Dimension": 3, "moving/Shape": "level set", "time/End time": 0.001,
            "moving/Expression": "min(x^2 + y^2 + z^2, (x - 10)^2 + y^2 + z^2) - 1"}).summary
        self.assertEqual(summary["n_components"], 2)
        self.assert_close(summary["enclosed_volume"], 8 / 3 * math.pi * 0.996**1.5, 1e-4)

    def test_a_doubt_reaches_the_terminal_the_summary_and_the_report(self):
        settings = {**FLOW, "moving/Shape": "level set", "moving/Expression": "(x^2 + y^2 - 1)^3"}
        phrase = "may have been missed"
        check = self.launch(None, settings, ["--check"], output="check")
        self.assertEqual((check.stdout + check.stderr).count(phrase), 1)
        result = self.launch(None, {**settings, "Error control/Estimate": "true"}, ranks=2)
        self.assertEqual((result.stdout + result.stderr).count(phrase), 1)
        for name in ("summary.json", "report.html"):
            self.assertIn(phrase, (result.directory / name).read_text())
