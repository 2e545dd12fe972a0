"""A short tour of every path, cheap enough for deal.II's debug library."""

import math

from phase_cases import BOTH, INFLATED, NESTED_DISCS, STEFAN, rim, without_shapes
from support import ProgramTest, needs_gmsh
from topology_cases import CHANGING, kinds_of
from wall_cases import ANGLE, ARC, AXISYMMETRIC, CURVATURE, NO_ESTIMATE, box, level_set

COARSE = {"Geometry/Mesh size": 0.7, "Geometry/Cells per turn": 12}
QUICK = {**COARSE, **NO_ESTIMATE, "time/Tolerance": 1e-3, "Discretization/Degree": 2}


class Tour(ProgramTest):
    def test_classic_with_errors_and_algebraic_multigrid(self):
        summary = self.launch("paper/example2.prm", {
            "Geometry/Mesh size": 0.2, "time/End time": 0.1, "Linear solver/Method": "multigrid"},
            ranks=2).summary
        self.assertLess(summary["error_boundary"], 0.03)

    def test_surface_tension_with_each_solver_and_a_resumption(self):
        settings = {**COARSE, "time/Step size": 0.01, "Discretization/Degree": 2}
        self.launch("relaxing-blob.prm", {**settings, "time/End time": 0.01}, ranks=3)
        result = self.launch("relaxing-blob.prm", {
            **settings, "time/End time": 0.02, "Linear solver/Method": "multigrid"},
            ["--resume"], ranks=2)
        self.assertLess(abs(result.growth), 1e-4)

    def test_remeshing(self):
        result = self.launch(None, {
            **COARSE, "moving/Shape": "ball", "moving/Radius": 1, "hs/Source": "1 + 0*x",
            "time/End time": 3, "time/Tolerance": 1e-3, "Discretization/Degree": 2}, ranks=2)
        self.assertGreater(result.summary["remeshings"], 0)
        self.assert_close(result.summary["enclosed_volume"], math.pi * math.exp(3), 1e-2)

    def test_multistep_with_each_solver_through_a_resumption_and_a_remeshing(self):
        settings = {**COARSE, "moving/Shape": "ball", "moving/Radius": 1, "time/Tolerance": 1e-3,
                    "hs/Source": "1 + exp(-(x^2 + y^2)/1e-4)", "hs/Surface tension": 0.1,
                    "hs/Background flow": "1; (t > 0.5)", "time/Scheme": "multistep",
                    "Discretization/Degree": 2}
        self.launch(None, {**settings, "Linear solver/Method": "multigrid"}, ranks=2)
        result = self.launch(None, {**settings, "time/End time": 3}, ["--resume"], ranks=3)
        self.assertGreater(result.summary["remeshings"], 0)
        self.assert_close(result.summary["enclosed_volume"], math.pi * math.exp(3), 1e-2)

    def test_an_unstable_front_under_a_flow_with_accuracy(self):
        for scheme in ("auto", "extrapolated"):
            result = self.launch(None, {
                "moving/Shape": "ball", "moving/Radius": 1, "fixed/Shape": "ball",
                "fixed/Radius": 3, "hs/Fixed boundary value": "-1/3", "hs/Surface tension": 0.05,
                "hs/Background flow": "-y; x", "Geometry/Cells per turn": 0, "time/Scheme": scheme,
                "Geometry/Mesh size": 1, "Discretization/Degree": 5, "time/End time": 0.9,
                "Error control/Accuracy": 1e-2})
            self.assert_close(result.growth, 1.8 * math.pi, 1e-2)

    def test_steady(self):
        result = self.launch("bernoulli-interior.prm", {
            **COARSE, "Discretization/Degree": 2, "time/Tolerance": 1e-3})
        self.assert_close(result.summary["enclosed_volume"], 0.49 * math.pi, 1e-2)

    def test_an_arc_on_a_curved_wall(self):
        for scheme in ("auto", "extrapolated"):
            summary = self.launch(None, {
                **ARC, **COARSE, "time/Scheme": scheme, "time/End time": 0.05,
                "time/Tolerance": 1e-3, "Discretization/Degree": 2}, ranks=2).summary
            self.assertLess(summary["error_boundary"], 5e-3)

    def test_a_pipe_with_an_inlet_and_a_corner(self):
        settings = {
            **COARSE, **AXISYMMETRIC, **level_set("y - 0.9"), "fixed/Shape": "polygon", ANGLE: 85,
            "fixed/Points": "0, 0; 1, 0; 1, 1; 1.2, 3; 0, 3", "hs/Dirichlet where": "ny < -0.5",
            "hs/Fixed boundary value": "ny < -0.5", "hs/Surface tension": 0.1,
            "time/Tolerance": 1e-3, "Discretization/Degree": 2, "Error control/Estimate": "false"}
        self.launch(None, {**settings, "time/End time": 0.02,
                           "Linear solver/Method": "multigrid"}, ranks=2)
        result = self.launch(None, {**settings, "time/End time": 0.2}, ["--resume"])
        self.assertIn("An end leaves (1, 1)", result.stdout)

    def test_a_fed_bubble_in_a_medium_that_varies(self):
        result = self.launch(None, {
            **QUICK, "moving/Shape": "ball", "moving/Radius": 1, **rim(3), "hs/Mobility": "4 + x",
            "hs/Bubbles": "fixed volume", "hs/Point sources": "0, 0: 1; 2, 0: -1",
            "hs/Fixed boundary value": 0, "hs/Kinetic undercooling": 0.1, "time/End time": 0.1},
            ranks=2)
        self.assert_close(result.growth, 0.1, 1e-2)

    def test_two_fluids_between_walls(self):
        for method in ("auto", "multigrid"):
            result = self.launch("heavy-over-light.prm", {
                **QUICK, "time/End time": 0.02, "Linear solver/Method": method}, ranks=2)
            self.assertLess(abs(result.growth), 1e-5)

    def test_heat_through_a_resumption_and_a_remeshing(self):
        settings = {**QUICK, **STEFAN, **BOTH, **level_set("x - 0.3"), **box("0, 0; 2, 1"),
                    "st/Initial value": "0.3 - x", "st/Dirichlet where": "nx < -0.5",
                    "st/Fixed boundary value": "nx < -0.5"}
        self.launch(None, {**settings, "time/End time": 0.02,
                           "Linear solver/Method": "multigrid"}, ranks=3)
        result = self.launch(None, {**settings, "time/End time": 1}, ["--resume"], ranks=2)
        self.assertGreater(result.summary["remeshings"], 0)

    def test_a_merger_and_a_part_that_vanishes(self):
        result = self.launch(None, {
            **QUICK, **CHANGING, **CURVATURE, "time/End time": 0.03,
            **level_set("min(hypot(x, y) - 1, hypot(x - 2, y) - 0.2)", "auto")}, ranks=2)
        self.assertEqual(kinds_of(result), ["vanish"])
        result = self.launch("merging-drops.prm", {**QUICK, "time/End time": 1.63}, ["--overwrite"])
        self.assertEqual(kinds_of(result), ["merge"])

    @needs_gmsh
    def test_two_phases_from_a_script(self):
        script = self.write("two.geo", NESTED_DISCS.replace("0.3", "1"))
        result = self.launch(None, {**without_shapes(INFLATED), **NO_ESTIMATE,
                                    "Geometry/Mesh file": script, "time/End time": 0.01,
                                    "time/Tolerance": 1e-3, "Discretization/Degree": 2})
        self.assertLess(result.summary["error_boundary"], 1e-2)

    def test_3d(self):
        for prm in ("hele-shaw-3d.prm", "curvature-3d.prm"):
            summary = self.launch(prm, {
                "Geometry/Mesh size": 1, "Geometry/Cells per turn": 0, "time/End time": 0.02,
                "time/Step size": 0.02, "Linear solver/Method": "multigrid"}, ranks=2).summary
            self.assertLess(summary["error_boundary"], 0.05)

    @needs_gmsh
    def test_a_contact_line_in_3d(self):
        result = self.launch("drop-3d.prm", {"time/End time": 1e-9, "time/Tolerance": 1e-3,
                                             "Error control/Estimate": "false"}, ranks=2)
        self.assert_close(result.summary["domain_volume"], math.pi / 6, 1e-4)

    @needs_gmsh
    def test_tetrahedra_from_a_script(self):
        script = self.write("box.geo", 'SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 1, 1, 1};\n'
                                       "Mesh.MeshSizeMin = 2;\n")
        result = self.launch(None, {
            "Dimension": 3, "Geometry/Mesh file": script, "hs/Source": 1, "time/End time": 0.01,
            "time/Step size": 0.01}, ranks=2)
        self.assert_close(result.summary["enclosed_volume"], math.exp(0.01), 1e-5)
