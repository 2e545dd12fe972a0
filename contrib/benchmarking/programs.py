"""Runs Comoving and its peers, with one thread per rank."""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = ROOT / "build"
TOOLS = BUILD / "contrib" / "benchmarking"

ENVIRONMENT = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1",
               "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}

Figures = dict[str, float]


def call(words: list[str]) -> Figures:
    """The process's wall time, and each `name number` that it prints."""
    start = time.perf_counter()
    process = subprocess.run(words, env=ENVIRONMENT, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if process.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{process.stdout}{process.stderr}")
    pairs = re.findall(r"([a-z_]+) (\d[\d.e+-]*)(?=\s)", process.stdout)
    return {"process_seconds": seconds, **{name: float(value) for name, value in pairs}}


def summary_in(directory: str) -> Figures:
    summary = json.loads((Path(directory) / "summary.json").read_text())
    return {key: value for key, value in summary.items() if isinstance(value, (int, float))}


def comoving(prm: str, settings: list[str], ranks: int = 1, count_calls: bool = False,
             judge: Callable[[Path, Figures], float] | None = None) -> Figures:
    """The error is that against the exact solution, or what judge() finds in the results."""
    launcher = ["mpirun", "--oversubscribe", "-np", str(ranks)] if ranks > 1 else []
    if count_calls:
        launcher += ["env", f"LD_PRELOAD={TOOLS / 'libcount_collectives.so'}"]
    with tempfile.TemporaryDirectory() as directory:
        options = [f"--set={setting}" for setting in settings + [
            f"Output/Directory={directory}", "Output/Terminal=silent"]]
        figures = call(launcher + [str(BUILD / "comoving"), str(ROOT / "prm" / prm)] + options)
        figures.update(summary_in(directory))
        figures["error"] = (judge(Path(directory), figures) if judge else
                            figures.get("error_boundary", math.nan))
    return figures


def time_ranks(prm: str, settings: list[str], ranks: int) -> Figures:
    """With one rank more, which has no cells."""
    with tempfile.TemporaryDirectory() as directory:
        figures = call(["mpirun", "--oversubscribe", "-np", str(ranks + 1),
                        str(TOOLS / "time_ranks"), "--idle", str(ROOT / "prm" / prm), *settings,
                        f"Output/Directory={directory}", "Output/Terminal=silent"])
        return {**figures, **summary_in(directory)}


def fenicsx(options: str) -> Figures:
    return call(["/usr/bin/python3", str(HERE / "fenicsx_peer.py"), *options.split()])


def freefem(options: str) -> Figures:
    return call(["FreeFem++-nw", "-v", "0", str(HERE / "freefem_peer.edp"), *options.split()])


@dataclass(frozen=True)
class Case:
    """Fixed steps on a uniform mesh of about `nodes` nodes. Degree 1 is `classic`."""

    dim: int
    nodes: int
    degree: int = 1
    order: int = 1
    steps: int = 10
    step_size: float = 0.005

    @property
    def prm(self) -> str:
        return f"benchmark/step-{self.dim}d.prm"

    def settings(self, mesh_size: float) -> list[str]:
        scheme = [] if self.degree == 1 else ["Time stepping/Scheme=extrapolated",
                                              f"Time stepping/Order={self.order}"]
        return scheme + [f"Discretization/Degree={self.degree}", f"Geometry/Mesh size={mesh_size}",
                         f"Time stepping/Step size={self.step_size}",
                         "Error control/Estimate=false",
                         f"Time stepping/End time={self.steps * self.step_size}"]

    def run(self, ranks: int = 1, count_calls: bool = False) -> Figures:
        return comoving(self.prm, self.settings(self.mesh_size()), ranks, count_calls)

    def seconds_per_product(self) -> float:
        return call([str(TOOLS / "time_product"), str(ROOT / "prm" / self.prm),
                     *self.settings(self.mesh_size())])["seconds_per_product"]

    def mesh_size(self) -> float:
        nodes_at_size_one = nodes_per_volume(self.dim) * self.degree**self.dim
        return float((nodes_at_size_one / self.nodes)**(1 / self.dim))


@cache
def nodes_per_volume(dim: int) -> float:
    """How many Q1 nodes a mesh of size 1 would have, from one of moderate size."""
    case, mesh_size = Case(dim, 0), {2: 0.01, 3: 0.05}[dim]
    return comoving(case.prm, replace(case, steps=1).settings(mesh_size))["n_dofs"] * mesh_size**dim
