#include <comoving/geometry/numerics/lagrange_basis.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/output/pictures/cell_lattice.h>

namespace comoving::pictures
{
  template <int dim>
  CellLattice<dim>::CellLattice(const MovingMesh<dim> &mesh,
                                const NodalVector     *u)
    : mesh(mesh)
    , u(u)
    , at_nodes(mesh.space().nodes_per_cell)
  {}

  template <int dim>
  void
  CellLattice<dim>::go_to(const unsigned int cell)
  {
    const NodalVector  &positions = mesh.positions();
    const unsigned int *node      = mesh.space().nodes_of(cell);
    for (Sample &sample : at_nodes)
      {
        for (int d = 0; d < dim; ++d)
          sample.point[d] = positions.local_element(dim * *node + d);
        if (u != nullptr)
          sample.value = u->local_element(*node);
        ++node;
      }
  }

  template <int dim>
  auto
  CellLattice<dim>::evaluate(
    const std::array<std::vector<double>, dim> &coordinates)
    -> const std::vector<Sample> &
  {
    const LagrangeBasis &basis = LagrangeBasis::of_degree(mesh.degree());
    const std::size_t    n     = basis.points.size();

    // Each pass interpolates along the fastest index and makes it the slowest.
    result = at_nodes;
    for (const std::vector<double> &line : coordinates)
      {
        const std::size_t n_rows = result.size() / n;
        scratch.assign(n_rows * line.size(), Sample());
        for (std::size_t k = 0; k < line.size(); ++k)
          {
            double weights[max_degree + 1];
            basis.evaluate(line[k], weights);
            for (std::size_t row = 0; row < n_rows; ++row)
              for (std::size_t i = 0; i < n; ++i)
                {
                  Sample &sum = scratch[k * n_rows + row];
                  sum.point += weights[i] * result[row * n + i].point;
                  sum.value += weights[i] * result[row * n + i].value;
                }
          }
        result.swap(scratch);
      }
    return result;
  }

  template <int dim>
  auto
  CellLattice<dim>::subdivide(const unsigned int n)
    -> const std::vector<Sample> &
  {
    for (std::vector<double> &line : steps)
      {
        line.resize(n + 1);
        for (unsigned int i = 0; i <= n; ++i)
          line[i] = 1. * i / n;
      }
    return evaluate(steps);
  }

  template class CellLattice<2>;
  template class CellLattice<3>;
} // namespace comoving::pictures
