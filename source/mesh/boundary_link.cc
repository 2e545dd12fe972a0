#include <comoving/base/parallel.h>
#include <comoving/mesh/boundary_link.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/numerics/box_tree.h>
#include <comoving/numerics/unit_cell.h>

#include <algorithm>
#include <iterator>
#include <unordered_map>

namespace comoving
{
  namespace
  {
    /** See BoundaryLink::layers. Each layer is oriented as Surface requires. */
    template <int dim>
    std::vector<unsigned int>
    layers_of_cell(const unsigned int degree)
    {
      const unsigned int n          = degree + 1;
      const unsigned int strides[3] = {1, n, n * n};

      std::vector<unsigned int> layers;
      for (unsigned int face = 0; face < 2 * dim; ++face)
        {
          const unsigned int normal   = face / 2;
          const bool         is_upper = face % 2 == 1;
          const bool         is_reversed =
            (dim == 2 && normal == 1) ? is_upper : !is_upper;
          for (unsigned int depth = 0; depth < n; ++depth)
            for (unsigned int j = 0; j < (dim == 3 ? n : 1); ++j)
              for (unsigned int i = 0; i < n; ++i)
                layers.push_back(
                  strides[normal] * (is_upper ? degree - depth : depth) +
                  strides[(normal + 1) % dim] * (is_reversed ? degree - i : i) +
                  strides[(normal + 2) % dim] * j);
        }
      return layers;
    }
  } // namespace

  template <int dim>
  BoundaryLink<dim>::BoundaryLink(const NodalSpace<dim>   &space,
                                  const types::boundary_id id)
    : space(&space)
    , layers(layers_of_cell<dim>(space.degree))
  {
    AssertIndexRange(id, std::size(space.forest.own_faces));
    topology.degree      = space.degree;
    const unsigned int n = topology.nodes_per_face();

    // A face travels as its key, its group and its nodes.
    const auto key_of = [&](const auto &cell, const unsigned int face) {
      return space.forest.cell_keys[cell] * 2 * dim + face;
    };
    std::vector<std::uint64_t> records;
    for (const auto &face : space.forest.own_faces[id])
      {
        own_faces.push_back({0, face.cell, face.face});
        records.push_back(key_of(face.cell, face.face));
        records.push_back(face.group);
        for (unsigned int i = 0; i < n; ++i)
          records.push_back(space.partitioner->local_to_global(
            local_node(own_faces.back(), i)));
      }
    records = concatenate(space.communicator, records);

    std::vector<std::pair<std::uint64_t, std::size_t>> keys_and_records;
    for (std::size_t start = 0; start < records.size(); start += n + 2)
      keys_and_records.emplace_back(records[start], start);
    std::sort(keys_and_records.begin(), keys_and_records.end());

    std::unordered_map<std::uint64_t, unsigned int> numbers;
    for (const auto &[key, start] : keys_and_records)
      {
        const Forest<dim>  &forest   = space.forest;
        const std::uint64_t cell_key = key / (2 * std::uint64_t(dim));
        const unsigned int *in_cell =
          &layers[key % (2 * std::uint64_t(dim)) * space.nodes_per_cell];
        topology.groups.push_back(records[start + 1]);
        phases.push_back(forest.coarse_phases[forest.coarse_cell(cell_key)]);
        for (unsigned int i = 0; i < n; ++i)
          {
            const types::global_dof_index global = records[start + 2 + i];
            const auto [entry, is_new] =
              numbers.emplace(global, numbers.size());
            topology.face_nodes.push_back(entry->second);
            if (is_new)
              topology.nodes.push_back(forest.coarse_mesh.straight_position(
                forest.coarse_cell(cell_key),
                forest.to_coarse_cell(
                  cell_key, lobatto_points<dim>(space.degree)[in_cell[i]])));

            const bool is_owned = space.partitioner->in_local_range(global);
            if (is_new &&
                (is_owned || space.partitioner->is_ghost_entry(global)))
              (is_owned ? owned_nodes : ghost_nodes)
                .push_back(
                  {entry->second, space.partitioner->global_to_local(global)});
          }
      }

    for (Face &face : own_faces)
      face.on_boundary =
        std::lower_bound(
          keys_and_records.begin(),
          keys_and_records.end(),
          std::make_pair(key_of(face.cell, face.in_cell), std::size_t(0))) -
        keys_and_records.begin();
  }

