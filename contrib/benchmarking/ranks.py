"""The parts of the benchmark on more than one rank."""

from dataclasses import replace

from .figures import best, iterations, memory, per_node, ratio, show
from .programs import Figures, comoving, time_ranks
from .steps import planar


def two_ranks() -> None:
    """Two ranks against one"""
    for p in (1, 3):
        case = planar(500_000, p)
        one, two = best(case.run), best(lambda: case.run(ranks=2))
        show(f"Q{p}, one rank", one)
        show(f"Q{p}, two ranks", two)
        ratio("times faster", per_node(one) / per_node(two), "target 1.7")
    seconds = [best(lambda: comoving("fingering.prm", [], ranks), "process_seconds")
               ["process_seconds"] for ranks in (1, 2)]
    print(f"  fingering.prm: {seconds[0]:.1f} s on one rank, and {seconds[1]:.1f} s on two")
    ratio("times faster", seconds[0] / seconds[1], "target 1.5")


def many_ranks() -> None:
    """Oversubscribed ranks: the answer, the memory and the collective calls"""
    print("  degree ranks  change of area  MB per rank  calls a step  iterations a solve")
    for p in (1, 3):
        case = planar(130_000, p)
        alone = case.run()
        for ranks in (2, 4, 8, 16):
            short, full = (replace(case, steps=steps).run(ranks, True) for steps in (5, 10))
            calls = (full["collective_calls"] - short["collective_calls"]) / 5
            change = abs(full["enclosed_volume"] / alone["enclosed_volume"] - 1)
            print(f"  {p:6}{ranks:6}{change:16.0e}{memory(full) / 1e6:13.0f}{calls:14.0f}"
                  f"{iterations(full):20.1f}", flush=True)


def project(alone: Figures, shared: dict[int, Figures], n_ranks: int, n_nodes: float) -> None:
    """Shared work and memory go with the nodes of a rank, and the rest with the boundary's."""
    growth = n_nodes / alone["n_dofs"]
    fewer, most = sorted(shared)[-2:]
    own = alone["all_ranks_seconds"] * growth / n_ranks
    repeated = alone["first_rank_seconds"] * growth**(2 / 3)
    tree = shared[most]["first_rank_seconds"] * growth**(2 / 3) - repeated
    # A sum over the ranks sends its bytes twice.
    bytes_per_second, seconds_per_sum = 5e9, 3e-5
    sums = (2 * shared[most]["summed_bytes"] * growth**(2 / 3) / bytes_per_second
            + shared[most]["sums"] * seconds_per_sum)
    slope = (memory(shared[fewer]) - memory(shared[most])) / (1 / fewer - 1 / most)
    size = (memory(alone) * growth / n_ranks
            + (memory(shared[most]) - slope / most) * growth**(2 / 3))
    print(f"  Projected to {n_ranks} ranks and {n_nodes:.0e} nodes, {size / 1e6:.0f} MB a rank. "
          f"Seconds of a step:\n  {own:.2f} shared, {repeated:.2f} repeated, {sums:.2f} in sums, "
          f"and {tree:.2f} in the top of the factorisations")


def repeated_work() -> None:
    """What a rank without cells still does in 3D, beside so many with cells"""
    for scheme, end_time, counts in (("extrapolated", 0.006, (1,)),
                                     ("multistep", 0.012, (1, 2, 4, 8, 16))):
        settings = [f"Time stepping/Scheme={scheme}", f"Time stepping/End time={end_time}"]
        print(f"  {scheme}\n  ranks  seconds of all  idle rank     share  MB per rank  MB summed")
        runs = {}
        for ranks in counts:
            run = runs[ranks] = time_ranks("benchmark/tension-3d.prm", settings, ranks)
            if ranks == 1:
                run["all_ranks_seconds"] = run["busiest_rank_seconds"]
            share = run["first_rank_seconds"] / runs[1]["all_ranks_seconds"]
            print(f"  {ranks:5}{run['all_ranks_seconds']:16.2f}{run['first_rank_seconds']:10.3f}"
                  f"{share:11.2%}{memory(run) / 1e6:13.0f}{run['summed_bytes'] / 1e6:11.0f}",
                  flush=True)
        print(f"  {runs[1]['n_dofs']:,.0f} nodes, {runs[1]['front_nodes']:,.0f} on the front")
        ratio("per cent repeated",
              100 * runs[1]["first_rank_seconds"] / runs[1]["all_ranks_seconds"], "at most 1")
    project(runs[1], runs, 1000, 1e8)
