"""Gmsh meshes and scripts, from the file to the answer."""

import math
import shutil
import signal
import subprocess
import unittest
from pathlib import Path

from support import PRM, ProgramTest, needs_gmsh

OCC = 'SetFactory("OpenCASCADE");\n'

# A fluid between the radii 0.4 and 1.
ANNULUS = OCC + """
Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 0.4};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
well() = Curve In BoundingBox{-0.5, -0.5, -1, 0.5, 0.5, 1};
Physical Curve("well", 5) = well();
Physical Surface(1) = {3};
Transfinite Curve{well()} = 25;
Mesh.MeshSizeMax = 0.25;
"""

SHELL = OCC + """
Sphere(1) = {0, 0, 0, 1}; Sphere(2) = {0, 0, 0, 0.5};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Physical Surface("well", 5) = Surface In BoundingBox{-0.6, -0.6, -0.6, 0.6, 0.6, 0.6};
Physical Volume(1) = {3};
Mesh.MeshSizeMax = 0.6;
"""

BUBBLES = OCC + """
Circle(1) = {0, 0, 0, 2}; Circle(2) = {-0.7, 0, 0, 0.4}; Circle(3) = {0.7, 0.2, 0, 0.3};
Curve Loop(1) = {1}; Curve Loop(2) = {2}; Curve Loop(3) = {3};
Plane Surface(1) = {1:3};
Physical Curve("wall") = {1}; Physical Curve("left") = {2}; Physical Curve("right") = {3};
Physical Surface(1) = {1};
Transfinite Curve{2, 3} = 13;
Mesh.MeshSizeMax = 0.5;
"""


