"""Tori from a mesh file under curvature flow. The reference values are from the
axisymmetric flow of their cross sections."""

from support import needs_gmsh
from test_endings import CURVATURE, EndingTest


class TorusTest(EndingTest):
    def torus(self, tube, status):
        script = self.write("torus.geo", f"""SetFactory("OpenCASCADE");
            Torus(1) = {{0, 0, 0, 1, {tube}}};
            Mesh.MeshSizeMax = 0.4;
            """)
        return self.ending(None, {**CURVATURE, "Dimension": 3, "Geometry/Mesh file": script,
                                  "time/Tolerance": 1e-4}, status)


@needs_gmsh
class Tori(TorusTest):
    def test_a_thin_one_shrinks_to_a_circle(self):
        result = self.torus(0.5, "vanished")
        self.assert_close(result.summary["time"], 0.1366, 0.01)
        self.assertIn("a circle of radius 0.83 ", result.stderr)
