"""Merging, pinching and vanishing, against exact shapes and times."""

import math

import curves
import numpy as np
from phase_cases import BOTH, STEFAN, rim
from random_cases import RandomTest
from records import integral_of_field
from scipy.optimize import brentq
from support import ProgramTest, needs_gmsh
from topology_cases import (CHANGING, FLOOR, ROUGH, discs, distance_to_oval, kinds_of, particles,
                            shrinking)
from wall_cases import (ANGLE, AXISYMMETRIC, CURVATURE, NO_ESTIMATE, cap, distance_to_circle,
                        level_set)

# Of prm/merging-drops.prm.
TOUCHING_TIME = 0.51 * math.pi
LAST_AREA = 1.5 * math.pi


class TopologyTest(ProgramTest):
    def assert_event(self, event, kind, time, place, delta):
        self.assertEqual(event["kind"], kind)
        self.assertAlmostEqual(event["time"], time, delta=delta)
        self.assertLess(math.dist((event["x"], event["y"]), place), 1e-2)


class Merging(TopologyTest):
    def test_two_wells_give_the_oval(self):
        result = self.launch("merging-drops.prm")
        error = distance_to_oval(result.points, LAST_AREA)
        self.assertLess(error, 1e-4)
        self.assertGreater(result.summary["estimated_error"], error)
        self.assertLess(result.summary["estimated_error"], 2e-3)
        self.assertEqual(result.stderr, "")
        event, = result.events
        self.assert_event(event, "merge", TOUCHING_TIME, (0, 0), 1e-4)
        self.assert_close(result.summary["domain_volume"], 2 * LAST_AREA, 1e-5)
        self.assertLess(result.summary["n_cells"], 400)
        self.assertIn('id="events"', (result.directory / "report.html").read_text())
        self.assertIn('class="event"', (result.directory / "evolution.svg").read_text())

    def test_every_scheme_and_degree(self):
        for settings, bound in (({"time/Scheme": "extrapolated"}, 2e-3),
                                ({"time/Step size": 0.1}, 2e-3),
                                ({"Discretization/Degree": 1}, 1e-2)):
            with self.subTest(settings):
                result = self.launch("merging-drops.prm", {**ROUGH, **settings})
                self.assertEqual(kinds_of(result), ["merge"])
                self.assertLess(distance_to_oval(result.points, LAST_AREA), bound)

    def test_a_ring_that_closes_makes_a_hole(self):
        distance = ("if(abs(atan2(y, x)) < 2.7, abs(hypot(x, y) - 1), "
                    "hypot(x - cos(2.7), abs(y) - sin(2.7)))")
        result = self.launch(None, {**ROUGH, **level_set(f"{distance} - 0.3", "auto"),
                                    "moving/Center": "1, 0", "hs/Lambda": 1,
                                    "time/End time": 0.16})
        event, = result.events
        self.assert_event(event, "split", math.sin(2.7) - 0.3, (math.cos(2.7), 0), 1e-3)
        self.assertEqual([len(rows) > 0 for rows in result.components], [True, True])
        self.assertEqual(result.summary["n_components"], 2)

    def test_sealed_bubbles_keep_their_volume(self):
        result = self.launch(None, {
            **ROUGH, **level_set(discs((-0.5, 0, 0.4), (0.5, 0, 0.4)), "auto"), **rim(3),
            "hs/Fixed boundary condition": "dirichlet", "hs/Fixed boundary value": 0,
            "hs/Moving boundary value": "-x^2", "hs/Surface tension": 0.2,
            "hs/Bubbles": "fixed volume", "time/End time": 0.4})
        self.assertEqual((kinds_of(result), result.stderr), (["merge"], ""))
        self.assertLess(abs(result.growth), 1e-3)