@needs_gmsh
class MeshFiles(ProgramTest):
    def mesh(self, script, *options, dimension=2):
        """The settings for a mesh that Gmsh's program makes of the script."""
        file = self.scratch / "mesh.msh"
        subprocess.run(
            ["gmsh", f"-{dimension}", self.write("mesh.geo", script), "-o", file, *options],
            check=True, capture_output=True)
        return {"Dimension": dimension, "Geometry/Mesh file": file}

    def test_each_format_and_element_conserves_area(self):
        quadrilaterals = "Mesh.RecombineAll = 1;\n"
        mixed = quadrilaterals + "Mesh.RecombinationAlgorithm = 0;\n"
        for extra, options, ranks in [
                ("", "-format msh22", 1),
                ("", "-format msh41 -bin -order 2", 2),
                (quadrilaterals, "-format msh22 -bin -order 3", 1),
                (mixed, "-format msh41 -order 2", 1)]:
            with self.subTest(extra=extra, options=options):
                settings = self.mesh(ANNULUS + extra, *options.split())
                result = self.launch(
                    None, {**settings, "fixed/Groups": "well", "time/End time": 0.1}, ranks=ranks)
                well = 0.8 * (math.pi if "order" in options else 24 * math.sin(math.pi / 24))
                self.assert_close(result.summary["enclosed_volume"],
                                  result.statistics[0]["enclosed_volume"] + 0.1 * well, 1e-5)

    def test_tetrahedra_and_hexahedra_conserve_volume(self):
        for extra, options, ranks in [("", "-format msh22 -bin -order 2", 2),
                                      ("Mesh.SubdivisionAlgorithm = 2;\n", "-order 2", 1)]:
            with self.subTest(extra=extra):
                settings = self.mesh(SHELL + extra, *options.split(), dimension=3)
                result = self.launch(None, {
                    **settings, "fixed/Groups": 5, "fixed/Shape": "ball", "fixed/Radius": 0.5,
                    "time/End time": 0.1, "time/Step size": 0.05}, ranks=ranks)
                self.assert_close(result.growth, 0.1 * math.pi, 1e-3)

    def test_each_well_has_its_own_rate(self):
        result = self.launch("wells.prm", {"time/End time": 0.1}, ranks=2)
        self.assert_close(result.summary["enclosed_volume"], math.pi + 0.25, 1e-5)
        self.assertNotIn("Warning", result.stderr)

    def test_bubbles_share_what_is_drawn_off(self):
        result = self.launch(None, {
            "Geometry/Mesh file": self.write("bubbles.geo", BUBBLES), "fixed/Groups": "wall",
            "moving/Groups": "left, right", "hs/Fixed boundary value": "-1/(4*pi)",
            "time/End time": 0.1})
        self.assert_close(result.summary["enclosed_volume"], 0.25 * math.pi + 0.1, 1e-5)
        self.assertEqual(len({row["curve"] for row in result.boundary}), 2)

    def test_a_torus_shrinks_by_its_total_curvature(self):
        result = self.launch("torus.prm", {"time/End time": 0.002, "time/Step size": 0.002})
        self.assert_close(result.growth, -0.002 * 4 * math.pi**2, 0.02)

    def test_a_mesh_size_refines_the_file(self):
        settings = {**self.mesh(ANNULUS, "-order", "2"), "time/End time": 1e-3,
                    "Model/Name": "curvature flow"}
        coarse = self.launch(None, settings).summary["n_cells"]
        fine = self.launch(None, {**settings, "Geometry/Mesh size": 0.1}).summary["n_cells"]
        self.assertEqual(fine, 4 * coarse)

    def test_refusals(self):
        settings = self.mesh(ANNULUS)
        cut = self.write("cut.msh", (self.scratch / "mesh.msh").read_text()[:-200])
        script = self.write("script.msh", (PRM / "wells.geo").read_text())
        for change, phrase in [({"Geometry/Mesh file": "absent.msh"}, "does not exist"),
                               ({"Geometry/Mesh file": cut}, "truncated"),
                               ({"Geometry/Mesh file": script}, "not a Gmsh mesh"),
                               ({"fixed/Groups": "pump"}, '5 "well"'),
                               ({"Dimension": 3}, "Set Dimension = 2"),
                               ({"Geometry/Mesh size": 1e-7}, "GB")]:
            with self.subTest(phrase):
                self.assert_refused(None, {**settings, "fixed/Groups": 5, **change}, phrase,
                                    options=["--check"], ranks=2 if phrase == "truncated" else 1)

    def test_a_script_in_millimetres_and_in_partitions(self):
        script = self.write(
            "ring.geo", ANNULUS + "Mesh.ScalingFactor = 0.001;\nMesh 2;\nPartitionMesh 2;\n")
        result = self.launch(None, {
            "Geometry/Mesh file": script, "fixed/Groups": "well", "time/End time": 1e-4}, ranks=2)
        self.assert_close(result.statistics[0]["enclosed_volume"], math.pi * 1e-6, 1e-6)
        self.assert_close(result.growth, 1e-4 * 0.8e-3 * math.pi, 1e-5)

    def test_a_mesh_in_the_xz_plane_is_turned_with_a_warning(self):
        settings = self.mesh(ANNULUS + "Rotate{{1, 0, 0}, {0, 0, 0}, Pi/2}{Surface{3};}\n")
        self.assertIn("xz plane", self.launch(None, settings, options=["--check"]).stderr)

    @unittest.skipUnless(shutil.which("meshio"), "needs meshio's program")
    def test_the_advice_on_another_format_works(self):
        self.mesh(ANNULUS)
        subprocess.run(["gmsh", "mesh.msh", "-save", "-o", "ring.inp"],
                       cwd=self.scratch, check=True, capture_output=True)
        refusal = self.assert_refused(None, {"Geometry/Mesh file": "ring.inp"}, "Abaqus").stderr
        command = refusal.split("with: ")[1].split()
        (self.scratch / "mesh.msh").unlink()
        subprocess.run(command, cwd=self.scratch, check=True, capture_output=True)
        self.launch(None, {"Geometry/Mesh file": command[-1]}, options=["--check"])

    def test_a_slow_script_shows_progress_and_can_be_interrupted(self):
        script = self.write("slow.geo", 'SystemCall "echo $$ > shell.pid; exec sleep 100";\n')
        for number in [signal.SIGTERM, signal.SIGINT]:
            with self.subTest(number.name), subprocess.Popen(
                    self.command(None, {"Geometry/Mesh file": script}, ["--check"]),
                    cwd=self.scratch, text=True,
                    stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
                self.assertIn("Reading slow.geo", process.stdout.readline())
                process.send_signal(number)
                self.assertIn(number.name + " arrived", process.communicate(timeout=60)[1])
                self.assertEqual(process.returncode, 2)
                shell = Path("/proc", (self.scratch / "shell.pid").read_text().strip())
                self.assertFalse((shell / "cwd").exists())
                self.assertFalse((self.scratch / "output").exists())

    def test_the_network_is_told_of_the_child_process(self):
        script = 'Printf(GetEnv("FI_EFA_FORK_SAFE")) > "told";\n' + ANNULUS
        self.launch(None, {"Geometry/Mesh file": self.write("ring.geo", script)}, ["--check"])
        self.assertEqual((self.scratch / "told").read_text(), "1\n")
