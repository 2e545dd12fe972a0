"""The parts of the benchmark on the cost of a step."""

from dataclasses import replace

from .figures import best, iterations, memory, per_node, ratio, show
from .programs import Case, comoving, fenicsx, freefem

CLASSIC = {2: Case(2, 130_000), 3: Case(3, 200_000)}
GIVEN_MESH_DEGREE = {2: 3, 3: 2}
PEER_MESH = {2: "--across 128 --around 1024", 3: "--dim 3 --across 24 --around 8000"}


def planar(nodes: int, degree: int, most_nodes: int = 0) -> Case:
    """With the step at which classic is stable on the finest of the meshes that are compared.

    A step that shrank with the cells would make the solutions easier to predict.
    """
    return Case(2, nodes, degree, step_size=0.005 * (CLASSIC[2].nodes / (most_nodes or nodes))**0.5)


def peers() -> None:
    """A classic step against the peers'"""
    for dim, case in CLASSIC.items():
        ours = best(case.run)
        show(f"Comoving, {dim}D", ours)
        options = f"{PEER_MESH[dim]} --steps 10 --tau 0.005 --preconditioner"
        theirs = min((best(lambda: fenicsx(f"{options} {name}")) for name in ("gamg", "hypre")),
                     key=per_node)
        show("FEniCSx, the better multigrid", theirs)
        ratio("times faster than FEniCSx", per_node(theirs) / per_node(ours), "target 5")
        if dim == 2:
            theirs = min((freefem(f"-h 0.0058 -steps 3 -tau 0.005 -cg {cg}") for cg in (0, 1)),
                         key=per_node)
            show("FreeFEM, the better solver", theirs)
            ratio("times faster than FreeFEM", per_node(theirs) / per_node(ours), "target 8")
        ratio("a step in Laplace products",
              ours["seconds_per_step"] / case.seconds_per_product(), "")


def degree() -> None:
    """A comoving step at the degree that a given mesh gets, against a classic step"""
    for dim, case in CLASSIC.items():
        classic = best(case.run)
        show(f"classic, {dim}D", classic)
        p = GIVEN_MESH_DEGREE[dim]
        for order, steps, step_size in ((1, 10, 0.005), (p + 1, 3, 0.1)):
            curved = replace(case, degree=p, order=order, steps=steps, step_size=step_size)
            figures = best(curved.run)
            figures["seconds_per_step"] /= order * (order + 1) / 2
            show(f"Q{p}, in steps of order {order}", figures)
            ratio("over a classic step", per_node(figures) / per_node(classic), "at most 2.5")
        ratio("the last in Laplace products",
              figures["seconds_per_step"] / curved.seconds_per_product(), "")
        ratio(f"kB per node for Q{p}", memory(figures) / figures["n_dofs"] / 1e3,
              "at most 4" if dim == 3 else "")


def size() -> None:
    """Ten times the nodes"""
    for p in (1, 3):
        small, large = (best(planar(nodes, p, 1_000_000).run) for nodes in (100_000, 1_000_000))
        show(f"Q{p}", small)
        show(f"Q{p}", large)
        to_tenfold = 10 * small["n_dofs"] / large["n_dofs"]
        ratio("times the time", 10 * per_node(large) / per_node(small), "at most 13")
        ratio("times the memory", to_tenfold * memory(large) / memory(small), "at most 11")
        ratio("times the iterations", iterations(large) / iterations(small), "at most 1.5")
        ratio("kB per node", memory(large) / large["n_dofs"] / 1e3, "at most 1.2" if p == 1 else "")


def phases() -> None:
    """A step with two phases against one with a single phase, per node"""
    for dim, mesh_size in ((2, 0.1), (2, 0.04), (3, 0.25)):
        common = [f"Dimension={dim}", f"Geometry/Mesh size={mesh_size}"]
        one, two = (best(lambda: comoving("benchmark/phases.prm", common + own)) for own in (
            ["Geometry/Both sides=false"],
            ["Model/Hele-Shaw/Second phase/Mobility=3"]))
        show(f"{dim}D, one phase", one)
        show(f"{dim}D, two phases", two)
        ratio("two over one", per_node(two) / per_node(one), "at most 1.5")

        heat = common + ["Model/Name=stefan", "Model/Stefan/Surface tension=0.2",
                         "Model/Stefan/Fixed boundary value=0", "Time stepping/End time=0.01"]
        one, two = (best(lambda: comoving("benchmark/phases.prm",
                                          heat + [f"Geometry/Both sides={both}"]))
                    for both in ("false", "true"))
        ratio("the same with heat", per_node(two) / per_node(one), "at most 1.5")


def shapes() -> None:
    """Many events, and 3D shapes that are no stars, each with its estimate"""
    for prm, ranks, most_minutes in (("benchmark/particles.prm", 2, 10),
                                     ("benchmark/ring.prm", 1, 5), ("bent-rod.prm", 1, 5)):
        seconds = comoving(prm, [], ranks)["process_seconds"]
        ratio(f"minutes for {prm}, -np {ranks}", seconds / 60, f"at most {most_minutes}")
