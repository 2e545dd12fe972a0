"""Runs the program as a user would, and reads what it wrote."""

import csv
import json
import math
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PRM = ROOT / "prm"
PROGRAM = os.environ.get("COMOVING", str(ROOT / "build" / "comoving"))
MPIEXEC = os.environ.get("MPIEXEC", "mpirun")

# An Open MPI job that ends removes the directory which one that starts has just found.
MPI_DIRECTORY = tempfile.TemporaryDirectory(prefix="mpi-")
os.environ["OMPI_MCA_orte_tmpdir_base"] = MPI_DIRECTORY.name

# Shorter names for the subsections that tests change most.
SHORTHANDS = {
    "moving/": "Geometry/Moving boundary/",
    "fixed/": "Geometry/Fixed boundary/",
    "hs/": "Model/Hele-Shaw/",
    "st/": "Model/Stefan/",
    "time/": "Time stepping/",
}

# run.py fails on a skipped test, unless the reason starts with this.
LEFT_OUT = "left out by choice: "
HAS_GMSH = "Gmsh" in subprocess.run([PROGRAM, "--version"], capture_output=True, text=True,
                                    check=True).stdout
needs_gmsh = unittest.skipUnless(HAS_GMSH, LEFT_OUT + "the build has no Gmsh")


def read_csv(path):
    def convert(field):
        try:
            return float(field)
        except ValueError:
            return field or None

    with open(path, newline="") as file:
        return [{key: convert(value) for key, value in row.items()}
                for row in csv.DictReader(file)]


class Result:
    def __init__(self, process, directory):
        self.code = process.returncode
        self.stdout = process.stdout
        self.stderr = process.stderr
        self.directory = directory

    @property
    def summary(self):
        return json.loads((self.directory / "summary.json").read_text())

    @property
    def statistics(self):
        return read_csv(self.directory / "statistics.csv")

    @property
    def boundary(self):
        return read_csv(self.directory / "boundary.csv")

    @property
    def components(self):
        """The rows of each part of the moving boundary."""
        parts = {}
        for row in read_csv(self.directory / "components.csv"):
            parts.setdefault(int(row["component"]), []).append(row)
        return [parts[number] for number in range(len(parts))]

    @property
    def events(self):
        return read_csv(self.directory / "events.csv")

    @property
    def study(self):
        return read_csv(self.directory / "study.csv")

    @property
    def points(self):
        return [tuple(row[axis] for axis in "xyz" if axis in row) for row in self.boundary]

    @property
    def radii(self):
        return [math.hypot(*point) for point in self.points]

    @property
    def growth(self):
        return self.summary["enclosed_volume"] - self.statistics[0]["enclosed_volume"]


class ProgramTest(unittest.TestCase):
    most_seconds = 500

    def setUp(self):
        self.scratch = Path(tempfile.mkdtemp(prefix="comoving-"))
        self.addCleanup(shutil.rmtree, self.scratch, ignore_errors=True)

    def write(self, name, text):
        (self.scratch / name).write_text(text)
        return self.scratch / name

    def command(self, prm, settings=None, options=(), ranks=1, output="output"):
        """`prm` is relative to prm/, or absolute; None is an empty file."""
        words = [MPIEXEC, "-np", str(ranks)] if ranks > 1 else []
        words += [PROGRAM, str(PRM / prm if prm else self.write("empty.prm", "set Dimension = 2"))]
        defaults = {"Output/Directory": output, "Output/Interval": 0}
        for name, value in {**defaults, **(settings or {})}.items():
            for short, full in SHORTHANDS.items():
                if name.startswith(short):
                    name = full + name[len(short):]
            words += ["--set", f"{name}={value}"]
        return words + list(options)

    def launch(self, prm, settings=None, options=(), ranks=1, output="output", code=0, **keywords):
        """Runs the program in the scratch directory, and checks its exit code, if given."""
        process = subprocess.run(
            self.command(prm, settings, options, ranks, output), cwd=self.scratch,
            timeout=self.most_seconds, stdin=subprocess.DEVNULL, capture_output=True, text=True,
            **keywords)
        if code is not None:
            self.assertEqual(process.returncode, code, process.stdout[-1500:] + process.stderr)
        return Result(process, self.scratch / output)

    def assert_refused(self, prm, settings, *phrases, **keywords):
        """One message, with exit code 1, that has all the phrases."""
        result = self.launch(prm, settings, code=1, **keywords)
        self.assertEqual(result.stderr.count("Error:"), 1, result.stderr)
        for phrase in phrases:
            self.assertIn(phrase, result.stderr)
        return result

    def assert_close(self, value, exact, relative):
        self.assertLessEqual(abs(value - exact), relative * abs(exact), f"{value} for {exact}")

    def assert_same_boundary(self, first, second, tolerance):
        self.assertEqual(len(first.points), len(second.points))
        self.assertLess(max(map(math.dist, first.points, second.points)), tolerance)
