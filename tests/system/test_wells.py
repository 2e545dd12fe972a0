"""Point sources, bubbles of fixed volume, and the table of the components."""

import math

import curves
from gallery import limacon
from law_cases import DISC, FED_BALL, LIMACON
from records import read_records, write_records
from support import ProgramTest
from wall_cases import ANGLE, AXISYMMETRIC, EXACT, NO_ESTIMATE, box, cap, level_set

TWO_BUBBLES = {
    **NO_ESTIMATE, **level_set("min(hypot(x + 1, y/1.3) - 0.6, hypot(x - 1, y) - 0.3)", "auto"),
    "fixed/Shape": "ball", "fixed/Radius": 3, "hs/Fixed boundary value": 0,
    "hs/Surface tension": 0.1, "hs/Bubbles": "fixed volume"}


class PointSources(ProgramTest):
    def test_the_limacon(self):
        for scheme, ranks in (("auto", 1), ("multistep", 3)):
            with self.subTest(scheme):
                result = self.launch(None, {**LIMACON, "time/Scheme": scheme}, ranks=ranks)
                self.assertLess(curves.distance(curves.of_result(result), limacon(0.2, 3)), 1e-4)

    def test_in_space(self):
        self.assertLess(self.launch(None, FED_BALL).summary["error_boundary"], 1e-4)
        result = self.launch(None, {
            **DISC, **NO_ESTIMATE, "Dimension": 3, "hs/Point sources": "0, 0, 0: 4*pi",
            "time/End time": 0.2, EXACT: "(x^2 + y^2 + z^2)^1.5 - 1 - 3*t"}, ranks=2)
        self.assertLess(result.summary["error_boundary"], 1e-3)

    def test_on_a_wall_and_in_a_pulse(self):
        result = self.launch("drop.prm", {
            **NO_ESTIMATE, ANGLE: 90, "time/End time": 1,
            "hs/Point sources": "0, 0: abs(t - 0.5) < 0.005 ? 100 : 0"})
        self.assertLess(max(abs(r - math.sqrt(1 + 2 / math.pi)) for r in result.radii), 1e-4)

    def test_bad_input(self):
        for value, phrase in (("2, 0: 1", "(2, 0) is outside the fluid"), ("0, 0", "no colon"),
                              ("0: 1", "pair of coordinates"), ("0, 0: q", "point 1")):
            with self.subTest(value):
                self.assert_refused(None, {**DISC, "hs/Point sources": value}, "Point sources",
                                    phrase)

    def test_a_drop_that_is_carried_off_its_source_stops(self):
        result = self.launch(None, {**DISC, "hs/Point sources": "0, 0: 0", "time/End time": 2,
                                    "hs/Background flow": "1; 0"}, code=2)
        self.assertIn("reaches the point source", result.summary["message"])
        self.assertAlmostEqual(result.summary["time"], 1, delta=1e-3)

    def test_a_checkpoint_keeps_the_phase_of_each_source(self):
        settings = {**DISC, **NO_ESTIMATE, "Geometry/Both sides": "true", "fixed/Shape": "ball",
                    "fixed/Radius": 3, "hs/Fixed boundary value": 0, "time/End time": 0.2,
                    "hs/Background flow": "1; 0", "hs/Point sources": "-0.9, 0: 0"}
        checkpoint = self.launch(None, {**settings, "time/End time": 0.05}).directory
        checkpoint /= "checkpoint.bin"
        records = read_records(checkpoint)
        write_records(checkpoint, [
            (name, content.replace(b"phase 0", b"phase 1") if name == "memory" else content)
            for name, content in records])
        self.assert_refused(None, settings, "reaches the point source", options=["--resume"])

        # One that is taken out while the front passes is new when it comes back.
        self.launch(None, {**settings, "hs/Point sources": "", "time/End time": 0.15},
                    ["--resume"])
        self.launch(None, settings, ["--resume"])

    def test_a_source_on_the_front_is_refused(self):
        for place in ("1, 0", "0.6, 0.8"):
            self.assert_refused(None, {**DISC, "hs/Point sources": f"{place}: 1"},
                                "Point sources", "lies on the moving boundary")