class Pinching(TopologyTest):
    def test_the_dumbbell(self):
        result = self.launch("dumbbell.prm", {"time/End time": 1}, code=2)
        self.assertEqual(result.summary["status"], "vanished")
        self.assertEqual(kinds_of(result), ["split", "vanish", "vanish"])
        self.assert_event(result.events[0], "split", 0.05875, (0, 0), 2e-5)
        self.assertAlmostEqual(*(event["time"] for event in result.events[1:]), delta=1e-6)
        self.assertAlmostEqual(sum(event["y"] for event in result.events[1:]), 0, delta=1e-4)

    def test_the_hole_of_a_torus_closes(self):
        result = self.launch(None, {**shrinking((1, 0, 0.7)), **AXISYMMETRIC, **ROUGH,
                                    "time/Tolerance": 1e-4, "time/End time": 0.1})
        event, = result.events
        self.assert_event(event, "merge", 0.0817, (0, 0), 2e-4)
        self.assertEqual((result.points[0][0], result.points[-1][0]), (0, 0))

    def test_a_bernoulli_domain_splits(self):
        result = self.launch(None, {
            **CHANGING, **level_set("x^2/4 + y^2 - 1", "auto"), "fixed/Shape": "level set",
            "fixed/Expression": discs((-1, 0, 0.2), (1, 0, 0.2)), "hs/Lambda": -3,
            "hs/Fixed boundary condition": "dirichlet", "time/Scheme": "steady"}, ranks=2)
        self.assertEqual(kinds_of(result), ["split"])
        radius = brentq(lambda r: 3 * r * math.log(r / 0.2) - 1, 0.2, 1)
        self.assertLess(distance_to_circle([(abs(x), y) for x, y in result.points], (1, 0), radius),
                        1e-4 * radius)


class Vanishing(TopologyTest):
    def test_discs_go_in_turn_and_leave_the_others_alone(self):
        circles = (0, 0, 1), (2, 0, 0.3), (0, 2, 0.5)
        result = self.launch(None, {**shrinking(*circles), **NO_ESTIMATE, "time/End time": 0.2})
        for event, (x, y, radius) in zip(result.events, circles[1:], strict=True):
            self.assert_event(event, "vanish", radius**2 / 2, (x, y), 1e-5)
        self.assertLess(distance_to_circle(result.points, (0, 0), math.sqrt(0.6)), 2e-5)
        for rows in result.components:
            self.assertLess(np.ptp([row["x"] + row["y"] for row in rows]), 1e-3)

    def test_a_part_that_outlives_the_run_stays(self):
        result = self.launch(None, {**shrinking((0, 0, 1), (2, 0, 0.2)), **ROUGH,
                                    "time/End time": 0.0198})
        self.assertEqual((result.events, result.summary["n_components"]), ([], 2))

    def test_the_others_get_the_volume(self):
        settings = {**particles([(-0.8, 0, 0.5), (0.6, 0.5, 0.3), (0.5, -0.5, 0.2)], 2),
                    **NO_ESTIMATE, "time/End time": 0.3}
        result = self.launch(None, {**settings, "time/Tolerance": 1e-4})
        self.assertEqual(kinds_of(result), ["vanish"] * 2)
        self.assertLess(abs(result.growth), 1e-5 * result.summary["enclosed_volume"])

        finer = self.launch(None, {**settings, "time/Tolerance": 1e-6}, output="finer")
        self.assertLess(curves.distance(*map(curves.of_result, (result, finer))), 1e-4)
        for event, exact in zip(result.events, finer.events, strict=True):
            self.assert_close(event["time"], exact["time"], 2e-3)

    def test_a_part_that_only_seemed_doomed_keeps_its_shape(self):
        settings = {**CURVATURE, **NO_ESTIMATE, "time/End time": 0.1,
                    "Model/Curvature flow/Mobility": "x < 1.5 ? 1 : exp(-100*t)",
                    **level_set("min(hypot(x, y) - 1, hypot(x - 2, 1.5*y) - 0.25)", "auto")}
        result = self.launch(None, {**settings, **CHANGING})
        finer = self.launch(None, {**settings, "time/Tolerance": 1e-7}, output="finer")
        small = [[point for point in run.points if point[0] > 1.5] for run in (result, finer)]
        self.assertEqual(result.events, [])
        self.assertLess(abs(np.ptp(small[0], axis=0) - np.ptp(small[1], axis=0)).max(), 1e-4)

    def test_the_heat_is_kept(self):
        ice = discs((0.6, 0, 0.1), (-0.4, 0, 0.5))
        result = self.launch(None, {
            **ROUGH, **STEFAN, **BOTH, **level_set(ice, "outside"), **rim(1.5),
            "st/Fixed boundary value": 0, "st/Initial value": ice,
            "time/Tolerance": 1e-5, "time/Maximum steps": 0, "time/End time": 0.15}, code=2)

        def heat():
            return (integral_of_field(result.directory / "checkpoint.bin")
                    + result.summary["domain_volume"])

        first = heat()
        self.launch(result.directory / "parameters.prm", {"time/Maximum steps": "auto"},
                    ["--resume"])
        self.assertEqual(kinds_of(result), ["vanish"])
        self.assert_close(heat(), first, 2e-5)

    def test_a_far_end_time_does_not_change_an_early_melting(self):
        settings = {**CHANGING, **NO_ESTIMATE, **STEFAN, **BOTH, **rim(1), "st/Initial value": 0.2,
                    **level_set(discs((0.6, 0, 0.1), (-0.3, 0, 0.45)), "outside"),
                    "st/Fixed boundary value": 0}
        near = self.launch(None, {**settings, "time/End time": 0.1}, output="near")
        far = self.launch(None, {**settings, "time/End time": 1e5})
        self.assertEqual(kinds_of(far), ["vanish"])
        self.assert_close(far.events[0]["time"], near.events[0]["time"], 2e-3)
        self.assert_close(far.summary["domain_volume"], 1.2 * 0.7875 * math.pi, 1e-5)

    def test_a_ring_of_ice_melts_all_at_once(self):
        ice = "min(abs(hypot(x, y) - 0.7) - 0.03, hypot(x, y) - 0.4)"
        result = self.launch(None, {
            **ROUGH, **STEFAN, **BOTH, **rim(1), **level_set(ice, "outside"),
            "st/Initial value": 0.2, "st/Fixed boundary value": 0, "time/End time": 12})
        self.assertEqual(kinds_of(result), ["vanish", "vanish"])
        self.assert_close(result.summary["domain_volume"], 1.2 * 0.756 * math.pi, 1e-3)


