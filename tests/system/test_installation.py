"""An installed copy, and a user's project built against it."""

import math
import os
import subprocess
import unittest

import curves
import support
from support import ProgramTest
from wall_cases import ANGLE, AXISYMMETRIC, NO_ESTIMATE, box, cap, distance_to_circle, level_set

BUILD = os.environ.get("COMOVING_BUILD")


@unittest.skipUnless(BUILD, "COMOVING_BUILD does not name the build directory")
class Installation(ProgramTest):
    def call(self, *words):
        process = subprocess.run(list(map(str, words)), cwd=self.scratch, text=True,
                                 capture_output=True)
        self.assertEqual(process.returncode, 0, process.stdout + process.stderr)
        return process.stdout

    def test_the_example_project(self):
        # Moving the copy shows that it holds no absolute paths of its own.
        self.call("cmake", "--install", BUILD, "--prefix", self.scratch / "first")
        prefix = (self.scratch / "first").rename(self.scratch / "prefix")
        self.assertNotIn(BUILD, self.call("ldd", prefix / "bin" / "comoving"))
        self.addCleanup(setattr, support, "PROGRAM", support.PROGRAM)
        support.PROGRAM = str(prefix / "bin" / "comoving")

        share = prefix / "share" / "comoving"
        self.assert_close(self.launch(share / "prm" / "injection.prm").growth, 2 * math.pi, 1e-5)

        self.call("cmake", "-S", share / "example-project", "-B", "mine",
                  f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_CXX_FLAGS=-Werror")
        self.call("cmake", "--build", "mine")
        self.check_plugin(self.scratch / "mine" / "area-preserving.prm")
        self.check_field(self.scratch / "mine" / "fading.prm")
        self.check_program(self.scratch / "mine" / "watch_injection")

    def check_plugin(self, prm):
        self.launch(prm, {"time/End time": 0.5}, ranks=2)
        result = self.launch(prm, options=["--resume"])
        self.assert_close(result.summary["enclosed_volume"], math.pi, 1e-4)
        self.assertLess(max(abs(radius - 1) for radius in result.radii), 1e-4)
        self.assertGreater(result.summary["remeshings"], 0)

        reference = self.launch(prm, {"time/End time": 0.1}, output="reference")
        other = self.launch(prm, {"time/End time": 0.1, "time/Scheme": "multistep"}, ranks=2)
        self.assertLess(curves.distance(*map(curves.of_result, (reference, other))),
                        reference.summary["estimated_error"] + other.summary["estimated_error"])
        self.assertLess(other.summary["estimated_error"], 1e-3)

        # Half a ball on a floor keeps its volume, and comes to its angle.
        result = self.launch(prm, {
            **AXISYMMETRIC, **level_set("x^2 + y^2 - 1"), **box("0, 0; 3, 3"), ANGLE: 60,
            "time/End time": 5, **NO_ESTIMATE})
        radius, height = cap(60, 3)
        self.assertLess(distance_to_circle(result.points, (0, height), radius), 1e-3)

    def check_field(self, prm):
        coarse = {**NO_ESTIMATE, "Geometry/Mesh size": 0.4, "Discretization/Degree": 4}
        self.launch(prm, {**coarse, "time/End time": 0.3}, ranks=2)
        for summary in (self.launch(prm, coarse, ["--resume"]).summary,
                        self.launch(prm, {**coarse, "time/Scheme": "extrapolated"}).summary):
            self.assertLess(max(summary["error_boundary"], summary["error_l2"]), 1e-4)
        self.assert_refused(prm, {**box("-2, -2; 2, 2"), "Geometry/Both sides": "true"},
                            "Both sides", "fading wear")

    def check_program(self, program):
        lines = self.call(support.MPIEXEC, "-np", 2, program).splitlines()
        rows = [list(map(float, line.split())) for line in lines]
        self.assertEqual((rows[0][0], rows[-1][0]), (0, 2))
        self.assertEqual([row[0] for row in rows], sorted({row[0] for row in rows}))
        for time, radius, largest_u in rows:
            self.assertAlmostEqual(radius, math.sqrt(1 + time), delta=3e-5)
            self.assertAlmostEqual(largest_u, math.log(2 * radius) / 2, delta=1e-4)