  template <int dim>
  void
  BoundaryLink<dim>::number_like(const BoundaryLink &other)
  {
    AssertDimension(topology.nodes.size(), other.topology.nodes.size());
    std::vector<typename BoxTree<dim>::Item> items;
    for (const Point<dim> &node : other.topology.nodes)
      items.push_back({{node, node}});
    const BoxTree<dim> tree(items);

    std::vector<unsigned int> numbers;
    for (const Point<dim> &node : topology.nodes)
      {
        unsigned int &number = numbers.emplace_back();
        double        least  = std::numeric_limits<double>::infinity();
        tree.search({node, node},
                    least,
                    [&](const unsigned int i, const double distance) {
                      std::tie(number, least) = std::pair(i, distance);
                    });
        Assert(least <= 1e-10 * node.norm() +
                          1e-10 * node.distance(
                                    other.topology.nodes[number == 0 ? 1 : 0]),
               ExcMessage("The two copies differ."));
      }

    topology.nodes = other.topology.nodes;
    for (unsigned int &node : topology.face_nodes)
      node = numbers[node];
    for (std::vector<Node> *nodes : {&owned_nodes, &ghost_nodes})
      for (Node &node : *nodes)
        node.on_boundary = numbers[node.on_boundary];
  }

  template <int dim>
  unsigned int
  BoundaryLink<dim>::local_node(const Face        &face,
                                const unsigned int i,
                                const unsigned int depth) const
  {
    AssertIndexRange(i, topology.nodes_per_face());
    AssertIndexRange(depth, topology.degree + 1);
    return space->nodes_of(
      face.cell)[layers[face.in_cell * space->nodes_per_cell +
                        depth * topology.nodes_per_face() + i]];
  }

  template <int dim>
  std::vector<double>
  BoundaryLink<dim>::gather(const NodalVector &field) const
  {
    AssertDimension(field.locally_owned_size(), space->n_owned_nodes());
    std::vector<double> values(topology.nodes.size());
    for (const Node &node : owned_nodes)
      values[node.on_boundary] = field.local_element(node.local);
    sum_in_place(space->communicator, values.data(), values.size());
    return values;
  }

  template <int dim>
  std::vector<Point<dim>>
  BoundaryLink<dim>::gather_points(const NodalVector &positions) const
  {
    AssertDimension(positions.locally_owned_size(),
                    dim * space->n_owned_nodes());
    std::vector<Point<dim>> points(topology.nodes.size());
    for (const Node &node : owned_nodes)
      for (int d = 0; d < dim; ++d)
        points[node.on_boundary][d] =
          positions.local_element(dim * node.local + d);
    if (!points.empty())
      sum_in_place(space->communicator, &points[0][0], dim * points.size());
    return points;
  }

  template <int dim>
  void
  BoundaryLink<dim>::set_points(NodalVector                   &positions,
                                const std::vector<Point<dim>> &points) const
  {
    AssertDimension(points.size(), topology.nodes.size());
    for (const Node &node : owned_nodes)
      for (int d = 0; d < dim; ++d)
        positions.local_element(dim * node.local + d) =
          points[node.on_boundary][d];
  }

  template <int dim>
  void
  BoundaryLink<dim>::add_to(NodalVector               &field,
                            const std::vector<double> &values) const
  {
    AssertDimension(field.locally_owned_size(), space->n_owned_nodes());
    AssertDimension(values.size(), topology.nodes.size());
    for (const Node &node : owned_nodes)
      field.local_element(node.local) += values[node.on_boundary];
  }

  template <int dim>
  void
  BoundaryLink<dim>::set(NodalVector               &field,
                         const std::vector<double> &values) const
  {
    AssertDimension(field.locally_owned_size(), space->n_owned_nodes());
    AssertDimension(values.size(), topology.nodes.size());
    for (const Node &node : owned_nodes)
      field.local_element(node.local) = values[node.on_boundary];
  }

  template class BoundaryLink<2>;
  template class BoundaryLink<3>;
} // namespace comoving
