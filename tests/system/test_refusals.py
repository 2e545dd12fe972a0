"""Bad input gets one message and exit code 1, and touches no earlier result."""

import subprocess

from support import PROGRAM, ProgramTest


class Refusals(ProgramTest):
    CASES = [
        ({"time/End tiem": 1}, "End time"),
        ({"hs/Source": "sin(x"}, "Source"),
        ({"hs/Source": "0,5"}, "0.5"),
        ({"hs/Source": "sqrt(x)"}, "Source"),
        ({"hs/Background flow": "1; 2; 3"}, "2 components"),
        ({"fixed/Radius": 1.2}, "boundary"),
        ({"Output/Directory": "/proc/comoving"}, "Output/Directory"),
        ({"time/Scheme": "classic"}, "Step size"),
        ({"time/Order": 1}, "Order"),
        ({"hs/Surface tension": -1}, "Surface tension"),
        ({"time/Scheme": "classic", "time/Step size": 0.1, "hs/Surface tension": 1}, "explicit"),
        ({"time/Scheme": "steady", "hs/Lambda": "-t"}, "Lambda"),
        ({"Geometry/Mesh size": 1e-7}, "memory"),
        ({"Study/Levels": 18}, "memory"),
        ({"fixed/Shape": "level set",
          "fixed/Expression": "min(hypot(x, y), hypot(x - 2, y)) - 0.3"}, "outside the fluid"),
    ]

    def test_each_leaves_earlier_results_alone(self):
        directory = self.launch("paper/example1.prm").directory
        before = {path: path.read_bytes() for path in directory.rglob("*") if path.is_file()}
        for settings, phrase in self.CASES:
            with self.subTest(settings):
                self.assert_refused("injection.prm", settings, phrase)
        after = {path: path.read_bytes() for path in directory.rglob("*") if path.is_file()}
        self.assertEqual(before, after)

    def test_check_refuses_the_same(self):
        for settings, phrase in self.CASES[3:]:
            with self.subTest(settings):
                self.assert_refused("injection.prm", settings, phrase, options=["--check"])

    def test_one_message_on_several_ranks(self):
        for settings, phrase in (self.CASES[0], self.CASES[3], self.CASES[5], self.CASES[6]):
            with self.subTest(settings):
                self.assert_refused("injection.prm", settings, phrase, ranks=3)

    def test_bad_commands(self):
        for words in ([], ["--frobnicate"], ["a.prm", "b.prm"], ["missing.prm"], ["--set"]):
            with self.subTest(words):
                process = subprocess.run([PROGRAM, *words], capture_output=True, text=True)
                self.assertEqual((process.returncode, process.stderr.count("Error:")), (1, 1))

    def test_a_parameter_without_effect_gets_a_warning(self):
        self.assertEqual(self.launch("injection.prm", options=["--check"]).stderr, "")
        result = self.launch("injection.prm", {"time/Epsilon": 0.5}, options=["--check"])
        self.assertIn("Epsilon", result.stderr)
