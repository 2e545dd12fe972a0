"""The defaults and the error estimate, on every case of the gallery."""

from gallery import CASES, measure
from support import ProgramTest


class Gallery(ProgramTest):
    def test_each_result_is_as_right_as_it_says(self):
        for case in CASES:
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
