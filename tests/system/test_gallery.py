"""The defaults and the error estimate, on the cases of the gallery whose answer is known."""

from gallery import CASES, measure
from support import ProgramTest


class GalleryTest(ProgramTest):
    def assert_as_right_as_they_say(self, cases):
        self.assertTrue(cases)
        for case in cases:
            with self.subTest(case.name):
                row = measure(self, case)
                self.assertLessEqual(row.error, case.bound)
                if case.is_smooth_and_stable:
                    bound = 1e-4 if case.name.startswith("3D") else 1e-5
                    self.assertLessEqual(row.error, bound * row.diameter)

                estimate = row.summary["estimated_error"]
                self.assertGreaterEqual(estimate, row.error / 2)
                if row.error > 1e-7 * row.diameter:
                    self.assertLessEqual(estimate, 100 * row.error)
                self.assertEqual("warning" in row.summary, estimate > 0.01 * row.diameter)


class Gallery(GalleryTest):
    def test_against_exact_solutions_and_peers(self):
        self.assert_as_right_as_they_say([case for case in CASES if not case.needs_finer_run])
