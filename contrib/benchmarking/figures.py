"""What the parts of the benchmark take from a run, and how they print it."""

from collections.abc import Callable
from functools import cache

from .programs import Case, Figures

n_repeats = 2


def best(run: Callable[[], Figures], key: str = "seconds_per_step") -> Figures:
    return min((run() for _ in range(n_repeats)), key=lambda figures: figures[key])


def n_nodes(figures: Figures) -> float:
    return figures["n_dofs" if "n_dofs" in figures else "vertices"]


def per_node(figures: Figures) -> float:
    """The meshes are not the same, so ratios are of the time per node."""
    return figures["seconds_per_step"] / n_nodes(figures)


def iterations(figures: Figures) -> float:
    return ((figures["state_iterations"] + figures["extension_iterations"])
            / (figures["state_solves"] + figures["extension_solves"]))


@cache
def least_memory() -> float:
    return Case(2, 100, steps=1).run()["peak_bytes_per_rank"]


def memory(figures: Figures) -> float:
    """Above that of a run on a few cells."""
    return figures["peak_bytes_per_rank"] - least_memory()


def show(name: str, figures: Figures) -> None:
    print(f"  {name:<34}{n_nodes(figures):>10,.0f} nodes "
          f"{figures['seconds_per_step']:8.3f} s a step", flush=True)


def ratio(name: str, value: float, target: str) -> None:
    print(f"  => {name:<48}{value:8.2f}   {target}", flush=True)
