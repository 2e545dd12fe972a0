"""The answer does not depend on the number of ranks."""

from support import ProgramTest, needs_gmsh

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
        self.assert_ranks_agree("relaxing-blob.prm", {"time/End time": 0.1})

    def test_five_ranks_share_a_3d_boundary(self):
        settings = {"Geometry/Mesh size": 0.7, "Geometry/Cells per turn": 0,
                    "time/Scheme": "multistep", "time/Order": 2, "time/Tolerance": 1e-8,
                    "time/End time": 0.002, "hs/Kinetic undercooling": "0.1 + 0.01*x"}
        for method in ("direct", "multigrid"):
            self.assert_ranks_agree("benchmark/tension-3d.prm",
                                    {**settings, "Linear solver/Method": method}, counts=(5,))

    def test_steady(self):
        self.assert_ranks_agree("bernoulli-interior.prm", {}, counts=(3,))

    @needs_gmsh
    def test_ranks_without_cells(self):
        two_cells = self.write("two.msh", "\n".join([
            "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", "6", "1 0 0 0", "2 1 -0.5 0",
            "3 2 0 0", "4 2 1 0", "5 1 1.5 0", "6 0 1 0", "$EndNodes", "$Elements", "2",
            "1 3 2 0 1 1 2 5 6", "2 3 2 0 1 2 3 4 5", "$EndElements", ""]))
        settings = {"Geometry/Mesh file": two_cells, "hs/Source": 1, "Remeshing/Enabled": "false",
                    "time/End time": 0.02, "time/Step size": 0.01, "time/Tolerance": 1e-9}
        for method in ("direct", "multigrid"):
            self.assert_ranks_agree(None, {**settings, "Linear solver/Method": method}, counts=(3,))
        self.assertEqual(self.launch(None, settings).summary["n_cells"], 2)

    def test_ranks_without_any_of_the_moving_boundary(self):
        self.assert_ranks_agree(None, {
            **CLASSIC, "moving/Shape": "ball", "moving/Radius": 0.3, "moving/Center": "4.5, 0",
            "fixed/Shape": "polygon", "fixed/Points": "-5,-0.5; 5,-0.5; 5,0.5; -5,0.5",
            "hs/Fixed boundary value": -0.01, "Geometry/Mesh size": 0.1}, counts=(3,))
