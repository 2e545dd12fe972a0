"""The files of a run."""

import json
import math
import os
import subprocess
import unittest

import meshio
from support import PRM, PROGRAM, ROOT, ProgramTest, needs_gmsh

try:
    from vtkmodules.vtkFiltersCore import vtkContourFilter
    from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader
except ImportError:
    vtkContourFilter = None


class Files(ProgramTest):
    def test_the_saved_parameters_reproduce_the_run(self):
        first = self.launch("paper/example2.prm", {"Geometry/Mesh size": "1/7"}, output="first")
        second = self.launch(first.directory / "parameters.prm")
        self.assertEqual(first.statistics, second.statistics)
        self.assertEqual(second.stderr, "")

    def test_the_log_is_what_the_terminal_showed(self):
        result = self.launch("paper/example1.prm")
        self.assertEqual((result.directory / "log.txt").read_text(), result.stdout)
        self.assertEqual(result.stdout.count("\nstep "), 21)

    def test_the_boundary_is_in_order(self):
        result = self.launch("injection.prm")
        points = result.points
        length = sum(map(math.dist, points, points[1:] + points[:1]))
        self.assert_close(length, result.summary["boundary_measure"], 1e-3)

    def test_names_that_are_not_utf_8_leave_the_files_valid(self):
        prm = self.write(os.fsdecode(b'caf\xe9 "\\.prm'), (PRM / "injection.prm").read_text()
                         + "subsection Model\nsubsection Hele-Shaw\n"
                           "set Source = sqrt(0.1 - t)\nend\nend\n")
        directory = self.launch(prm, code=2, errors="replace").directory
        summary = json.loads((directory / "summary.json").read_bytes().decode("utf-8"))
        self.assertIn('café "\\.prm', summary["message"])
        self.assertIn("café", (directory / "report.html").read_bytes().decode("utf-8"))

    def test_meshio_reads_every_snapshot(self):
        for prm, dim in (("ellipse-study.prm", 2), ("hele-shaw-3d.prm", 3)):
            for degree in (1, 3):
                with self.subTest(dim=dim, degree=degree):
                    result = self.launch(prm, {
                        "Study/Levels": 1, "time/End time": 0.01, "Discretization/Degree": degree,
                        "Geometry/Mesh size": 0.5, "Geometry/Cells per turn": 0,
                        "Error control/Estimate": "false"})
                    meshes = {path.name: meshio.read(path)
                              for path in result.directory.glob("snapshots/*.vtu")}
                    domain = meshes["solution-00001.0.vtu"]
                    self.assertEqual(domain.cells[0].data.shape,
                                     (result.summary["n_cells"], (degree + 1)**dim))
                    self.assertEqual(len(domain.point_data["u"]), result.summary["n_dofs"])
                    self.assertEqual(len(meshes["boundary-00001.vtu"].points), len(result.points))

    def test_the_norms_keep_their_order_where_the_mapping_is_given_up(self):
        rows = self.launch("ellipse-study.prm", {
            "Discretization/Degree": 1, "Geometry/Mesh size": 0.035, "Study/Levels": 3,
            "time/End time": 1e-6, "time/Step size": 1e-6, "time/Order": 1}).study
        self.assertLess(rows[1]["n_dofs"], 50_000)
        self.assertGreater(rows[2]["n_dofs"], 50_000)
        for norm in ("order_l2", "order_h1"):
            self.assertAlmostEqual(rows[2][norm], rows[1][norm], delta=0.3)

    def test_the_parameter_reference_is_up_to_date(self):
        printed = subprocess.check_output([PROGRAM, "--print-reference"], text=True)
        self.assertEqual(printed, (ROOT / "doc" / "parameters.md").read_text(),
                         "build the target update_parameter_reference")

    def test_the_printed_parameters_are_a_valid_file(self):
        printed = subprocess.check_output([PROGRAM, "--print-parameters"], text=True)
        result = self.launch(self.write("all.prm", printed), {
            "moving/Shape": "ball", "moving/Radius": 1, "hs/Source": 1})
        self.assert_close(result.summary["enclosed_volume"], math.pi * math.e, 1e-5)

    @needs_gmsh
    def test_every_example_is_valid(self):
        for prm in sorted(PRM.rglob("*.prm")):
            if prm.parent.name != "benchmark":
                with self.subTest(prm.name):
                    result = self.launch(prm, options=["--check"])
                    self.assertEqual(result.stderr, "")
                    self.assertTrue((result.directory / "mesh.svg").exists())


@unittest.skipUnless(vtkContourFilter, "VTK's Python module is not installed")
class ParaView(ProgramTest):
    @staticmethod
    def read(reader, path):
        reader.SetFileName(str(path))
        reader.Update()
        return reader.GetOutput()

    def test_vtk_reads_curved_cells_from_two_ranks(self):
        for prm, dim in (("ellipse-study.prm", 2), ("hele-shaw-3d.prm", 3)):
            with self.subTest(prm):
                result = self.launch(prm, {"Study/Levels": 1, "time/End time": 0.2}, ranks=2)
                snapshots = result.directory / "snapshots"
                grid = self.read(vtkXMLPUnstructuredGridReader(), snapshots / "solution-00001.pvtu")
                self.assertEqual(grid.GetNumberOfCells(), result.summary["n_cells"])
                self.assertEqual(grid.GetPointData().GetArray("rank").GetRange(), (0, 1))
                self.assertGreater(grid.GetPointData().GetArray("w").GetRange(-1)[1], 0.4)
                self.assertGreater(grid.GetPointData().GetArray("quality").GetRange()[0], 0.1)

                # VTK's own interpolation finds the exact contour u = 1/4.
                grid.GetPointData().SetActiveScalars("u")
                contour = vtkContourFilter()
                contour.SetInputData(grid)
                contour.SetValue(0, 0.25)
                contour.Update()
                self.assert_on_ellipsoid(contour.GetOutput(), 0.75 * 1.2, 0.02)

                surface = self.read(vtkXMLUnstructuredGridReader(),
                                    snapshots / "boundary-00001.vtu")
                self.assert_on_ellipsoid(surface, 1.2, 0.005)

    def assert_on_ellipsoid(self, data, level, tolerance):
        points = [data.GetPoint(i) for i in range(data.GetNumberOfPoints())]
        self.assertGreater(len(points), 20)
        self.assertLess(max(abs(x * x / 2 + y * y + z * z - level) for x, y, z in points),
                        tolerance)
