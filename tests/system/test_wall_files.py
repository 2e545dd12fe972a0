"""Mesh files whose groups meet."""

import math

from support import ProgramTest, needs_gmsh
from wall_cases import (ANGLE, AXISYMMETRIC, CURVATURE, EXACT, NO_ESTIMATE, cap,
                        distance_to_circle)

OCC = 'SetFactory("OpenCASCADE");\n'

CHANNEL = OCC + """
Rectangle(1) = {0, -0.5, 0, 1, 1};
Physical Curve("bottom", 1) = {1}; Physical Curve("top", 2) = {3}; Physical Curve("inlet", 3) = {4};
Physical Surface(1) = {1};
Mesh.MeshSizeMax = 0.25;
"""

QUARTER = OCC + """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0};
Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1};
Curve Loop(1) = {1:3}; Plane Surface(1) = {1};
Physical Curve("floor") = {1}; Physical Curve("axis") = {3};
Physical Surface(1) = {1};
Mesh.MeshSizeMax = 0.25;
"""

# The part of the disc of radius 1.5 around (1.2, 0) that is within 1.4 of the origin.
LENS = OCC + """
x = 1.15/2.4; y = Sqrt(1.96 - x^2);
Point(1) = {x, -y, 0}; Point(2) = {x, y, 0}; Point(3) = {0, 0, 0}; Point(4) = {1.2, 0, 0};
Circle(1) = {1, 3, 2}; Circle(2) = {2, 4, 1};
Curve Loop(1) = {1, 2}; Plane Surface(1) = {1};
Physical Curve("wall") = {2};
Physical Surface(1) = {1};
Mesh.MeshSizeMax = 0.3;
"""

PIPE = OCC + """
Cylinder(1) = {0, 0, 0, 0, 0, 1, 1};
Physical Surface("wall", 1) = {1}; Physical Surface("inlet", 2) = {3};
Physical Volume(1) = {1};
Mesh.MeshSizeMin = 0.8; Mesh.MeshSizeMax = 0.8;
"""

NOZZLE = PIPE.replace("Cylinder(1) = {0, 0, 0, 0, 0, 1, 1}", "Cone(1) = {0, 0, 1, 0, 0, 1, 1, 2}")

DUCT = OCC + """
Box(1) = {0, 0, 0, 1, 1, 1};
Physical Surface("walls", 1) = {3:6}; Physical Surface("inlet", 2) = {1};
Physical Volume(1) = {1};
Transfinite Curve{:} = 4; Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{1};
"""


@needs_gmsh
class FileTest(ProgramTest):
    def mesh(self, script, groups):
        return {**NO_ESTIMATE, "Geometry/Mesh file": self.write("mesh.geo", script),
                "fixed/Groups": groups}


class Plane(FileTest):
    def test_plane_groups_go_on_and_have_their_own_angles(self):
        # At rest between angles of 60 and 120 degrees, the front is straight.
        result = self.launch(None, {
            **self.mesh(CHANNEL, "bottom, top, inlet"), ANGLE: "group == 1 ? 60 : 120",
            "hs/Fixed boundary value": "group == 3 && t < 2", "hs/Surface tension": 1,
            "time/End time": 5}, ranks=2)
        self.assertLess(max(abs(x - 3 + y / math.sqrt(3)) for x, y in result.points), 1e-4)

    def test_a_drop_about_the_axis(self):
        result = self.launch(None, {
            **self.mesh(QUARTER, "floor, axis"), **AXISYMMETRIC, ANGLE: 50, "time/End time": 20,
            "hs/Fixed boundary value": 0, "hs/Surface tension": 1})
        radius, height = cap(50, 3)
        self.assertLess(distance_to_circle(result.points, (0, height), radius), 1e-4)

    def test_a_curved_wall_goes_on_only_as_a_shape(self):
        settings = {**self.mesh(LENS, "wall"), "hs/Fixed boundary value": 0, "hs/Source": 1,
                    "hs/Surface tension": 1, "time/End time": 0.3}
        stopped = self.launch(None, settings, code=2)
        self.assertIn("Give the fixed boundary a Shape", stopped.summary["message"])

        result = self.launch(None, {**settings, "fixed/Shape": "ball", "fixed/Radius": 1.5,
                                    "fixed/Center": "1.2, 0"})
        self.assert_close(result.growth, result.statistics[0]["domain_volume"] * math.expm1(0.3),
                          1e-4)
        ends = result.points[0], result.points[-1]
        self.assertLess(distance_to_circle(ends, (1.2, 0), 1.5), 1e-8)


class Space(FileTest):
    def test_drops_settle_to_their_caps(self):
        for angle in (30, 150):
            with self.subTest(angle):
                result = self.launch("drop-3d.prm", {
                    **NO_ESTIMATE, ANGLE: f"group == 1 ? {angle} : 90", "time/End time": 5,
                    "time/Tolerance": 1e-4})
                self.assertAlmostEqual(max(z for _, _, z in result.points), sum(cap(angle, 3)),
                                       delta=1e-2)

    def test_a_front_passes_along_the_edges_of_a_duct(self):
        settings = {**self.mesh(DUCT, "walls, inlet"), "Dimension": 3,
                    "hs/Dirichlet where": "group == 2", "hs/Fixed boundary value": "group == 2",
                    EXACT: "x - sqrt(1 + 2*t)"}
        self.launch(None, {**settings, "time/End time": 0.5}, ranks=2)
        result = self.launch(None, settings, ["--resume"], ranks=3)
        self.assertLess(result.summary["error_boundary"], 1e-4)

    def test_a_front_across_a_nozzle_needs_no_wall_in_its_middle(self):
        result = self.launch(None, {
            **self.mesh(NOZZLE, "wall, inlet"), **CURVATURE, "Dimension": 3,
            "time/End time": 1e-4, "fixed/Shape": "level set",
            "fixed/Expression": "max(x^2 + y^2 - z^2 - 1e-4, 20*(1 - z), 20*(z - 5))"})
        self.assertAlmostEqual(result.components[0][0]["volume"], 7 * math.pi / 3, delta=1e-2)

    def test_a_front_in_a_round_pipe_agrees_with_its_section(self):
        # Under curvature flow, the volume changes at the rate of the wall's pull.
        settings = {**CURVATURE, ANGLE: 70, "time/End time": 0.5}
        result = self.launch(None, {
            **self.mesh(PIPE, "wall, inlet"), **settings, "Dimension": 3,
            "fixed/Shape": "level set", "fixed/Expression": "max(x^2 + y^2 - 1, -z, z - 5)"})
        section = self.launch(None, {
            **settings, **AXISYMMETRIC, "moving/Shape": "level set", "moving/Expression": "y - 1",
            "moving/Domain side": "inside", "fixed/Shape": "box", "fixed/Points": "0, 0; 1, 5"},
            output="section")
        for extreme in (min, max):
            self.assertAlmostEqual(extreme(z for _, _, z in result.points),
                                   extreme(y for _, y in section.points), delta=3e-3)
        self.assertAlmostEqual(max(math.hypot(x, y) for x, y, _ in result.points), 1, delta=1e-8)
