#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/degree_transfer.h>
#include <comoving/solvers/laplace_operator.h>

namespace comoving
{
  template <int dim>
  DegreeTransfer<dim>::DegreeTransfer(const MovingMesh<dim> &mesh,
                                      const unsigned int     n_components)
    : n_components(n_components)
    , row_starts{0}
  {
    const NodalSpace<dim>    &fine      = mesh.space();
    const NodalSpace<dim>    &coarse    = mesh.linear_space();
    const std::vector<double> embedding = embedding_matrix(dim, 1, fine.degree);

    std::vector<std::pair<unsigned int, unsigned int>> cell_and_index(
      fine.n_local_nodes());
    for (unsigned int cell = 0; cell < fine.n_cells(); ++cell)
      for (unsigned int i = 0; i < fine.nodes_per_cell; ++i)
        cell_and_index[fine.nodes_of(cell)[i]] = {cell, i};

    for (unsigned int node = 0; node < fine.n_owned_nodes(); ++node)
      {
        const auto [cell, i] = cell_and_index[node];
        for (unsigned int j = 0; j < coarse.nodes_per_cell; ++j)
          if (const double weight = embedding[i * coarse.nodes_per_cell + j];
              weight != 0)
            {
              columns.push_back(n_components * coarse.nodes_of(cell)[j]);
              weights.push_back(weight);
            }
        row_starts.push_back(columns.size());
      }
  }

  template <int dim>
  void
  DegreeTransfer<dim>::add_interpolation(NodalVector       &fine,
                                         const NodalVector &coarse) const
  {
    AssertDimension(fine.locally_owned_size(),
                    n_components * (row_starts.size() - 1));
    coarse.update_ghost_values();
    const double *source = coarse.begin();
    double       *target = fine.begin();
    for (std::size_t node = 0; node + 1 < row_starts.size(); ++node)
      for (unsigned int c = 0; c < n_components; ++c)
        {
          double sum = 0;
          for (unsigned int k = row_starts[node]; k < row_starts[node + 1]; ++k)
            sum += weights[k] * source[columns[k] + c];
          *target++ += sum;
        }
    coarse.zero_out_ghost_values();
  }

  template <int dim>
  void
  DegreeTransfer<dim>::restrict_load(NodalVector       &coarse,
                                     const NodalVector &fine) const
  {
    AssertDimension(fine.locally_owned_size(),
                    n_components * (row_starts.size() - 1));
    coarse               = 0;
    const double *source = fine.begin();
    double       *target = coarse.begin();
    for (std::size_t node = 0; node + 1 < row_starts.size(); ++node)
      for (unsigned int c = 0; c < n_components; ++c)
        {
          const double load = *source++;
          for (unsigned int k = row_starts[node]; k < row_starts[node + 1]; ++k)
            target[columns[k] + c] += weights[k] * load;
        }
    coarse.compress(VectorOperation::add);
  }

  template class DegreeTransfer<2>;
  template class DegreeTransfer<3>;
} // namespace comoving
