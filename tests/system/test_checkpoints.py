"""Checkpoints, --resume, and the care taken of the output directory."""

import gzip
import math
import random
import re
import resource
import signal
import struct
import subprocess
import time
from pathlib import Path

import curves
from phase_cases import two_phase_slab
from records import read_records, write_records
from support import ProgramTest
from wall_cases import cap, distance_to_circle

FIXED_STEPS = {"time/Step size": 0.01, "time/Tolerance": 1e-9, "Remeshing/Enabled": "false",
               "time/Order": 2, "Geometry/Mesh size": 0.5, "Checkpoint/Steps": 1,
               "Output/Interval": 0.1}
ENDLESS = {**FIXED_STEPS, "time/Step size": 1e-5}


def pairs(values):
    return "".join(f"{name}\0{value}\0" for name, value in values.items()).encode()


class CheckpointTest(ProgramTest):
    def start(self, settings, options=(), rows=3):
        """Starts a run, and returns once statistics.csv has so many lines."""
        process = subprocess.Popen(self.command("injection.prm", settings, options), text=True,
                                   cwd=self.scratch, stdout=subprocess.DEVNULL,
                                   stderr=subprocess.PIPE)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        table = self.scratch / "output" / "statistics.csv"
        while process.poll() is None and not (
                table.exists() and table.read_text().count("\n") >= rows):
            time.sleep(0.001)
        return process

    def assert_whole_series(self, result):
        rows = result.statistics
        self.assertEqual([row["step"] for row in rows], list(range(len(rows))))
        entries = re.findall(r'timestep="(.*?)".*file="(.*?)"',
                             (result.directory / "solution.pvd").read_text())
        times = [float(time) for time, _ in entries]
        self.assertEqual(times, sorted(set(times)))
        self.assertEqual((times[0], times[-1]), (0, rows[-1]["time"]))
        self.assertTrue(all((result.directory / file).exists() for _, file in entries))
        return times


