"""When there is an estimate, where it shows, and what follows from it."""

import math
import re
import signal
import subprocess

from gallery import CURVATURE, DISC, EXACT, hole
from law_cases import UNDERCOOLED
from support import ProgramTest

ESTIMATE = "Error control/Estimate"
ACCURACY = "Error control/Accuracy"
AIM = "Error control/Aim"
SHRINKING = {**DISC, **CURVATURE, "time/End time": 0.3, EXACT: "x^2 + y^2 - 1 + 2*t"}
COARSE = {**SHRINKING, "Discretization/Degree": 1, "Geometry/Mesh size": 0.5,
          "Geometry/Cells per turn": 0, "time/Step size": 0.15, "time/Order": 1}
BANNER = '<p class="warning">'


def report_of(result):
    return (result.directory / "report.html").read_text()


class Estimate(ProgramTest):
    def test_it_is_in_the_terminal_the_summary_and_the_report(self):
        result = self.launch(None, SHRINKING)
        shown = f"{result.summary['estimated_error']:.2g}"
        self.assertIn(f"Estimated error of the last boundary: {shown}", result.stdout)
        self.assertIn(f"<td>{shown}</td>", report_of(result))
        self.assertNotIn(BANNER, report_of(result))
        self.assertEqual(result.stderr, "")

    def test_the_companion_leaves_no_trace_in_the_results(self):
        settings = {"time/End time": 30, "Output/Interval": 10}
        plain = self.launch("injection.prm", {**settings, ESTIMATE: "false"}, output="plain")
        checked = self.launch("injection.prm", settings)
        self.assertNotIn("estimated_error", plain.summary)
        self.assertIn("estimated_error", checked.summary)
        for name in ("statistics.csv", "boundary.csv", "solution.pvd"):
            self.assertEqual((plain.directory / name).read_text(),
                             (checked.directory / name).read_text())
        self.assertEqual(*(sorted(path.name for path in result.directory.rglob("*"))
                           for result in (plain, checked)))
        self.assertEqual(plain.summary["state_solves"], checked.summary["state_solves"])

    def test_auto_leaves_out_classic_studies_resumptions_and_large_runs(self):
        self.launch(None, SHRINKING, output="resumed")
        large = {"Geometry/Mesh size": 0.01, "time/End time": 1e-4, "time/Step size": 1e-4,
                 "time/Order": 1}
        for prm, settings, keywords in (
                ("paper/example2.prm", {}, {}), ("ellipse-study.prm", {"Study/Levels": 2}, {}),
                (None, SHRINKING, {"options": ["--resume"], "output": "resumed"}),
                (None, {**SHRINKING, **large}, {})):
            with self.subTest(prm=prm, **keywords):
                self.assertNotIn("estimated_error", self.launch(prm, settings, **keywords).summary)
                asked = self.launch(prm, {**settings, ESTIMATE: "true"}, **keywords)
                self.assertGreater(asked.summary["estimated_error"],
                                   asked.statistics[-1]["error_boundary"] / 2)

    def test_there_is_none_once_a_resumption_has_changed_the_data(self):
        self.launch("injection.prm")
        for end_time in (3, 4):
            changed = {"hs/Fixed boundary value": 2, "time/End time": end_time}
            self.assert_refused("injection.prm", {**changed, ACCURACY: 1e-3}, "data have changed",
                                options=["--resume"])
            result = self.launch("injection.prm", {**changed, ESTIMATE: "true"}, ["--resume"])
            self.assertNotIn("estimated_error", result.summary)
            self.assertIn("data have changed", result.stderr)

    def test_a_visible_error_gets_a_warning_and_a_banner(self):
        result = self.launch(None, COARSE)
        self.assertGreater(result.summary["estimated_error"], result.summary["error_boundary"] / 2)
        for text in (result.stderr, result.summary["warning"], report_of(result)):
            self.assertIn("cannot be trusted", text)
            self.assertIn("Accuracy", text)
        self.assertIn(BANNER, report_of(result))

    def test_results_mode_prints_nothing_new(self):
        result = self.launch(None, {**COARSE, "Output/Terminal": "results"})
        self.assertRegex(result.stdout + result.stderr, r"\AStatus: finished [^\n]*\n\Z")
        self.assertIn("cannot be trusted", (result.directory / "log.txt").read_text())

    def test_a_mesh_that_cannot_be_coarser_is_checked_by_a_finer_one(self):
        result = self.launch(None, {**SHRINKING, "Discretization/Degree": 2, "time/Tolerance": 1e-9,
                                    "Geometry/Mesh size": 5, "Geometry/Cells per turn": 0})
        self.assertGreater(result.summary["estimated_error"],
                           result.statistics[-1]["error_boundary"] / 2)

    def test_fixed_steps_do_not_hide_their_own_error(self):
        pulse = {"Model/Curvature flow/Forcing": "(t > 0.13 & t < 0.1301)*1e3",
                 "time/Step size": 0.1,
                 EXACT: "x^2 + y^2 - if(t < 0.13, 1 - 2*t, (sqrt(0.74) + 0.1)^2 - 2*(t - 0.13))"}
        for settings in (pulse, {"time/Step size": 0.3, "time/Order": 2},
                         {"time/Step size": 0.29, "time/Order": 3},
                         {"time/Step size": 0.3, "time/Scheme": "multistep"}):
            with self.subTest(**settings):
                result = self.launch(None, {**SHRINKING, **settings})
                self.assertGreater(result.summary["estimated_error"],
                                   result.statistics[-1]["error_boundary"] / 2)

    def test_multistep_sees_the_error_of_steps_that_the_tolerance_does_not_limit(self):
        for end_time in (0.9, 1.2):
            result = self.launch(None, {**DISC, "hs/Source": 1, "time/Scheme": "multistep",
                                        "time/Tolerance": 1e-4, "time/End time": end_time})
            error = max(abs(radius - math.exp(end_time / 2)) for radius in result.radii)
            self.assertGreater(result.summary["estimated_error"], error)

    def test_extrapolated_sees_the_error_of_a_few_long_steps(self):
        for order in (3, 4, 6):
            result = self.launch(None, {**UNDERCOOLED, AIM: 1e-7, "time/Tolerance": 1e-2,
                                        "time/Order": order})
            self.assertGreater(result.summary["estimated_error"],
                               result.statistics[-1]["error_boundary"])

    def test_a_signal_during_it_is_named_as_a_batch_script_expects(self):
        with subprocess.Popen(self.command("quickstart.prm", {AIM: 3e-5}), cwd=self.scratch,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
            next(line for line in process.stdout if line.startswith("Estimating"))
            process.send_signal(signal.SIGUSR1)
            message = process.communicate()[1]
        self.assertEqual(process.returncode, 2)
        self.assertRegex(message, "stopped the estimate.*SIGUSR1 arrived")

    def test_a_corner_that_ought_to_become_an_arc(self):
        square = {"moving/Shape": "polygon", "moving/Points": "-1,-1; 1,-1; 1,1; -1,1",
                  "time/End time": 0.5}
        for scheme in ("extrapolated", "multistep"):
            with self.subTest(scheme):
                result = self.launch(None, {**square, "hs/Lambda": 1, "time/Scheme": scheme})
                self.assertIn("stays sharp", result.stderr)
                self.assert_close(result.summary["estimated_error"],
                                  max(result.radii) - math.sqrt(2) - 0.5, 0.05)

        coarse = self.launch(None, {**DISC, "hs/Lambda": 1, "Discretization/Degree": 2,
                                    "Geometry/Cells per turn": 6, "Geometry/Mesh size": 1})
        self.assertNotIn("stays sharp", coarse.stderr)

        # A corner that closes is right as it is.
        result = self.launch(None, {**square, "hs/Lambda": -1})
        self.assert_close(result.summary["enclosed_volume"], 1, 1e-5)
        self.assertEqual(result.stderr, "")

    def test_suction_without_surface_tension_is_called_ill_posed(self):
        suction = {**DISC, **hole(0.3), "hs/Fixed boundary value": -1, "time/End time": 0.01}
        for scheme in ({}, {"time/Scheme": "multistep"},
                       {"time/Scheme": "classic", "time/Step size": 0.005}):
            with self.subTest(**scheme):
                result = self.launch(None, {**suction, **scheme})
                self.assertEqual(result.stderr.count("ill-posed"), 1)
                self.assertIn(BANNER, report_of(result))
        self.assertEqual(self.launch(None, {**suction, "hs/Surface tension": 0.1}).stderr, "")


class Aim(ProgramTest):
    def test_the_error_follows_it_without_trials(self):
        for aim in (1e-3, 1e-8):
            result = self.launch(None, {**SHRINKING, AIM: aim})
            self.assertNotIn("trial", result.stdout)
            self.assertLess(aim / 1000, result.summary["error_boundary"])
            self.assertLess(result.summary["error_boundary"], 10 * aim)

    def test_a_given_tolerance_stays(self):
        steps = [self.launch(None, {**SHRINKING, AIM: aim, "time/Tolerance": 1e-3, "time/Order": 3})
                 .summary["steps"] for aim in (1e-5, 1e-7)]
        self.assertEqual(*steps)

    def test_it_spares_accuracy_the_coarser_trials(self):
        result = self.launch(None, {**SHRINKING, AIM: 1e-8, ACCURACY: 1e-7})
        self.assertEqual(re.findall("aimed at (.*?),", result.stdout), ["1e-08"])

    def test_refusals(self):
        self.assert_refused("injection.prm", {AIM: 0.1}, "Aim", "0.001")
        self.assert_refused("paper/example2.prm", {AIM: 1e-4}, "Aim", "classic")
        self.assert_refused("ellipse-study.prm", {AIM: 1e-4}, "Aim", "study")
        self.launch(None, SHRINKING)
        self.assertIn("Aim", self.launch(None, {**SHRINKING, AIM: 1e-4}, ["--resume"],
                                         code=1).stderr)


class Accuracy(ProgramTest):
    def test_it_refines_what_is_not_given(self):
        summary = self.launch(None, {**SHRINKING, ACCURACY: 1e-6,
                                     "Discretization/Degree": 3}).summary
        self.assertEqual(summary["degree"], 3)
        self.assertLess(summary["error_boundary"], 1e-6 * math.sqrt(8 * 0.4))

    def test_the_last_trial_writes_the_results_and_earlier_ones_leave_no_trace(self):
        for ranks in (1, 2):
            result = self.launch(None, {**SHRINKING, AIM: 4e-6, ACCURACY: 2e-7,
                                        "Output/Interval": "auto"}, ranks=ranks)
            discarded, kept = result.stdout.split("discarded")
            self.assertEqual(result.stdout.count("\nstep 0 "), result.stdout.count("A trial"))
            self.assertGreater(discarded.count("\nstep "), kept.count("\nstep "))
            self.assertEqual([row["step"] for row in result.statistics],
                             list(range(result.summary["steps"] + 1)))
            self.assertEqual(len(result.components[0]), len(result.statistics))
            snapshots = {re.search(r"\d+", path.name).group()
                         for path in (result.directory / "snapshots").iterdir()}
            self.assertEqual(len(snapshots),
                             (result.directory / "solution.pvd").read_text().count("<DataSet"))

    def test_a_discarded_trial_takes_its_warnings_along(self):
        rough = {**SHRINKING, "time/End time": 0.499, AIM: 1e-3}
        self.assertIn("cannot be trusted", self.launch(None, rough).stderr)
        result = self.launch(None, {**rough, ACCURACY: 5e-3})
        self.assertIn("discarded", result.stdout)
        self.assertEqual(result.stderr, "")

    def test_a_resumed_trial_that_misses_goes_on_with_the_search(self):
        settings = {**SHRINKING, ACCURACY: 1e-6}
        stopped = self.launch(None, {**settings, "time/Maximum steps": 3}, code=2).summary
        result = self.launch(None, settings, ["--resume"])
        self.assertIn("Resuming", result.stdout)
        self.assertGreater(result.summary["degree"], stopped["degree"])
        self.assertLess(result.summary["estimated_error"], 1e-6 * math.sqrt(8 * 0.4))
        self.assertEqual(len(result.statistics), result.summary["steps"] + 1)

    def test_a_resumption_never_discards_a_run_that_was_no_trial(self):
        out_of_reach = {**SHRINKING, ACCURACY: 1e-9, "Discretization/Degree": 2,
                        "Geometry/Mesh size": 0.4, "Geometry/Cells per turn": 0, "time/Order": 5}
        self.launch(None, {**out_of_reach, "time/Maximum steps": 3}, output="best", code=2)
        longer = {**SHRINKING, ACCURACY: 3e-5, "time/End time": 0.49}
        self.launch(None, {**longer, "time/End time": 0.1}, output="longer")
        self.launch(None, {**longer, "time/Maximum steps": 9}, ["--resume"], output="longer",
                    code=2)
        for settings, output in ((out_of_reach, "best"), (longer, "longer")):
            result = self.launch(None, settings, ["--resume"], output=output, code=2)
            self.assertEqual(result.summary["status"], "inaccurate")
            self.assertNotIn("trial", result.stdout)

    def test_out_of_reach_it_keeps_the_best_result_and_says_why(self):
        result = self.launch(None, {**SHRINKING, ACCURACY: 1e-9, "Discretization/Degree": 2,
                                    "Geometry/Mesh size": 0.4, "Geometry/Cells per turn": 0,
                                    "time/Order": 5}, code=2)
        self.assertEqual((result.summary["status"], result.summary["time"]), ("inaccurate", 0.3))
        self.assertGreater(result.summary["estimated_error"], 1e-9)
        self.assertLess(max(abs(radius - math.sqrt(0.4)) for radius in result.radii), 1e-3)
        self.assertIn("Degree, Mesh size", result.stderr)

    def test_a_true_ending_stays_what_it_is(self):
        result = self.launch(None, {**DISC, **CURVATURE, ACCURACY: 1e-6}, code=2)
        self.assertEqual(result.summary["status"], "vanished")

    def test_a_resumption_keeps_the_resolution(self):
        settings = {**SHRINKING, ACCURACY: 1e-7}
        first = self.launch(None, {**settings, "time/End time": 0.2}).summary
        later = self.launch(None, {**settings, "time/End time": 0.21}, ["--resume"]).summary
        self.assertEqual((later["degree"], later["n_dofs"]), (first["degree"], first["n_dofs"]))
        self.assertLess(later["error_boundary"], 2e-7)

    def test_maximum_steps_do_not_cut_the_search_short(self):
        settings = {**SHRINKING, ACCURACY: 1e-7}
        self.launch(None, {**settings, "time/Maximum steps": 3}, code=2)
        self.assertLess(self.launch(None, settings, ["--resume"]).summary["error_boundary"], 2e-7)
        stricter = self.launch(None, {**SHRINKING, ACCURACY: 1e-12}, ["--resume"], code=2)
        self.assertIn("--overwrite", stricter.stderr)

    def test_a_number_of_digits_gets_a_warning(self):
        self.assertIn("1e-6", self.launch(None, {**SHRINKING, ACCURACY: 6}, ["--check"]).stderr)

    def test_refusals(self):
        for value in (0, -1e-3):
            self.assert_refused("injection.prm", {ACCURACY: value}, "Accuracy", "above 0")
        self.assert_refused("paper/example2.prm", {ACCURACY: 1e-3}, "Accuracy", "classic")
        self.assert_refused("ellipse-study.prm", {ACCURACY: 1e-3}, "Accuracy", "study")
