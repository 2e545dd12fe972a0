#include <comoving/base/parallel.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/condensed_solver.h>

#include <numeric>

namespace comoving
{
  namespace
  {
    /** By a penalty, which is as good as elimination in a preconditioner. */
    template <int dim>
    void
    hold_to_wall(const Constraints<dim>   &constraints,
                 const NodalSpace<dim>    &space,
                 const std::vector<int>   &fixed_nodes,
                 const DenseBlocks        &blocks,
                 std::vector<MatrixEntry> &entries)
    {
      if (constraints.sliders.empty())
        return;
      constexpr double times_the_rest = 1e4;
      double           largest        = 0;
      for (const MatrixEntry &entry : entries)
        largest = std::max(largest, entry.value);
      for (const double value : blocks.values)
        largest = std::max(largest, value);
      const double penalty =
        times_the_rest * Utilities::MPI::max(largest, space.communicator);

      for (const auto &[local, slider] : constraints.local_sliders)
        if (const auto &[node, freedom] = constraints.sliders[slider];
            local < space.n_owned_nodes())
          for (int a = 0; a < dim; ++a)
            for (int b = 0; b <= a; ++b)
              entries.push_back({fixed_nodes[dim * node + a],
                                 fixed_nodes[dim * node + b],
                                 penalty * ((a == b ? 1 : 0) - freedom[a][b])});
    }
  } // namespace


  template <int dim>
  CondensedSolver<dim>::CondensedSolver(
    const MovingMesh<dim>          &mesh,
    const Unknown                  &unknown,
    const std::vector<MatrixEntry> &boundary_entries,
    const unsigned int              n_extra)
    : space(mesh.space())
    , n_components(unknown.is_vector ? dim : 1)
    , is_joined(unknown.facing == Unknown::Facing::joined)
  {
    DenseBlocks blocks;
    cells.emplace(
      mesh,
      LaplaceOperator<dim>(mesh, unknown.is_stiffened, unknown.medium),
      blocks);

    // One component follows the other.
    const int n_nodes = cells->n_skeleton_nodes();
    size              = n_components * n_nodes + n_extra;
    for (std::size_t k = 0, n = (n_components - 1) * blocks.unknowns.size();
         k < n;
         ++k)
      blocks.unknowns.push_back(blocks.unknowns[k] + n_nodes);
    const std::size_t per_component = blocks.values.size();
    blocks.values.resize(n_components * per_component);
    for (unsigned int c = 1; c < n_components; ++c)
      std::copy_n(blocks.values.begin(),
                  per_component,
                  blocks.values.begin() + c * per_component);

    moving_nodes = numbers_of(space.moving);
    if (mesh.n_phases() > 1)
      facing_nodes = numbers_of(space.facing);
    std::vector<int> places = moving_nodes;
    if (unknown.facing == Unknown::Facing::free)
      places.insert(places.end(), facing_nodes.begin(), facing_nodes.end());
    for (int extra = size - int(n_extra); extra < size; ++extra)
      places.push_back(extra);
    const auto place = [&](const int i) {
      AssertIndexRange(i, int(places.size()));
      return places[i];
    };
    if (is_joined)
      join_sides(blocks);
    std::vector<MatrixEntry> entries;
    entries.reserve(boundary_entries.size());
    for (const MatrixEntry &entry : boundary_entries)
      entries.push_back({std::max(place(entry.row), place(entry.column)),
                         std::min(place(entry.row), place(entry.column)),
                         entry.value});

    const Constraints<dim> constraints(mesh, unknown, space);
    fixed_nodes = numbers_of(space.fixed);
    hold_to_wall(constraints, space, fixed_nodes, blocks, entries);
    for (std::size_t k = 0; k < fixed_nodes.size(); ++k)
      if (constraints.is_held_on_fixed[k / n_components])
        held_nodes.push_back(fixed_nodes[k]);
    if (unknown.is_held_on_moving)
      held_nodes.insert(
        held_nodes.end(), moving_nodes.begin(), moving_nodes.end());
    if (unknown.facing != Unknown::Facing::free)
      held_nodes.insert(
        held_nodes.end(), facing_nodes.begin(), facing_nodes.end());
    hold_nodes(entries, blocks);
    factorisation.emplace(
      space.communicator, size, std::move(entries), std::move(blocks));
  }

