"""Two fluids, Mullins and Sekerka's problem, and the meshes of both sides."""

import math

import numpy as np
from law_cases import DISC, study
from phase_cases import (BOTH, INFLATED, NESTED_DISCS, STEFAN, mode_height, rim, ripple, stream,
                         without_shapes)
from support import ProgramTest, needs_gmsh
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader
from wall_cases import (ANGLE, AXISYMMETRIC, EXACT, NO_ESTIMATE, box, cap, distance_to_circle,
                        level_set)

NO_HEAT = {**STEFAN, "st/Heat capacity": 0, "st/Second phase/Heat capacity": 0}
INFLATED_BALL = {**INFLATED, EXACT: "(x^2 + y^2 + z^2)^1.5 - exp(t)"}


class PhaseTest(ProgramTest):
    def assert_right(self, settings, bound=1e-4, warning=None, **keywords):
        result = self.launch(None, {**settings, **NO_ESTIMATE}, **keywords)
        self.assertLess(result.summary["error_boundary"], bound)
        self.assertRegex(result.stderr, rf"\AWarning: {warning}.*\n\Z" if warning else r"\A\Z")
        return result


class TwoFluids(PhaseTest):
    def test_a_disc_in_a_stream(self):
        self.assert_right(stream(0.2), ranks=3)
        self.assert_right({**stream(3), "time/Scheme": "extrapolated"})

    def test_the_decay_of_a_mode(self):
        n, first, second = 3, 2, 0.5
        for prefix, model, mobility in (("hs", {}, first * second / (first + second)),
                                        ("st", NO_HEAT, first + second)):
            with self.subTest(prefix):
                rate = 0.1 * n * (n * n - 1) * mobility
                result = self.launch(None, {
                    **ripple(n), **model, **NO_ESTIMATE, "time/End time": 1 / rate,
                    f"{prefix}/Mobility": first, f"{prefix}/Second phase/Mobility": second,
                    f"{prefix}/Surface tension": 0.1, f"{prefix}/Fixed boundary value": 0})
                self.assert_close(math.log(1e-3 / mode_height(result, n)), 1, 0.01)

    def test_the_growth_of_a_wave_under_a_heavy_fluid(self):
        result = self.launch("heavy-over-light.prm", {
            **NO_ESTIMATE, "moving/Expression": "y + 0.0005*cos(2*pi*x)", "time/End time": 0.3})
        q, heights = 2 * math.pi, [y for _, y in result.points]
        self.assert_close(math.log(np.ptp(heights) / 0.001) / 0.3,
                          0.75 * q * math.tanh(q) * (1 - 0.008 * q * q), 0.01)

    def test_the_orders(self):
        for degree in (2, 3):
            rows = self.launch(None, {**stream(3), **study(degree), "fixed/Radius": 2,
                                      "time/End time": 0.2}).study
            self.assertGreater(rows[-1]["order_boundary"], degree + 0.6)

    def test_the_steps_do_not_depend_on_the_mesh(self):
        coarse, fine = (self.assert_right({**stream(3), "Geometry/Mesh size": size}).summary
                        for size in (0.3, 0.075))
        self.assertLess(fine["steps"] + fine["rejected_steps"], 1.3 * coarse["steps"])

    def test_mobilities_that_are_far_apart(self):
        for method in ("auto", "multigrid"):
            equal, *others = (self.launch(None, {
                **ripple(3, 0.1, 3), **NO_ESTIMATE, "hs/Mobility": k, "time/End time": 0.05,
                "hs/Surface tension": (1 + k) / k, "hs/Fixed boundary value": 0,
                "Linear solver/Method": method}).summary["state_iterations"]
                for k in (1, 1e4, 1e-4))
            self.assertLess(max(others), 2 * equal, method)

    def test_multigrid_takes_two_fluids_as_well_as_one(self):
        for ranks in (1, 3):
            two, one = (self.launch("benchmark/phases.prm", {
                "Geometry/Both sides": both, "Geometry/Mesh size": 0.15, "time/End time": 0.05,
                "Linear solver/Method": "multigrid"}, ranks=ranks).summary
                for both in ("true", "false"))
            self.assertLess(two["state_iterations"] / two["state_solves"],
                            1.5 * one["state_iterations"] / one["state_solves"])

    def test_a_drop_settles_on_a_floor(self):
        for extra, dim, ranks in (({}, 2, 2), (AXISYMMETRIC, 3, 1)):
            result = self.launch("drop.prm", {**BOTH, **NO_ESTIMATE, **extra, ANGLE: 70,
                                              "hs/Second phase/Mobility": 3}, ranks=ranks)
            radius, height = cap(70, dim)
            self.assertLess(distance_to_circle(result.points, (0, height), radius), 1e-4)

    def test_an_end_passes_a_corner(self):
        result = self.launch(None, {
            **BOTH, **NO_ESTIMATE, **level_set("x - 0.9"), "fixed/Shape": "polygon",
            "fixed/Points": "0, 0; 1, 0; 3, -0.2; 3, 1; 0, 1", "hs/Surface tension": 0.1,
            "hs/Point sources": "0.3, 0.5: 1; 2.7, 0.5: -1", "hs/Fixed boundary value": 0,
            "time/End time": 0.4})
        self.assertIn("An end leaves (1, 0)", result.stdout)
        self.assert_close(result.summary["domain_volume"], 1.3, 1e-5)


