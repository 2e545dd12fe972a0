"""report.html and its pictures, as a browser shows them."""

import html
import json
import math
import os
import re
import shutil
import subprocess
import unittest
import xml.etree.ElementTree as ElementTree

from support import LEFT_OUT, ProgramTest

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])),
                None)
SVG = "{http://www.w3.org/2000/svg}"
MOVING_COLOUR = "#d7301f"

# Between circles of radius 0.5 and R = sqrt(1 + t), u = log(R / r) / 2.
ANNULUS = {
    "moving/Shape": "ball", "moving/Radius": 1, "fixed/Shape": "ball", "fixed/Radius": 0.5,
    "time/End time": 0.5, "time/Step size": 0.125, "time/Order": 2,
}
HISTORIES = {"residual", "volume", "step-size", "quality"}
SHAPES = {"mesh-first", "mesh-last", "evolution", "trajectories"}

# These go into a copy of the page, before and after its own script.
LISTENER = """<script>
const problems = [];
addEventListener('error', event => problems.push(event.message || 'a failed load'), true);
addEventListener('securitypolicyviolation', event => problems.push(event.blockedURI));
</script>"""
PROBE = """<script>
const [play, range, output] = document.getElementById('controls')?.children ?? [];
const shown = () => [...document.querySelectorAll('#player .frame')]
  .filter(frame => getComputedStyle(frame).display !== 'none')
  .map(frame => ({label: output.textContent, width: frame.getBBox().width}));
const views = [shown()];
for (const value of range ? [0, 500] : []) {
  range.value = value;
  range.dispatchEvent(new Event('input'));
  views.push(shown());
}
play?.click();
setTimeout(() => {
  views.push(shown());
  const found = {problems, views, text: document.body.innerText, title: document.title,
    figures: [...document.querySelectorAll('figure[id]')].map(figure => figure.id),
    n_loads: performance.getEntriesByType('resource').length,
    n_marked: document.querySelectorAll('mark').length};
  document.body.innerHTML = '<pre></pre>';
  document.body.firstChild.textContent = JSON.stringify(found);
}, 6000);
</script>"""


def pictures(result):
    return {path.stem: ElementTree.parse(path).getroot() for path in result.directory.glob("*.svg")}


def labels(picture):
    return ["".join(text.itertext()) for text in picture.iter(SVG + "text")]


def ends_of_pieces(path):
    """The points that a path passes through."""
    return [tuple(map(float, piece.split()[-2:]))
            for piece in re.findall(r"[MLC]([^MLCZ]+)", path.get("d"))]


def radii_in_pixels(picture, paths):
    """The radius of the moving boundary, and the distances of the paths' points from its centre."""
    moving = next(path for path in picture.iter(SVG + "path")
                  if path.get("stroke") == MOVING_COLOUR)
    points = ends_of_pieces(moving)
    centre = [(min(values) + max(values)) / 2 for values in zip(*points)]
    return (math.dist(points[0], centre),
            [[math.dist(point, centre) for point in ends_of_pieces(path)] for path in paths])


class Pictures(ProgramTest):
    def assert_bands_are_circles(self, picture, exact):
        """Each edge of a colour lies where u, a function of r / R, has a round value."""
        bands = [path for path in picture.find(SVG + "g[@clip-path]")
                 if path.get("fill") != "none"][1:]
        outer, radii = radii_in_pixels(picture, bands)
        values = [[exact(r / outer) for r in band if r > 0.51 * outer] for band in radii]
        values = [band for band in values if band]
        self.assertGreater(len(values), 8)
        step = float(f"{values[1][0] - values[0][0]:.0e}")
        for index, band in enumerate(values):
            for value in band:
                self.assertAlmostEqual(value / step, index + 1, delta=0.2)

    def test_2d_has_curved_cells_and_the_right_colours(self):
        for ranks in (1, 3):
            found = pictures(self.launch(None, ANNULUS, ranks=ranks))
            self.assertEqual(set(found), SHAPES | HISTORIES)
            first = found["mesh-first"]
            self.assertLessEqual({"x", "y", "u", "−0.5", "0.5"}, set(labels(first)))
            self.assertIn("C", first.find(SVG + "g[@clip-path]")[-1].get("d"))
            self.assert_bands_are_circles(first, lambda r: -math.log(r) / 2)

    def test_3d_has_a_surface_and_a_section(self):
        settings = {**ANNULUS, "Dimension": 3, "time/End time": 0.125}
        found = pictures(self.launch(None, settings, ranks=2))
        self.assertEqual(set(found), SHAPES | HISTORIES | {"surface-first", "surface-last"})
        self.assertLessEqual({"x", "y", "z"}, set(labels(found["surface-last"])))
        self.assert_bands_are_circles(found["mesh-first"], lambda r: (1 / r - 1) / 4)

    def test_check_tells_the_boundaries_apart(self):
        picture = pictures(self.launch(None, ANNULUS, ["--check"]))["mesh"]
        self.assertLessEqual({"moving boundary", "fixed boundary"}, set(labels(picture)))
        fixed = next(path for path in picture.iter(SVG + "path") if path.get("stroke") == "#000000")
        outer, [radii] = radii_in_pixels(picture, [fixed])
        for radius in radii:
            self.assertAlmostEqual(radius / outer, 0.5, delta=0.01)

    def test_a_resumed_run_has_the_pictures_of_an_unbroken_one(self):
        whole = self.launch(None, ANNULUS, output="whole")
        self.launch(None, {**ANNULUS, "time/End time": 0.25})
        resumed = self.launch(None, ANNULUS, ["--resume"], ranks=2)
        self.assertEqual((resumed.directory / "mesh-first.svg").read_text(),
                         (whole.directory / "mesh-first.svg").read_text())
        times = [re.findall(r'data-label="(.*?)"', (run.directory / "report.html").read_text())
                 for run in (whole, resumed)]
        self.assertEqual(len(times[0]), 5)
        self.assertEqual(times[1], times[0])

    def test_the_page_stays_small_for_a_fine_mesh_and_for_many_steps(self):
        classic = {**ANNULUS, "time/Scheme": "classic", "time/Order": "auto"}
        for size, step, end in (0.004, 1e-3, 2e-3), (0.2, 1e-4, 0.2):
            result = self.launch(None, {**classic, "Geometry/Mesh size": size,
                                        "time/Step size": step, "time/End time": end})
            self.assertGreater(result.summary["n_cells"] * result.summary["steps"], 1e5)
            self.assertLess((result.directory / "report.html").stat().st_size, 4e6)


