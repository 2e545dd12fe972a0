"""The parts of the benchmark on the time that a whole process takes to an accuracy."""

import importlib
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace

from .figures import best, ratio
from .programs import HERE, ROOT, Figures, call, comoving, fenicsx, freefem

QUIET = ["Error control/Estimate=false", "Output/Report=false", "Output/Interval=0"]

# The diagonals of the boxes around the last boundaries, over which Accuracy is taken.
DIAGONALS = {"fingering": 19.5, "digits-2d": 4.9, "digits-3d": 5.66}

EXAMPLE_2 = ["Geometry/Mesh size=auto", "Geometry/Cells per turn=auto",
             "Time stepping/Step size=auto", "Study/Levels=1"]


def distance_to_fingers(table: Path, degree: int | None) -> float:
    """From the tests' reference for the quick start. A table without a degree is the peer's."""
    sys.path.append(str(ROOT / "tests" / "system"))
    curves = importlib.import_module("curves")
    if degree is None:
        curve = curves.resample(curves.np.loadtxt(table, delimiter=","), curves.N_POINTS)
    else:
        points = curves.np.loadtxt(table, delimiter=",", skiprows=1)[:, 1:]
        curve = curves.of_result(SimpleNamespace(summary={"degree": degree}, points=points))
    return float(curves.distance(curve, curves.of_peer("quickstart")))


def our_fingers(prm: str, settings: list[str]) -> Figures:
    return comoving(prm, settings, judge=lambda directory, figures: distance_to_fingers(
        directory / "boundary.csv", int(figures["degree"])))


def peer_fingers(options: str) -> Figures:
    with tempfile.NamedTemporaryFile() as table:
        figures = call([str(HERE / "fingering_peer.py"), *options.split(), "--output", table.name])
        return {**figures, "error": distance_to_fingers(Path(table.name), None)}


def timed(name: str, run: Callable[[], Figures]) -> float:
    figures = best(run, "process_seconds")
    print(f"  {name:<34}error {figures['error']:.1e} in {figures['process_seconds']:6.2f} s",
          flush=True)
    return figures["process_seconds"]


def accuracy() -> None:
    """Example 2 to many digits, against FEniCSx to two"""
    theirs = timed("FEniCSx", lambda: fenicsx("--across 64 --around 128 --steps 39 --tau 0.025"))
    for name, most in (("accuracy", 1), ("digits-2d", 1), ("digits-3d", 8)):
        ours = timed(f"{name}.prm", lambda: comoving(f"benchmark/{name}.prm", []))
        ratio("our time over theirs", ours / theirs, f"at most {most}")


def fingers() -> None:
    """The quick start's pattern, against a boundary integral solver"""
    theirs = timed("Boundary integrals", lambda: peer_fingers("--steps 140 --tail 1e-4"))
    for prm, most in (("benchmark/fingering.prm", 1), ("quickstart.prm", 10)):
        ratio("our time over theirs", timed(prm, lambda: our_fingers(prm, [])) / theirs,
              f"at most {most}")


def untuned() -> None:
    """With only Accuracy set, against the tuned files"""
    cases: list[tuple[str, str, list[str], float]] = [
        ("fingering", "quickstart.prm", [], 2e-3),
        ("digits-2d", "ellipse-study.prm", EXAMPLE_2, 1e-10),
        ("digits-3d", "hele-shaw-3d.prm", [], 1e-6)]
    for name, prm, settings, error in cases:
        run: Callable[[str, list[str]], Figures] = our_fingers
        if name != "fingering":
            run = comoving
        tuned = timed(f"{name}.prm", lambda: run(f"benchmark/{name}.prm", []))
        goal = f"Accuracy={error / DIAGONALS[name]:.2g}"
        seconds = timed(goal, lambda: run(prm, settings + [f"Error control/{goal}"]))
        ratio("over the tuned time", seconds / tuned, "at most 3")


def plot() -> None:
    """Error against time, drawn to doc/error-against-time.svg"""
    def aimed(aims: tuple[float, ...]) -> list[list[str]]:
        return [QUIET + [f"Error control/Aim={aim}"] for aim in aims]

    panels = {
        "Example 2": {
            "Comoving, by Aim": [comoving("ellipse-study.prm", EXAMPLE_2 + settings) for settings
                                 in aimed((1e-3, 1e-5, 1e-7, 1e-9, 1e-10, 1e-11))],
            "Comoving, tuned": [comoving(f"benchmark/{name}.prm", [])
                                for name in ("accuracy", "digits-2d")],
            "FEniCSx": [fenicsx(f"--across {n} --around {2 * n} --steps {5 * n // 8 - 1} "
                                f"--tau {1.6 / n}") for n in (16, 32, 64, 128)],
            "FreeFEM": [freefem(f"-h {1 / n} -steps {n}") for n in (10, 20, 40, 80)]},
        "The quick start's fingers": {
            "Comoving, by Aim": [our_fingers("quickstart.prm", settings)
                                 for settings in aimed((1e-3, 1e-4, 3e-5, 1e-5, 1e-6))],
            "Comoving, tuned": [our_fingers("benchmark/fingering.prm", [])],
            "Boundary integrals": [
                peer_fingers(f"--steps {steps} --tail {tail}")
                for steps, tail in ((90, 3e-4), (140, 1e-4), (220, 1e-5), (350, 1e-6))]}}

    pyplot = importlib.import_module("matplotlib.pyplot")
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": ""})
    figure, axes = pyplot.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
    for chart, (title, curves) in zip(axes, panels.items()):
        for (name, runs), style in zip(curves.items(), ("C0o-", "C0*", "C1s-", "C2^-")):
            points = [(run["process_seconds"], run["error"]) for run in runs]
            print(f"  {name}:", ", ".join(f"{error:.1e} in {time:.1f} s" for time, error in points))
            chart.loglog(*zip(*points), style, label=name, markersize=12 if "*" in style else 5)
        chart.set(title=title, xlabel="Seconds of the whole process, on one core",
                  ylabel="Error of the boundary", xlim=(0.2, 50))
        chart.xaxis.set_major_formatter("{x:g}")
        chart.grid(alpha=0.3)
        chart.legend()
    figure.savefig(ROOT / "doc" / "error-against-time.svg", metadata={"Date": None})
