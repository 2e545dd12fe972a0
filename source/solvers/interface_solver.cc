#include <comoving/base/parallel.h>
#include <comoving/solvers/boundary_solver.h>
#include <comoving/solvers/interface_solver.h>

namespace comoving
{
  namespace
  {
    /**
     * On a wave of number q, one side adds k r, where r^2 = q^2 + s / k. That
     * is close to k (r0 + r^2 / r0) / 2 from where the implicit term gives out
     * to the shortest wave of a face, with r0 between. This is r0 for each of
     * this rank's faces.
     */
    template <int dim>
    std::vector<double>
    middle_wave_numbers(const Boundary<dim> &plane,
                        const Medium::Side  &side,
                        const double         crossover)
    {
      const Surface<dim> &surface = plane.surface();
      const double        lowest  = std::max(crossover, 1 / surface.diameter());
      const unsigned int  p       = surface.degree;
      std::vector<double> middles(surface.n_faces());
      for (const unsigned int f : plane.share().faces)
        {
          const double edge = std::pow(plane.face_measure(f), 1. / (dim - 1));
          const double shortest    = 2 * (p + 1) / edge,
                       longest     = std::min(lowest, shortest);
          const unsigned int i     = surface.face(f)[0];
          const double       shift = side.reaction[i] / side.mobility[i];

          // No layer is thinner than the cell's last shape function.
          middles[f] = std::min(std::pow((shortest * shortest + shift) *
                                           (longest * longest + shift),
                                         0.25),
                                std::max(shortest, p * (p + 2) / (2 * edge)));
        }
      return middles;
    }

    template <int dim>
    std::vector<MatrixEntry>
    interface_entries(const Boundary<dim>     &plane,
                      const Unknown           &unknown,
                      const ImplicitTerm<dim> &term)
    {
      // A jump drives its flux through both sides in series.
      const std::vector<Medium::Side> sides =
        unknown.facing == Unknown::Facing::free ?
          std::vector<Medium::Side>{
            {term.law.mobility, std::vector<double>(plane.n_nodes())}} :
          unknown.medium->sides;
      std::vector<MatrixEntry> entries = term.coupled_entries(false);
      for (const Medium::Side &side : sides)
        {
          const std::vector<double> middles =
            middle_wave_numbers(plane, side, term.crossover());
          for_each_entry(
            term.boundary,
            [&](unsigned int f, int i, int j, double mass, double stiffness) {
              if (j > i)
                return;
              const double k = std::sqrt(side.mobility[i] * side.mobility[j]);
              const double s = std::sqrt(side.reaction[i] * side.reaction[j]);
              entries.push_back({i,
                                 j,
                                 (k * middles[f] * mass +
                                  (k * stiffness + s * mass) / middles[f]) /
                                   2});
            });
        }
      return entries;
    }
  } // namespace

  template <int dim>
  InterfaceSolver<dim>::InterfaceSolver(const MovingMesh<dim>   &mesh,
                                        const Unknown           &unknown,
                                        const ImplicitTerm<dim> &term)
    : space(mesh.space())
    , factorisation(space.communicator,
                    term.boundary.n_nodes() + term.n_extra(),
                    interface_entries(mesh.plane_boundary(), unknown, term))
    , shares(mesh.n_phases(), std::vector<double>(term.boundary.n_nodes(), 1))
  {
    if (unknown.facing != Unknown::Facing::free)
      return;
    for (std::size_t i = 0; i < shares[0].size(); ++i)
      {
        shares[0][i] =
          term.law.mobility[i] / unknown.medium->sides[0].mobility[i];
        shares[1][i] = shares[0][i] - 1;
      }
  }

  template <int dim>
  void
  InterfaceSolver<dim>::vmult(NodalVector       &solution,
                              const NodalVector &load) const
  {
    const auto          sides = space.sides();
    std::vector<double> values(shares[0].size());
    for (std::size_t k = 0; k < sides.size(); ++k)
      for (const auto &node : sides[k]->owned_nodes)
        values[node.on_boundary] +=
          shares[k][node.on_boundary] * load.local_element(node.local);
    sum_in_place(space.communicator, values);
    factorisation.solve_for_all(values);

    solution = 0;
    for (std::size_t k = 0; k < sides.size(); ++k)
      for (const auto &node : sides[k]->owned_nodes)
        solution.local_element(node.local) =
          shares[k][node.on_boundary] * values[node.on_boundary];
  }

  template class InterfaceSolver<2>;
  template class InterfaceSolver<3>;
} // namespace comoving
