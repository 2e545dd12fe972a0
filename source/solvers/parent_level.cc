#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/laplace_operator.h>
#include <comoving/solvers/parent_level.h>

namespace comoving
{
  namespace
  {
    /** Calls `visit(node, corners, count)` for all means, with a constant
     * count. */
    template <std::size_t k = 0, typename Means, typename Visit>
    void
    for_each_mean(const Means &means, const Visit &visit)
    {
      constexpr std::integral_constant<unsigned int, (1U << k)> count;
      for (std::size_t first = 0; first < means[k].size(); first += count + 1)
        visit(means[k][first], &means[k][first + 1], count);
      if constexpr (k + 1 < std::tuple_size_v<Means>)
        for_each_mean<k + 1>(means, visit);
    }
  } // namespace

  template <int dim>
  ParentLevel<dim>::ParentLevel(const NodalSpace<dim>   &space,
                                const NormalFrames<dim> &frames)
    : space(space)
    , frames(frames)
  {
    constexpr unsigned int          n        = Families<dim>::n_children;
    const Families<dim>            &families = space.families.value();
    const std::vector<unsigned int> numbers  = number_corners();

    // A family has the nodes of a Q_2 cell.
    const std::vector<double> embedding = embedding_matrix(dim, 1, 2);
    std::vector<bool>         is_done(space.n_owned_nodes());
    corners.reserve(std::size_t(n) * families.size());
    std::vector<unsigned int> mean;
    for (unsigned int family = 0; family < families.size(); ++family)
      {
        const unsigned int *nodes = families.nodes_of(family);
        for (unsigned int j = 0; j < n; ++j)
          {
            const unsigned int node = nodes[Families<dim>::node_of(j, j)];
            corners.push_back(numbers[node]);
            if (node < space.n_owned_nodes() && frames.is_held(node, 0))
              held_corners.push_back(numbers[node]);
          }
        for (unsigned int i = 0; i < Families<dim>::n_nodes; ++i)
          if (nodes[i] < is_done.size() && !is_done[nodes[i]] &&
              !frames.is_held(nodes[i], 0))
            {
              is_done[nodes[i]] = true;
              mean              = {nodes[i]};
              for (unsigned int j = 0; j < n; ++j)
                if (embedding[i * n + j] > 0.5 / n)
                  mean.push_back(corners[family * n + j]);
              std::vector<unsigned int> &alike =
                means[std::ilogb(mean.size() - 1)];
              alike.insert(alike.end(), mean.begin(), mean.end());
            }
      }
    for (std::vector<unsigned int> &alike : means)
      alike.shrink_to_fit();
  }

  template <int dim>
  std::vector<unsigned int>
  ParentLevel<dim>::number_corners()
  {
    const Families<dim> &families = *space.families;
    std::vector<bool>    is_corner(space.n_local_nodes());
    for (unsigned int family = 0; family < families.size(); ++family)
      for (unsigned int j = 0; j < Families<dim>::n_children; ++j)
        is_corner[families.nodes_of(family)[Families<dim>::node_of(j, j)]] =
          true;

    const IndexSet owned = Utilities::MPI::create_ascending_partitioning(
      space.communicator,
      std::count(is_corner.begin(),
                 is_corner.begin() + space.n_owned_nodes(),
                 true))[Utilities::MPI::this_mpi_process(space.communicator)];
    NodalVector global = space.make_vector();
    for (unsigned int node = 0, k = 0; node < space.n_owned_nodes(); ++node)
      if (is_corner[node])
        global.local_element(node) = owned.nth_index_in_set(k++);
    global.update_ghost_values();

    IndexSet ghosts(owned.size());
    for (unsigned int node = space.n_owned_nodes(); node < is_corner.size();
         ++node)
      if (is_corner[node])
        ghosts.add_index(std::llround(global.local_element(node)));
    partitioner = std::make_shared<Utilities::MPI::Partitioner>(
      owned, ghosts, space.communicator);

    std::vector<unsigned int> numbers(is_corner.size());
    for (unsigned int node = 0; node < is_corner.size(); ++node)
      if (is_corner[node])
        numbers[node] = partitioner->global_to_local(
          std::llround(global.local_element(node)));
    return numbers;
  }