class Walls(TopologyTest):
    def test_a_drop_grows_against_a_floor_as_against_its_image(self):
        result = self.launch(None, {**ROUGH, **FLOOR, **level_set(discs((0, 0.7, 0.5))),
                                    "hs/Point sources": "0, 0.7: 1", "time/End time": 1.8})
        event, = result.events
        self.assert_event(event, "attach", 0.24 * math.pi, (0, 0), 2e-3)
        self.assertLess(distance_to_oval([(y, x) for x, y in result.points],
                                         math.pi / 4 + 1.8, 0.7), 1e-3)

    def test_a_drop_falls_on_a_floor_and_settles(self):
        for extra, dim in (({}, 2), (AXISYMMETRIC, 3)):
            with self.subTest(dim=dim):
                result = self.launch(None, {
                    **ROUGH, **FLOOR, **extra, **level_set(discs((0, 1.2, 1))), ANGLE: 70,
                    "hs/Moving boundary value": "t < 0.3 ? y : 0", "hs/Surface tension": 2,
                    "time/End time": 5})
                event, = result.events
                self.assert_event(event, "attach", 0.2, (0, 0), 1e-3)
                radius, height = (2**(1 / dim) * length for length in cap(70, dim))
                self.assertLess(distance_to_circle(result.points, (0, height), radius), 3e-3)

    def test_a_drop_lifts_off(self):
        for extra in ({}, AXISYMMETRIC):
            with self.subTest(extra):
                result = self.launch(None, {
                    **ROUGH, **FLOOR, **extra, **level_set(discs((0, 0.3, 0.5))), ANGLE: 150,
                    "hs/Moving boundary value": "-y", "hs/Surface tension": 0.02})
                self.assertEqual(kinds_of(result), ["detach"])
                self.assertGreater(min(y for _, y in result.points), 0.3)
                self.assertLess(abs(result.growth), 1e-3 * result.summary["domain_volume"])

    def test_drops_meet_at_their_feet(self):
        result = self.launch(None, {
            **ROUGH, **FLOOR, **level_set(discs((-0.8, 0, 0.5**0.5), (0.8, 0, 0.5**0.5))),
            ANGLE: 50, "hs/Surface tension": 1, "time/End time": 10})
        self.assertEqual(kinds_of(result), ["merge"])
        radius, height = cap(50)
        middle = (result.points[0][0] + result.points[-1][0]) / 2
        self.assertLess(distance_to_circle(result.points, (middle, height), radius), 3e-3)

    def test_the_star_lands_on_the_disc(self):
        result = self.launch("star.prm", {**ROUGH, "time/Tolerance": 1e-4, "time/End time": 1},
                             code=2)
        self.assertEqual(result.summary["status"], "vanished")
        self.assertEqual((kinds_of(result)[0], kinds_of(result)[-1]), ("attach", "vanish"))
        spent = (result.statistics[0]["enclosed_volume"] - math.pi / 4) / (2 * math.pi)
        self.assertAlmostEqual(result.events[-1]["time"], spent, delta=3e-4)

    @needs_gmsh
    def test_the_wall_of_a_mesh_file(self):
        script = self.write("ring.geo", """SetFactory("OpenCASCADE");
            Disk(1) = {0, 0, 0, 1};
            Disk(2) = {0.4, 0, 0, 0.3};
            BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
            Physical Curve("pin") = Curve In BoundingBox{0, -0.4, -1, 0.8, 0.4, 1};
            Physical Surface("all") = {3};
            Mesh.MeshSizeMax = 0.25;
            """)
        result = self.launch(None, {**ROUGH, **CURVATURE, "Geometry/Mesh file": script,
                                    "fixed/Groups": "pin", "time/End time": 0.3})
        event, = result.events
        self.assert_event(event, "attach", (1 - 0.7**2) / 2, (0.7, 0), 1e-3)


