"""The answer does not depend on the number of ranks."""

from support import ProgramTest

CLASSIC = {"time/Scheme": "classic", "time/Step size": 0.01, "time/End time": 0.05}


class Ranks(ProgramTest):
    def assert_ranks_agree(self, prm, settings, counts=(2, 3)):
        alone = self.launch(prm, settings, output="alone")
        for ranks in counts:
            shared = self.launch(prm, settings, ranks=ranks)
            self.assertEqual(shared.summary["n_ranks"], ranks)
            self.assert_same_boundary(alone, shared, 1e-7)
            self.assertAlmostEqual(alone.summary["residual"], shared.summary["residual"],
                                   delta=1e-6)

    def test_classic_with_multigrid(self):
        self.assert_ranks_agree("paper/example2.prm", {"Linear solver/Method": "multigrid"})

    def test_classic_in_3d(self):
        self.assert_ranks_agree("hele-shaw-3d.prm", CLASSIC)

    def test_adaptive_steps_with_surface_tension(self):
        self.assert_ranks_agree("relaxing-blob.prm",
                                {"time/End time": 0.01, "time/Tolerance": 1e-8})

    def test_steady(self):
        self.assert_ranks_agree("bernoulli-interior.prm", {}, counts=(3,))

    def test_ranks_without_cells(self):
        square = {"moving/Shape": "polygon", "moving/Points": "0,0; 1,0; 1,1; 0,1",
                  "Geometry/Mesh size": 2, "Geometry/Cells per turn": 0, "hs/Source": 1,
                  "time/End time": 0.1, "time/Step size": 0.05, "time/Tolerance": 1e-9}
        for method in ("direct", "multigrid"):
            self.assert_ranks_agree(None, {**square, "Linear solver/Method": method}, counts=(5,))
        self.assertLess(self.launch(None, square).summary["n_cells"], 5)

    def test_ranks_without_any_of_the_moving_boundary(self):
        self.assert_ranks_agree(None, {
            **CLASSIC, "moving/Shape": "ball", "moving/Radius": 0.3, "moving/Center": "4.5, 0",
            "fixed/Shape": "polygon", "fixed/Points": "-5,-0.5; 5,-0.5; 5,0.5; -5,0.5",
            "hs/Fixed boundary value": -0.01, "Geometry/Mesh size": 0.1}, counts=(3,))