class Resuming(CheckpointTest):
    def test_after_twenty_kills(self):
        alone = self.launch("injection.prm", FIXED_STEPS, output="alone")
        generator = random.Random(7)
        for kill in range(20):
            process = self.start(FIXED_STEPS, ["--resume"] if kill else [], rows=3 + 8 * kill)
            time.sleep(generator.uniform(0, 0.01))
            process.kill()
            self.assertEqual(process.wait(), -signal.SIGKILL)
        resumed = self.launch("injection.prm", FIXED_STEPS, ["--resume"], ranks=3)
        self.assert_same_boundary(alone, resumed, 1e-7)
        self.assertEqual(self.assert_whole_series(resumed), self.assert_whole_series(alone))

    def test_after_a_signal(self):
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
            with self.subTest(number.name):
                settings = {**ENDLESS, "Checkpoint/Steps": 0}
                (self.scratch / "output" / "statistics.csv").unlink(missing_ok=True)
                process = self.start(settings, ["--overwrite"])
                process.send_signal(number)
                self.assertEqual(process.wait(), 2)
                self.assertIn(number.name, process.stderr.read())
                self.assert_refused("injection.prm", settings, "--resume", "--overwrite")

                resumed = self.launch("injection.prm", {"Geometry/Mesh size": 0.5}, ["--resume"])
                self.assertEqual(resumed.statistics[1]["step_size"], 1e-5)
                self.assert_whole_series(resumed)

    def test_a_finished_run_with_remeshing_goes_on_with_other_ranks(self):
        first = self.launch("injection.prm", {"time/End time": 100}, ranks=2).summary
        self.assertGreater(first["remeshings"], 0)
        result = self.launch("injection.prm", {"time/End time": 200}, ["--resume"])
        self.assertGreaterEqual(result.summary["remeshings"], first["remeshings"])
        self.assert_close(result.growth, 200 * 3.141592653589793, 1e-5)
        self.assertEqual(self.assert_whole_series(result), [0, 100, 200])

    def test_in_3d(self):
        settings = {"time/Step size": 0.02, "time/Tolerance": 1e-9, "Geometry/Cells per turn": 12}
        alone = self.launch("curvature-3d.prm", {**settings, "time/End time": 0.08}, output="alone")
        self.launch("curvature-3d.prm", {**settings, "time/End time": 0.04}, ranks=2)
        resumed = self.launch("curvature-3d.prm", {**settings, "time/End time": 0.08}, ["--resume"])
        self.assert_same_boundary(alone, resumed, 1e-7)

    def test_a_damaged_checkpoint_gives_way_to_the_one_before(self):
        settings = {**FIXED_STEPS, "time/End time": 0.05}
        newest = self.launch("injection.prm", settings).directory / "checkpoint.bin"
        damaged = bytearray(newest.read_bytes())
        damaged[len(damaged) // 2] ^= 1
        newest.write_bytes(damaged)
        result = self.launch("injection.prm", {**settings, "time/End time": 0.1}, ["--resume"])
        self.assertIn("damaged", result.stderr)
        self.assertEqual(result.summary["steps"], 10)

        for path in result.directory.glob("checkpoint*"):
            path.write_bytes(path.read_bytes()[:-30])
        self.assert_refused("injection.prm", settings, "damaged", options=["--resume"])

    def test_changes_that_cannot_apply_are_refused_by_name(self):
        base = {"Constants": "a=2", "moving/Expression": "x^2/a + y^2 - 1"}
        self.assert_refused("injection.prm", base, "no checkpoint", options=["--resume"])
        self.launch("injection.prm", base)
        for name, value in (("Discretization/Degree", 2), ("Geometry/Mesh size", 0.1),
                            ("Time stepping/End time", 1), ("Constants", "a=3")):
            with self.subTest(name):
                self.assert_refused("injection.prm", {**base, name: value}, name,
                                    options=["--resume"])

    def test_a_study_goes_on_but_its_problem_cannot_change(self):
        settings = {"Study/Levels": 2}
        rows = self.launch("ellipse-study.prm", settings).study
        self.assertEqual(self.launch("ellipse-study.prm", settings, ["--resume"]).study, rows)
        self.assert_refused("ellipse-study.prm", {**settings, "time/End time": 2}, "End time",
                            options=["--resume"])


class Format(CheckpointTest):
    def unpack_reference(self, version):
        packed = Path(__file__).parent / "references" / f"format-{version}.bin.gz"
        (self.scratch / "output").mkdir()
        checkpoint = self.scratch / "output" / "checkpoint.bin"
        checkpoint.write_bytes(gzip.decompress(packed.read_bytes()))
        self.assertEqual(read_records(checkpoint)[0][1], str(version).encode())

    def test_version_1_as_documented_is_read(self):
        """A checkpoint made by hand: the unit square, as four Q1 cells, at t = 0.5."""
        numbers = {
            "next step size": 0.01, "step seconds": 0, "rejected steps": 3, "remeshings": 2,
            "least quality": 0.01, "most underresolution": 1000, "tried quality": 1,
            "first gap": "inf", "gap": "inf", "time to contact": "inf", "first volume": 1,
            "volume": 1, "volume change": 0, "first edge": 0.5, "first diameter": 1.4,
            "first cells": 4}
        positions = b"".join(
            struct.pack("<Q8d", child, *(((child >> axis & 1) + (node >> axis & 1)) / 2
                                         for node in range(4) for axis in range(2)))
            for child in range(4))
        (self.scratch / "output").mkdir()
        write_records(self.scratch / "output" / "checkpoint.bin", [
            ("format", b"1"), ("parameters", pairs({"Dimension": 2})), ("constants", b""),
            ("numbers", pairs(numbers)), ("degree", b"1"), ("refinements", b"1"),
            ("statistics", b"step,time,step_size,enclosed_volume,boundary_measure,residual,"
                           b"min_quality\n0,0,0,1,4,0,1\n1,0.5,0.5,1,4,0,1\n"),
            ("vertices", struct.pack("<8d", 0, 0, 1, 0, 0, 1, 1, 1)),
            ("cells", struct.pack("<4I", 0, 1, 2, 3)),
            ("boundary faces", b"".join(struct.pack("<4I", 0, face, 1, 0) for face in range(4))),
            ("positions", positions), ("end", b"")])

        summary = self.launch(None, {
            "moving/Shape": "polygon", "moving/Points": "0,0; 1,0; 1,1; 0,1", "hs/Source": 1,
            "Discretization/Degree": 1, "time/Order": 4}, ["--resume"], ranks=2).summary
        self.assert_close(summary["enclosed_volume"], 1.6487212707, 1e-5)
        self.assertEqual((summary["n_cells"], summary["remeshings"]), (4, 2))

    def test_version_1_as_release_1_0_wrote_it_is_read(self):
        """It is of prm/injection.prm at t = 1, when the defaults were other ones."""
        self.unpack_reference(1)

        self.assert_refused("injection.prm", {"Geometry/Axisymmetric": "true"}, "Axisymmetric",
                            "--resume cannot change", options=["--resume"])

        for end_time in (40, 50):
            result = self.launch("injection.prm", {"time/End time": end_time}, ["--resume"], 2)
            self.assert_close(result.growth, end_time * math.pi, 1e-5)
            self.assertEqual((result.summary["degree"], result.stderr), (3, ""))
        self.assertIn(1, [row["time"] for row in result.statistics])
        self.assertGreater(result.summary["remeshings"], 0)

    def test_version_2_is_read(self):
        """It is of prm/drop.prm at t = 0.01, with the past of a multistep run."""
        self.unpack_reference(2)

        result = self.launch("drop.prm", {"Geometry/Mesh size": 0.5}, ["--resume"], 2)
        self.assertIn(0.01, [row["time"] for row in result.statistics])
        radius, height = cap(45)
        self.assertLess(distance_to_circle(result.points, (0, height), radius), 1e-4)

    def test_version_3_is_read(self):
        """It is of melting with two phases, at t = 0.05."""
        self.unpack_reference(3)
        result = self.launch(None, {**two_phase_slab(), "Geometry/Mesh size": 0.5,
                                    "Discretization/Degree": 3, "time/End time": 0.2},
                             ["--resume"], 2)
        self.assertIn(0.05, [row["time"] for row in result.statistics])
        self.assertLess(result.summary["error_boundary"], 1e-5)

    def test_version_4_is_read(self):
        """It is of prm/quickstart.prm after 12 steps, at a rough Accuracy and degree 4."""
        self.unpack_reference(4)
        result = self.launch("quickstart.prm", {}, ["--resume"], 2)
        self.assert_close(result.statistics[12]["time"], 0.1336588, 1e-6)
        self.assertLess(curves.distance(curves.of_result(result), curves.of_peer("quickstart")),
                        5e-3 * curves.diameter(result.points))

    def test_what_is_written_is_as_documented(self):
        result = self.launch("paper/example1.prm", ranks=2)
        records = read_records(result.directory / "checkpoint.bin")
        self.assertEqual((records[0], records[-1]), (("format", b"5"), ("end", b"")))
        self.assertEqual(sum(len(content) for name, content in records if name == "positions"),
                         result.summary["n_cells"] * (8 + 4 * 16))

        write_records(result.directory / "checkpoint.bin", [("format", b"99")] + records[1:])
        self.assert_refused("paper/example1.prm", {}, "format 99", options=["--resume"])


class Directory(CheckpointTest):
    def test_it_is_refused_while_another_run_uses_it(self):
        self.start(ENDLESS)
        for option in ("--resume", "--overwrite"):
            self.assert_refused("injection.prm", ENDLESS, "in use", options=[option])

    def test_a_failed_write_leaves_the_last_checkpoint_whole(self):
        settings = {**FIXED_STEPS, "time/End time": 0.05, "Geometry/Mesh size": 0.1}
        newest = self.launch("injection.prm", settings).directory / "checkpoint.bin"
        before = newest.read_bytes()

        def limit_file_size():
            resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) // 2, len(before) // 2))

        settings["time/End time"] = 0.1
        result = self.launch("injection.prm", settings, ["--resume"], code=2,
                             preexec_fn=limit_file_size)
        self.assertEqual(result.summary["status"], "write failure")
        self.assertEqual(newest.read_bytes(), before)
        self.assert_whole_series(self.launch("injection.prm", settings, ["--resume"]))