class Resuming(TopologyTest):
    def test_around_an_event_on_other_ranks(self):
        settings = {**ROUGH, "hs/Surface tension": 0.05, "time/Tolerance": 1e-4,
                    "time/End time": 1.7}
        whole = self.launch("merging-drops.prm", settings, output="whole")
        last_step_apart = int(min(rows[-1]["step"] for rows in whole.components))
        for n_steps, ranks, options in ((last_step_apart, 1, []),
                                        (last_step_apart + 1, 3, ["--resume"])):
            broken = self.launch("merging-drops.prm", {**settings, "time/Maximum steps": n_steps},
                                 options, ranks, code=2)
        self.assert_refused("merging-drops.prm",
                            {**settings, "Remeshing/Topology changes": "false"},
                            "Topology changes", "changed already", options=["--resume"])
        self.launch("merging-drops.prm", settings, ["--resume"], ranks=2)
        self.assertEqual(broken.events, whole.events)
        self.assertLess(curves.distance(*map(curves.of_result, (whole, broken))), 1e-4)

    def test_the_default_stops_and_names_the_entry_which_goes_on(self):
        settings = {**shrinking((0, 0, 1), (2, 0, 0.3)), **ROUGH, "time/End time": 0.1}
        result = self.launch(None, {**settings, "Remeshing/Topology changes": "false"}, code=2)
        self.assertIn("set Remeshing/Topology changes = true", result.summary["message"])
        self.assertFalse((result.directory / "events.csv").exists())
        self.launch(None, settings, ["--resume"])
        event, = result.events
        self.assert_event(event, "vanish", 0.045, (2, 0), 1e-3)


class Estimate(TopologyTest):
    def test_it_warns_if_a_finer_run_has_other_events(self):
        # The discs come to rest 1e-3 apart, which only a rough run takes for touching.
        result = self.launch(None, {
            **ROUGH, **level_set(discs((-0.6, 0, 0.5), (0.6, 0, 0.5)), "auto"),
            "hs/Source": "log(0.5995^2/0.25)*20*exp(-20*t)", "hs/Surface tension": 0.1,
            "Error control/Estimate": "true", "time/End time": 0.6})
        self.assertIn("A finer run has other changes of topology", result.summary["warning"])


class BadInput(ProgramTest):
    def test_what_cannot_follow_a_change(self):
        self.assert_refused("paper/example1.prm", CHANGING, "Topology changes", "classic")
        self.assert_refused("merging-drops.prm", {"Remeshing/Enabled": "false"},
                            "Topology changes", "Enabled")


class RandomCases(RandomTest):
    def test_a_few_seeds(self):
        kinds = [kind for seed in (1, 5) for kind in self.check(seed)[1]]
        self.assertEqual(set(kinds), {"merge", "vanish"})