class Switch(ProgramTest):
    OFF = {**ANNULUS, "Output/Report": "false"}

    @staticmethod
    def report_files(result):
        return {path.name for pattern in ("*.svg", "*.html", "pictures-*")
                for path in result.directory.glob(pattern)}

    def test_off_writes_nothing_and_leaves_the_names_to_the_user(self):
        with_report = self.launch(None, ANNULUS)
        size = (with_report.directory / "checkpoint.bin").stat().st_size
        result = self.launch(None, self.OFF, ranks=2)
        self.assertEqual(self.report_files(result), set())
        self.assertNotIn("report.html", result.stdout)
        self.assertEqual(result.stderr, "")
        self.assertLess((result.directory / "checkpoint.bin").stat().st_size, size)

        names = {"report.html", "volume.svg", "pictures-last.bin"}
        mine = [self.write("output/" + name, "mine") for name in names]
        self.launch(None, self.OFF)
        self.launch(None, self.OFF, ["--check"])
        self.assertEqual(self.report_files(result), names | {"mesh.svg"})
        self.assertEqual({path.read_text() for path in mine}, {"mine"})

    def test_it_may_change_on_resuming(self):
        self.launch(None, {**ANNULUS, "time/End time": 0.125})
        result = self.launch(None, {**self.OFF, "time/End time": 0.25}, ["--resume"])
        self.assertEqual(self.report_files(result), set())
        result = self.launch(None, ANNULUS, ["--resume"], ranks=2)
        self.assertEqual(set(pictures(result)), SHAPES - {"mesh-first"} | HISTORIES)


@unittest.skipIf(os.environ.get("COMOVING_TEST_WITHOUT_BROWSER"), LEFT_OUT + "no browser")
@unittest.skipUnless(CHROMIUM, "Chromium is not installed")
class Browser(ProgramTest):
    def browse(self, result):
        page = (result.directory / "report.html").read_text()
        self.assertEqual(re.findall(r"https?://[^\"]*", page.replace(SVG[1:-1], "")), [])
        copy = self.write("copy.html", page.replace("<style>", LISTENER + "<style>", 1)
                          .replace("</body>", PROBE + "</body>"))
        command = [CHROMIUM, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                   "--disable-background-networking", "--disable-component-update",
                   "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
                   f"--user-data-dir={self.scratch / 'profile'}",
                   "--virtual-time-budget=10000", "--dump-dom", copy.as_uri()]
        if os.geteuid() == 0:
            command.append("--no-sandbox")
        dom = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
        found = json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", dom.stdout, re.S)[1]))
        self.assertEqual(found["problems"], [])
        self.assertEqual(found["n_loads"], 0)
        self.assertEqual(set(found["figures"]) - {"player"}, set(pictures(result)))
        return found

    def test_the_slider_and_the_button_play_the_run(self):
        [last], [first], [middle], [played] = self.browse(self.launch(None, ANNULUS))["views"]
        self.assertEqual(first["label"], "t = 0, step 0")
        self.assertEqual(middle["label"], "t = 0.25, step 2")
        self.assert_close(middle["width"] / first["width"], math.sqrt(1.25), 1e-3)
        self.assert_close(last["width"] / first["width"], math.sqrt(1.5), 1e-3)
        self.assertEqual(played, last)

    def test_3d_plays_too(self):
        result = self.launch(None, {**ANNULUS, "Dimension": 3, "time/End time": 0.125})
        [last], [first], _, _ = self.browse(result)["views"]
        self.assert_close(last["width"] / first["width"], (1 + 0.75 * 0.125) ** (1 / 3), 3e-3)

    def test_a_failed_run_says_why_and_user_text_stays_text(self):
        name = "<mark>a & \"b\"<script>x("
        prm = self.write(name + ".prm", "subsection Model\nsubsection Hele-Shaw\n"
                         "set Source = if(t<0.3, 0, sqrt(-t))\nend\nend\n")
        found = self.browse(self.launch(prm, ANNULUS, output=name, code=2))
        self.assertEqual(found["n_marked"], 0)
        self.assertIn(name, found["title"])
        for phrase in "invalid data", name + ".prm, line 3", "if(t<0.3, 0, sqrt(-t))":
            self.assertIn(phrase, found["text"])
        self.assertLessEqual(SHAPES | HISTORIES, set(found["figures"]))

    def test_a_study_has_its_table_and_error_plots(self):
        result = self.launch(None, {
            **ANNULUS, "time/Scheme": "classic", "time/Order": "auto", "Geometry/Mesh size": 0.25,
            "Exact solution/Level set": "sqrt(x^2 + y^2) - sqrt(1 + t)",
            "Study/Levels": 2, "Study/Epsilons": "0.1, 0.001"})
        self.assertIn(f"{result.study[-1]['error_boundary']:.3g}", self.browse(result)["text"])
        for name in "study-boundary-step-size", "study-boundary-epsilon":
            self.assertIn("slope 1", labels(pictures(result)[name]))