  template <int dim>
  std::vector<double>
  ParentLevel<dim>::cell_matrices(const std::vector<double> &matrices) const
  {
    constexpr unsigned int    n         = Families<dim>::n_children;
    const Families<dim>      &families  = *space.families;
    const std::vector<double> embedding = embedding_matrix(dim, 1, 2);

    std::vector<double> sums(corners.size() * n);
    for (unsigned int cell = 0; cell < space.n_cells(); ++cell)
      {
        const double *matrix = &matrices[std::size_t(cell) * n * n];
        double *sum = &sums[std::size_t(families.family_of(cell)) * n * n];
        double  shapes[n][n] = {};
        for (unsigned int k = 0; k < n; ++k)
          if (!frames.is_held(space.nodes_of(cell)[k], 0))
            std::copy_n(&embedding[n * Families<dim>::node_of(
                                         families.child_of(cell), k)],
                        n,
                        shapes[k]);
        for (unsigned int k = 0; k < n; ++k)
          {
            double load[n] = {};
            for (unsigned int l = 0; l < n; ++l)
#pragma omp simd
              for (unsigned int j = 0; j < n; ++j)
                load[j] += matrix[k * n + l] * shapes[l][j];
            for (unsigned int i = 0; i < n; ++i)
#pragma omp simd
              for (unsigned int j = 0; j < n; ++j)
                sum[i * n + j] += shapes[k][i] * load[j];
          }
      }

    return sums;
  }

  template <int dim>
  void
  ParentLevel<dim>::assemble(const std::vector<double> &sums,
                             const RowConsumer         &add) const
  {
    constexpr unsigned int n        = Families<dim>::n_children;
    const Families<dim>   &families = *space.families;
    MatrixRow              row{};
    for (unsigned int family = 0; family < families.size(); ++family)
      {
        const auto is_held = [&](const unsigned int j) {
          return frames.is_held(
            families.nodes_of(family)[Families<dim>::node_of(j, j)], 0);
        };
        for (unsigned int i = 0; i < n; ++i)
          {
            row.index = partitioner->local_to_global(corners[family * n + i]);
            row.columns.clear();
            row.values.clear();
            for (unsigned int j = 0; j < n; ++j)
              if (j == i || !(is_held(i) || is_held(j)))
                {
                  row.columns.push_back(
                    partitioner->local_to_global(corners[family * n + j]));
                  row.values.push_back(
                    is_held(i) ? 1 :
                                 sums[(std::size_t(family) * n + i) * n + j]);
                }
            add(row);
          }
      }
  }

  template <int dim>
  void
  ParentLevel<dim>::restrict_residual(NodalVector       &coarse,
                                      const NodalVector &fine,
                                      const double       factor,
                                      const NodalVector &product) const
  {
    coarse               = 0;
    double       *target = coarse.begin();
    const double *load = fine.begin(), *done = product.begin();
    for_each_mean(
      means,
      [=](
        const unsigned int node, const unsigned int *around, const auto count) {
        const double share = (load[node] - factor * done[node]) / count;
#pragma GCC unroll 8
        for (unsigned int j = 0; j < count.value; ++j)
          target[around[j]] += share;
      });
    coarse.compress(VectorOperation::add);
    for (const unsigned int corner : held_corners)
      target[corner] = 0;
  }

  template <int dim>
  void
  ParentLevel<dim>::add_interpolation(NodalVector       &fine,
                                      const NodalVector &coarse) const
  {
    coarse.update_ghost_values();
    double       *target = fine.begin();
    const double *source = coarse.begin();
    for_each_mean(means,
                  [=](const unsigned int  node,
                      const unsigned int *around,
                      const auto          count) {
                    double sum = 0;
#pragma GCC unroll 8
                    for (unsigned int j = 0; j < count.value; ++j)
                      sum += source[around[j]];
                    target[node] += sum / count;
                  });
    coarse.zero_out_ghost_values();
  }

  template class ParentLevel<2>;
  template class ParentLevel<3>;
} // namespace comoving
