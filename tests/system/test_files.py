"""A user's file is never replaced or deleted, and a changed input is not resumed."""

import os
import shutil
import socket
import subprocess
import time

from support import ProgramTest, needs_gmsh

QUICK = {"Geometry/Mesh size": 0.5, "Error control/Estimate": "false", "time/End time": 0.1}
SQUARE = "x,y\n-1,-1\n1,-1\n1,1\n-1,1\n"
TRACED = {**QUICK, "moving/Shape": "polygon", "hs/Source": 1}


def contents(directory):
    return {str(path.relative_to(directory)): path.read_bytes()
            for path in directory.rglob("*") if path.is_file()}


class FileTest(ProgramTest):
    def put(self, name, text="mine"):
        (self.scratch / name).parent.mkdir(parents=True, exist_ok=True)
        return self.write(name, text)

    def assert_refused_untouched(self, prm, settings, *phrases, output="output", **keywords):
        before = contents(self.scratch / output)
        self.assert_refused(prm, settings, *phrases, output=output, **keywords)
        self.assertEqual(contents(self.scratch / output), before)


class Clashes(FileTest):
    def test_each_file_of_a_run_is_foreseen(self):
        study = {**QUICK, "Study/Levels": 2, "Output/Interval": 0.1}
        ball = {"time/End time": 0.01, "Discretization/Degree": 1, "Geometry/Cells per turn": 0}
        seen = set()
        for prm, settings, options in (("ellipse-study.prm", study, []),
                                       ("curvature-3d.prm", {**QUICK, **ball}, []),
                                       ("curvature-3d.prm", {**QUICK, **ball}, ["--check"])):
            names = set(contents(self.launch(prm, settings, options).directory)) - seen
            self.assertGreater(len(names), 1)
            seen |= names
            for name in sorted(names):
                with self.subTest(name):
                    shutil.rmtree(self.scratch / "output")
                    self.put(f"output/{name}")
                    self.assert_refused_untouched(prm, settings, name, options=options)
            shutil.rmtree(self.scratch / "output")

    def test_names_that_we_need_on_the_way(self):
        for name in ("report.html.partial", "checkpoint.bin.partial", "snapshots"):
            with self.subTest(name):
                mine = self.put(f"output/{name}")
                self.assert_refused_untouched("injection.prm", QUICK, name, ranks=2,
                                              options=["--overwrite"])
                mine.unlink()

    def test_other_files_stay_and_ours_go(self):
        self.launch("injection.prm", {**QUICK, "Output/Interval": 0.02})
        mine = [self.put(f"output/{name}") for name in (
            "snapshots/solution-00099.0.vtu", "errors.svg", "study.csv", "notes.txt")]
        result = self.launch("injection.prm", QUICK)
        self.assertEqual([path.read_text() for path in mine], ["mine"] * 4)
        self.assertFalse((result.directory / "snapshots" / "solution-00002.0.vtu").exists())

        self.put("output/snapshots/boundary-00002.vtu")
        self.assert_refused_untouched("injection.prm", {**QUICK, "time/End time": 1},
                                      "boundary-00002.vtu", options=["--resume"])

    def test_a_result_that_was_edited_is_the_users(self):
        directory = self.launch("injection.prm", QUICK).directory
        for name in ("parameters.prm", "statistics.csv", "volume.svg"):
            original = (directory / name).read_text()
            (directory / name).write_text(original + "# mine\n")
            for options in ([], ["--overwrite"], ["--resume"]):
                with self.subTest(name=name, options=options):
                    self.assert_refused_untouched("injection.prm", QUICK, name, "has changed",
                                                  options=options)
            (directory / name).write_text(original)

    def test_a_link_is_not_written_through(self):
        log = self.launch("injection.prm", QUICK).directory / "log.txt"
        log.rename(self.scratch / "kept.txt")
        log.symlink_to(self.scratch / "kept.txt")
        self.assert_refused_untouched("injection.prm", QUICK, "log.txt", options=["--resume"])

    def test_a_lone_checkpoint_takes_over_nothing(self):
        first = self.launch("injection.prm", QUICK, output="first")
        later = {**QUICK, "time/End time": 0.2}
        for name in ("parameters.prm", "boundary.csv", "report.html", "checkpoint.previous.bin"):
            with self.subTest(name):
                mine = self.put(f"output/{name}")
                shutil.copy(first.directory / "checkpoint.bin", mine.parent)
                self.assert_refused_untouched("injection.prm", later, name, options=["--resume"])
                mine.unlink()
        self.assert_refused_untouched("injection.prm", later, "checkpoint.bin")
        self.assertEqual(self.launch("injection.prm", later, ["--resume"]).summary["time"], 0.2)


