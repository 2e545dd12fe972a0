#include <comoving/mesh/families.h>
#include <comoving/mesh/nodal_space.h>

#include <algorithm>
#include <numeric>

namespace comoving
{
  template <int dim>
  std::optional<Families<dim>>
  Families<dim>::of(const NodalSpace<dim> &space)
  {
    if (space.degree > 1 || space.forest.coarse_mesh.n_refinements == 0)
      return {};

    const std::vector<std::uint64_t> &keys = space.forest.cell_keys;
    std::vector<unsigned int>         cells(keys.size());
    std::iota(cells.begin(), cells.end(), 0);
    std::sort(cells.begin(), cells.end(), [&](const auto a, const auto b) {
      return keys[a] < keys[b];
    });

    // p4est keeps siblings together, but deal.II does not promise that.
    bool are_whole = cells.size() % n_children == 0;
    for (std::size_t k = 0; k < cells.size(); ++k)
      are_whole = are_whole && keys[cells[k]] % n_children == k % n_children &&
                  keys[cells[k]] - keys[cells[k - k % n_children]] < n_children;
    if (Utilities::MPI::min(are_whole ? 1 : 0, space.communicator) == 0)
      return {};

    Families families;
    families.places.resize(cells.size());
    families.nodes.resize(std::size_t(families.n_batches()) * n_lanes *
                          n_nodes);
    for (unsigned int place = 0; place < cells.size(); ++place)
      {
        families.places[cells[place]] = place;
        for (unsigned int corner = 0; corner < n_children; ++corner)
          families.nodes[std::size_t(place / n_children) * n_nodes +
                         node_of(place % n_children, corner)] =
            space.nodes_of(cells[place])[corner];
      }
    for (std::size_t k = std::size_t(families.size()) * n_nodes;
         k < families.nodes.size();
         ++k)
      families.nodes[k] = families.nodes[k - n_nodes];
    return families;
  }

  template class Families<2>;
  template class Families<3>;
} // namespace comoving