  template <int dim>
  std::vector<int>
  CondensedSolver<dim>::numbers_of(const BoundaryLink<dim> &link) const
  {
    std::vector<double> numbers(n_components * link.topology.nodes.size());
    for (const auto &node : link.owned_nodes)
      for (unsigned int c = 0; c < n_components; ++c)
        numbers[n_components * node.on_boundary + c] =
          c * cells->n_skeleton_nodes() + cells->on_skeleton(node.local);
    sum_in_place(space.communicator, numbers.data(), numbers.size());
    return {numbers.begin(), numbers.end()};
  }

  template <int dim>
  void
  CondensedSolver<dim>::join_sides(DenseBlocks &blocks) const
  {
    std::vector<int> numbers(size);
    std::iota(numbers.begin(), numbers.end(), 0);
    for (std::size_t i = 0; i < facing_nodes.size(); ++i)
      numbers[facing_nodes[i]] = moving_nodes[i];
    for (int &i : blocks.unknowns)
      i = numbers[i];
  }

  template <int dim>
  void
  CondensedSolver<dim>::hold_nodes(std::vector<MatrixEntry> &entries,
                                   DenseBlocks              &blocks)
  {
    std::vector<bool> is_held(size);
    for (const int node : held_nodes)
      is_held[node] = true;

    const auto keep_coupling =
      [&](const int i, const int j, const double value) {
        if (is_held[i] != is_held[j])
          couplings.push_back({is_held[j] ? i : j, is_held[j] ? j : i, value});
      };
    std::size_t n_kept = 0;
    for (const MatrixEntry &entry : entries)
      if (!is_held[entry.row] && !is_held[entry.column])
        entries[n_kept++] = entry;
      else
        keep_coupling(entry.row, entry.column, entry.value);
    entries.resize(n_kept);

    const auto holds = [&](const int i) { return is_held[i]; };
    for (std::size_t block = 0; block < blocks.count(); ++block)
      if (std::any_of(blocks.unknowns_of(block),
                      blocks.unknowns_of(block) + blocks.size,
                      holds))
        blocks.for_each_entry(block, keep_coupling);
    std::replace_if(blocks.unknowns.begin(),
                    blocks.unknowns.end(),
                    holds,
                    DenseBlocks::left_out);
  }

  template <int dim>
  void
  CondensedSolver<dim>::vmult(NodalVector       &solution,
                              const NodalVector &load) const
  {
    AssertDimension(load.locally_owned_size(),
                    n_components * space.n_owned_nodes());
    AssertDimension(solution.locally_owned_size(), load.locally_owned_size());
    std::vector<double> skeleton(size);
    solution.copy_locally_owned_data_from(load);
    cells->condense(solution, skeleton.data());
    const std::size_t n_joined = is_joined ? facing_nodes.size() : 0;
    for (std::size_t i = 0; i < n_joined; ++i)
      skeleton[moving_nodes[i]] += skeleton[facing_nodes[i]];
    for (const int node : held_nodes)
      skeleton[node] = 0;
    factorisation->solve(skeleton);
    for (std::size_t i = 0; i < n_joined; ++i)
      skeleton[facing_nodes[i]] = skeleton[moving_nodes[i]];
    cells->expand(solution, skeleton.data());
  }

  template <int dim>
  NodalVector
  CondensedSolver<dim>::extend(
    const std::vector<Tensor<1, dim>> &values,
    const std::vector<Tensor<1, dim>> &fixed_values) const
  {
    AssertDimension(n_components, 1);
    AssertDimension(size, cells->n_skeleton_nodes());
    AssertDimension(values.size(), moving_nodes.size());
    std::vector<double> skeleton(dim * size);
    for (int c = 0; c < dim; ++c)
      {
        double *own = &skeleton[c * size];
        for (std::size_t i = 0; i < values.size(); ++i)
          own[moving_nodes[i]] = values[i][c];
        for (std::size_t i = 0; i < facing_nodes.size(); ++i)
          own[facing_nodes[i]] = values[i][c];
        for (std::size_t i = 0; i < fixed_values.size(); ++i)
          own[fixed_nodes[i]] = fixed_values[i][c];
        for (const MatrixEntry &entry : couplings)
          own[entry.row] -= entry.value * own[entry.column];
      }
    factorisation->solve(skeleton);

    NodalVector solution = space.make_vector(dim);
    cells->expand(solution, skeleton.data());
    return solution;
  }

  template class CondensedSolver<2>;
  template class CondensedSolver<3>;
} // namespace comoving