class Inputs(FileTest):
    def test_the_last_boundary_as_the_next_shape(self):
        self.launch("injection.prm", QUICK)
        (self.scratch / "link.csv").symlink_to("output/boundary.csv")
        for name in ("output/boundary.csv", "link.csv"):
            with self.subTest(name):
                self.assert_refused_untouched(None, {**TRACED, "moving/Points file": name},
                                              "boundary.csv", "an input", ranks=2)

    def test_the_saved_parameters_edited_and_run_in_place(self):
        saved = self.launch("injection.prm", QUICK).directory / "parameters.prm"
        edited = saved.read_text() + "# mine\n"
        saved.write_text(edited)
        for end_time, options in ((0.2, []), (0.3, ["--resume"])):
            result = self.launch(saved, {"time/End time": end_time}, options)
            self.assertEqual(saved.read_text(), edited)
            self.assertRegex((result.directory / "parameters-in-force.prm").read_text(),
                             f"End time += {end_time}")

    def test_an_included_file_survives_a_kill(self):
        saved = self.launch("injection.prm", QUICK).directory / "parameters.prm"
        before = saved.read_text()
        prm = self.write("next.prm", "include output/parameters.prm")
        process = subprocess.Popen(self.command(prm, {"time/Step size": 1e-6}), cwd=self.scratch,
                                   stdout=subprocess.DEVNULL)
        while process.poll() is None and not (saved.parent / "parameters-in-force.prm").exists():
            time.sleep(0.01)
        process.kill()
        process.wait()
        self.assertEqual(saved.read_text(), before)
        self.launch(prm, options=["--resume"])

        # It is still as we wrote it, so a run that does not read it may replace it.
        self.launch("injection.prm", QUICK, ["--resume"])
        self.assertFalse((saved.parent / "parameters-in-force.prm").exists())

    def test_a_changed_table_is_not_resumed(self):
        settings = {**TRACED, "moving/Points file": self.write("square.csv", SQUARE)}
        self.launch(None, settings)
        settings["time/End time"] = 0.2
        self.write("square.csv", SQUARE.replace("\n1,1", "\n2,1"))
        self.assert_refused_untouched(None, settings, "square.csv", "has changed",
                                      options=["--resume"], ranks=2)

        # The same content will do, wherever it is now.
        settings["moving/Points file"] = self.put("moved/square.csv", SQUARE)
        self.assertEqual(self.launch(None, settings, ["--resume"]).summary["time"], 0.2)

    @needs_gmsh
    def test_a_changed_part_of_a_script_is_not_resumed(self):
        self.write("size.geo", "r = 0.3;\n")
        settings = {**QUICK, "Geometry/Mesh size": "auto", "fixed/Groups": "well",
                    "Geometry/Mesh file": self.write("ring.geo", """Include "size.geo";
            SetFactory("OpenCASCADE");
            Circle(1) = {0, 0, 0, 1}; Circle(2) = {0, 0, 0, r};
            Curve Loop(1) = {1}; Curve Loop(2) = {2}; Plane Surface(1) = {1, 2};
            Physical Curve("well") = {2}; Physical Surface("fluid") = {1};
            """)}
        self.launch(None, settings)
        self.launch(None, {**settings, "time/End time": 0.2}, ["--resume"])
        self.write("size.geo", "r = 0.4;\n")
        self.assert_refused_untouched(None, {**settings, "time/End time": 0.3}, "size.geo",
                                      options=["--resume"])


class Variables(FileTest):
    def test_paths_take_their_values(self):
        self.put("data/square.csv", SQUARE)
        environment = {**os.environ, "HOME": str(self.scratch / "home"), "WHERE": "data"}
        for typed, meant in (("$WHERE/run1", "data/run1"), ("${WHERE}_2", "data_2"),
                             ("~/run", "home/run"), ("$$WHERE", "$WHERE")):
            with self.subTest(typed):
                self.launch(None, {**TRACED, "moving/Points file": "$WHERE/square.csv"},
                            output=typed, env=environment)
                self.assertTrue((self.scratch / meant / "summary.json").exists())

    def test_one_without_a_value_is_refused(self):
        environment = {**os.environ, "EMPTY": ""}
        for typed, phrase in (("$NOT_SET_HERE/run", "NOT_SET_HERE"), ("$EMPTY/run", "empty"),
                              ("${EMPTY:-a}/run", "shell"), ("$(pwd)/run", "shell")):
            with self.subTest(typed):
                self.assert_refused("injection.prm", QUICK, "Output/Directory", phrase,
                                    output=typed, env=environment)
        self.assertEqual(list(self.scratch.iterdir()), [])


class Neighbours(FileTest):
    def test_a_serial_run_needs_no_directory_that_other_runs_may_remove(self):
        shared = self.put(f"tmp/ompi.{socket.gethostname().split('.')[0]}.{os.getuid()}")
        environment = {**os.environ, "TMPDIR": str(shared.parent)}
        del environment["OMPI_MCA_orte_tmpdir_base"]
        self.launch("injection.prm", QUICK, env=environment)
        self.assertEqual(list(shared.parent.iterdir()), [shared])