class Bubbles(ProgramTest):
    def assert_gains(self, result, *gains):
        parts = sorted(result.components, key=lambda rows: (rows[0]["x"], rows[0]["y"]))
        self.assertEqual(len(parts), result.summary["n_components"])
        for rows, gain in zip(parts, gains, strict=True):
            self.assertEqual(len(rows), len(result.statistics))
            self.assert_close(rows[-1]["volume"], rows[0]["volume"] + gain, 1e-5)

    def test_each_keeps_its_volume(self):
        for changes, ranks in (({}, 1), ({"time/Scheme": "multistep"}, 2),
                               ({"Linear solver/Method": "multigrid"}, 1)):
            with self.subTest(changes):
                self.assert_gains(self.launch(None, {**TWO_BUBBLES, **changes}, ranks=ranks), 0, 0)

    def test_with_one_pressure_the_small_one_shrinks(self):
        result = self.launch(None, {**TWO_BUBBLES, "hs/Bubbles": "shared pressure",
                                    "time/End time": 0.2})
        small = min(result.components, key=lambda rows: rows[0]["volume"])
        self.assertLess(small[-1]["volume"], 0.9 * small[0]["volume"])

    def test_a_source_feeds_one_through_remeshings_and_a_resumption(self):
        settings = {**TWO_BUBBLES, "hs/Fixed boundary condition": "dirichlet",
                    "hs/Point sources": "1, 0: 1"}
        self.launch(None, {**settings, "time/End time": 0.5}, ranks=2)
        result = self.launch(None, {**settings, "time/End time": 2}, ["--resume"])
        self.assertGreater(result.summary["remeshings"], 0)
        self.assert_gains(result, 0, 2)

    def test_about_an_axis(self):
        result = self.launch(None, {
            **TWO_BUBBLES, **AXISYMMETRIC, "hs/Point sources": "0, -1: 0.2; 0, 2.5: -0.2",
            **level_set("min(hypot(x, y + 1) - 0.6, hypot(x, y - 1) - 0.3)", "auto")})
        self.assert_gains(result, 0.2, 0)

    def test_a_round_one_rises_as_fast_as_a_drop_falls(self):
        result = self.launch(None, {**TWO_BUBBLES, **DISC, "fixed/Radius": 300,
                                    "moving/Expression": "", "hs/Surface tension": 1,
                                    "hs/Moving boundary value": "y"})
        self.assert_gains(result, 0)
        self.assertAlmostEqual(result.components[0][-1]["y"], 1, delta=1e-4)

    def test_one_on_a_wall_beside_an_open_front(self):
        result = self.launch(None, {
            **TWO_BUBBLES, **level_set("max(x - 3, 0.5 - hypot(x - 1.5, y))"), ANGLE: 70,
            **box("0, 0; 4, 1.5"), "fixed/Radius": "", "hs/Surface tension": 1, "time/End time": 3})
        bubble, front = sorted(result.components, key=lambda rows: rows[0]["volume"])
        for rows, volume in ((bubble, math.pi / 8), (front, 4.5 - math.pi / 8)):
            self.assert_close(rows[-1]["volume"], volume, 1e-5)
        self.assertAlmostEqual(max(y for x, y in result.points if x < 2.4), sum(cap(110)) / 2,
                               delta=2e-3)

    def test_one_under_a_round_lid(self):
        settings = {**TWO_BUBBLES, **level_set("y - 2"), "time/End time": 0.1, ANGLE: 120,
                    "hs/Point sources": "0, 2.5: 1; 0, 0: -1"}
        rows, = self.launch(None, settings).components
        segment = 9 * math.acos(2 / 3) - 2 * math.sqrt(5)
        for row in rows:
            self.assert_close(row["volume"], segment + row["time"], 1e-5)
        self.assert_refused(None, {**settings, "hs/Point sources": "0, 3.1: 1; 0, 0: -1"},
                            "outside the fluid")

    def test_a_pool_is_none(self):
        result = self.launch(None, {**TWO_BUBBLES, **level_set("y + 2 - 0.05*x^2"),
                                    "time/End time": 1e-6})
        self.assertIn("no part of the moving boundary is a bubble", result.stderr)
        self.assert_close(result.components[0][-1]["volume"], result.summary["domain_volume"], 1e-9)

    def test_a_search_for_their_rest_keeps_their_volumes(self):
        result = self.launch(None, {**TWO_BUBBLES, "time/Scheme": "steady",
                                    "moving/Expression": "x^2/3 + 3*y^2 - 1"})
        self.assertLess(max(abs(radius - 1) for radius in result.radii), 1e-3)

    def test_an_inflow_that_nothing_can_take_is_refused(self):
        self.assert_refused(None, {**TWO_BUBBLES, "hs/Fixed boundary value": 1}, "Bubbles",
                            "no motion can balance")


class Components(ProgramTest):
    def test_the_volume_and_the_centroid_of_a_drop(self):
        for extra, volume, height in (({}, math.pi / 2, 4 / (3 * math.pi)),
                                      (AXISYMMETRIC, 2 * math.pi / 3, 3 / 8)):
            rows, = self.launch("drop.prm", {**extra, ANGLE: 90, "time/End time": 0.1}).components
            for key, value in (("volume", volume), ("x", 0), ("y", height), ("z", 0)):
                self.assertAlmostEqual(rows[0][key], value, delta=1e-7)