class Meshes(PhaseTest):
    def test_the_first_phase_outside(self):
        result = self.assert_right({**INFLATED, "moving/Domain side": "outside", "hs/Source": 0,
                                    "hs/Second phase/Source": 1}, ranks=2)
        self.assert_close(result.summary["domain_volume"], math.pi * (4 - math.exp(0.5)), 1e-6)

        reader = vtkXMLPUnstructuredGridReader()
        reader.SetFileName(str(max((result.directory / "snapshots").glob("*.pvtu"))))
        reader.Update()
        radii = np.linalg.norm(vtk_to_numpy(reader.GetOutput().GetPoints().GetData()), axis=1)
        phases = vtk_to_numpy(reader.GetOutput().GetPointData().GetArray("phase"))
        for bound in (radii[phases == 1].min(), radii[phases == 2].max()):
            self.assertAlmostEqual(bound, math.exp(0.25), delta=1e-5)

    def test_degree_one_through_a_remeshing(self):
        result = self.assert_right({**INFLATED, "Discretization/Degree": 1, "time/End time": 1.2},
                                   3e-3)
        self.assertGreater(result.summary["remeshings"], 0)

    def test_in_space_through_a_remeshing(self):
        self.assert_right({**INFLATED_BALL, **AXISYMMETRIC})
        result = self.assert_right({**INFLATED_BALL, "Dimension": 3, "fixed/Radius": 3,
                                    "time/End time": 2.3}, 5e-4, "A remeshing has moved", ranks=2)
        self.assertGreater(result.summary["remeshings"], 0)

    def test_a_front_that_meets_the_rim_stops(self):
        result = self.launch(None, {**INFLATED, **NO_ESTIMATE, "time/End time": 2}, code=2)
        self.assertEqual(result.summary["status"], "collision")
        self.assert_close(result.summary["time"], math.log(4), 0.02)

    @needs_gmsh
    def test_a_mesh_file_through_a_resumption_and_a_remeshing(self):
        settings = {**without_shapes(INFLATED), "moving/Groups": "front",
                    "Geometry/Mesh file": self.write("two.geo", NESTED_DISCS)}
        self.assert_right(settings, ranks=2)
        result = self.assert_right({**settings, "time/End time": 1.2}, options=["--resume"])
        self.assertGreater(result.summary["remeshings"], 0)

    @needs_gmsh
    def test_a_plane_front_between_the_walls_of_a_3d_file(self):
        script = self.write("duct.geo", """SetFactory("OpenCASCADE");
            Box(1) = {0, 0, 0, 0.8, 1, 1};
            Box(2) = {0.8, 0, 0, 1.2, 1, 1};
            BooleanFragments{ Volume{1, 2}; Delete; }{}
            Physical Surface("front") = Surface In BoundingBox{0.7, -1, -1, 0.9, 2, 2};
            Physical Volume("both") = Volume{:};
            Mesh.MeshSizeMin = 1;""")
        settings = {**BOTH, "Dimension": 3, "Geometry/Mesh file": script, "time/End time": 0.1,
                    "hs/Second phase/Mobility": 2, "hs/Fixed boundary value": "-nx",
                    EXACT: "x - 0.8 - t"}
        self.assertIn("Set inside to confirm", self.launch(None, settings, ["--check"]).stderr)
        for side, mobility, volume in (("inside", 1, 0.9), ("outside", 3, 1.1)):
            result = self.assert_right(
                {**settings, "moving/Domain side": side, "hs/Mobility": mobility}, ranks=2)
            self.assert_close(result.summary["domain_volume"], volume, 1e-6)


class BadInput(ProgramTest):
    def test_what_two_phases_need(self):
        for settings, phrases in [
                ({**DISC, "hs/Second phase/Mobility": 2}, ["Second phase/Mobility", "Both sides"]),
                ({**DISC, **BOTH}, ["Both sides", "fixed boundary"]),
                ({**DISC, **BOTH, **rim(0.5)}, ["does not divide"]),
                ({**DISC, **BOTH, **rim(0.5), "Dimension": 3}, ["around the moving one"]),
                ({**DISC, **BOTH, **rim(2)}, ["Fixed boundary value", "net inflow"]),
                ({**INFLATED, "hs/Second phase/Mobility": "x"}, ["Second phase/Mobility", "at ("]),
                ({**INFLATED, "time/Scheme": "classic", "time/Step size": 0.1}, ["one phase"]),
                ({**BOTH, **level_set("x - 1"), **box("0, 0; 2, 1"),
                  "hs/Fixed boundary condition": "dirichlet"}, ["ends at"])]:
            with self.subTest(phrases[0]):
                self.assert_refused(None, settings, *phrases)

    @needs_gmsh
    def test_faces_that_part_nothing(self):
        script = self.write("slit.geo", """SetFactory("OpenCASCADE");
            Disk(1) = {0, 0, 0, 2};
            Point(10) = {-1, 0, 0}; Point(11) = {1, 0, 0}; Line(10) = {10, 11};
            Curve{10} In Surface{1};
            Physical Curve("slit") = {10}; Physical Curve("rim") = {1};
            Physical Surface("both") = {1};""")
        for group, phrase in (("slit", "do not part two phases"), ("rim", "inside the mesh")):
            self.assert_refused(None, {**BOTH, "Geometry/Mesh file": script,
                                       "moving/Groups": group}, "Groups", phrase)
