"""The tutorial's files and commands, word for word, and what it says of them."""

import math
import re
import subprocess
from pathlib import Path

import curves
from support import MPIEXEC, PRM, PROGRAM, ROOT, ProgramTest, Result, needs_gmsh
from wall_cases import cap


class Tutorial(ProgramTest):
    STEPS = (ROOT / "doc" / "tutorial.md").read_text().split("\n## ")

    def setUp(self):
        super().setUp()
        (self.scratch / "build").mkdir()
        (self.scratch / "build" / "comoving").symlink_to(Path(PROGRAM).resolve())
        (self.scratch / "prm").symlink_to(PRM)

    def follow(self, step, *codes):
        """Saves the step's files, and yields the result of each of its commands."""
        parts = self.STEPS[step].split("```")
        for prose, content in zip(parts[::2], parts[1::2]):
            self.write(re.findall(r"`(\w+\.\w+)`", prose.split("\n\n")[-2])[0], content[1:])
        commands = re.findall(r"^    (\S.*)", "".join(parts[::2]), re.MULTILINE)
        self.assertEqual(len(commands), len(codes))
        for command, code in zip(commands, codes):
            process = subprocess.run(command.replace("mpirun", MPIEXEC), shell=True, text=True,
                                     cwd=self.scratch, capture_output=True, timeout=500,
                                     stdin=subprocess.DEVNULL)
            self.assertEqual(process.returncode, code, command + process.stderr)
            self.assertNotIn("Warning", process.stderr)
            yield Result(process, self.scratch / "output")

    def test_there_is_no_other_step(self):
        self.assertEqual([step[0] for step in self.STEPS[1:]], list("123456"))

    def test_a_first_run_and_changes_to_it(self):
        commands = self.follow(1, 0, 0)
        self.assertTrue((next(commands).directory / "mesh.svg").exists())
        first = next(commands)
        self.assertIn("9.28296", self.STEPS[1])
        self.assertAlmostEqual(first.summary["enclosed_volume"], 1.045 * math.pi + 6, delta=5e-6)
        self.assertIn("Estimated error", first.stdout)

        commands = self.follow(2, 0, 0, 2)
        self.assert_close(next(commands).growth, 40, 1e-5)
        self.assert_close(next(commands).growth, 6, 1e-7)
        suction = next(commands)
        self.assertRegex(suction.stderr, r"at t = .*meets the fixed boundary near \(")
        self.assertTrue((suction.directory / "report.html").exists())

    def test_the_sphere(self):
        result, = self.follow(3, 0)
        self.assertEqual((result.summary["degree"], len(result.study)), (2, 3))
        for row in result.study[1:]:
            self.assertGreater(row["order_boundary"], 2.7)

    def test_an_outline(self):
        result, = self.follow(4, 0)
        start = result.statistics[0]["enclosed_volume"]
        for row in result.statistics:
            self.assert_close(row["enclosed_volume"], start - 2 * math.pi * row["time"], 1e-4)

    @needs_gmsh
    def test_a_mesh(self):
        result, = self.follow(5, 0)
        self.assertEqual(result.summary["status"], "finished")
        self.assert_close(result.growth, 1.25, 1e-4)

    def test_a_wall(self):
        for dim, result in zip((2, 3), self.follow(6, 0, 0)):
            height = sum(cap(60, dim))
            self.assertIn(f"{height:.4f}", self.STEPS[6])
            self.assertAlmostEqual(curves.of_result(result)[:, 1].max(), height, delta=1e-5)
