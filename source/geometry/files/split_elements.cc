#include <comoving/geometry/files/split_elements.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/base/format.h>
#  include <comoving/numerics/unit_cell.h>

#  include <boost/functional/hash.hpp>

#  include <gmsh.h>

#  include <unordered_map>
#  include <unordered_set>

namespace comoving
{
  namespace
  {
    /** Turns Gmsh's number of a square's or cube's corner into ours, and back.
     */
    unsigned int
    lexicographic_corner(const unsigned int corner)
    {
      return corner ^ ((corner >> 1) & 1U);
    }

    bool
    has_simplices(const FileMesh &file, const unsigned int dimension)
    {
      return std::any_of(
        file.blocks.begin(), file.blocks.end(), [&](const ElementBlock &block) {
          return block.n_corners == dimension + 1;
        });
    }

    /** One of the cells that every element of a type becomes. */
    template <int dim>
    struct ElementPart
    {
      /** For each vertex, the element's corners that it is the middle of. */
      std::array<std::vector<unsigned int>, (1U << dim)> corners;

      /** The element's shape functions at each node of the cell in turn. */
      std::vector<double> shape_values;
    };

    /** What Gmsh knows of the reference element of a block. */
    template <int dim>
    struct ElementPattern
    {
      ElementPattern(const ElementBlock &block,
                     const bool          split,
                     const unsigned int  degree)
      {
        const bool  is_simplex = block.n_corners == dim + 1;
        std::string name;
        int         dimension = 0, order = 0, n_nodes = 0, n_corners = 0;
        std::vector<double> coordinates;
        gmsh::model::mesh::getElementProperties(
          block.type, name, dimension, order, n_nodes, coordinates, n_corners);
        std::vector<Point<3>> nodes(n_nodes);
        for (int i = 0; i < n_nodes; ++i)
          for (int d = 0; d < dim; ++d)
            nodes[i][d] = coordinates[i * (coordinates.size() / n_nodes) + d];

        straight_values =
          shape_values(gmsh::model::mesh::getElementType(
                         is_simplex ? (dim == 2 ? "Triangle" : "Tetrahedron") :
                                      (dim == 2 ? "Quadrangle" : "Hexahedron"),
                         1),
                       nodes);

        parts.resize(split ? n_corners : 1);
        for (unsigned int c = 0; c < parts.size(); ++c)
          {
            ElementPart<dim> &part = parts[c];
            for (unsigned int v = 0; v < (1U << dim); ++v)
              if (!split)
                part.corners[v] = {lexicographic_corner(v)};
              else if (is_simplex)
                {
                  part.corners[v] = {c};
                  for (unsigned int d = 0; d < dim; ++d)
                    if ((v >> d) & 1U)
                      part.corners[v].push_back((c + 1 + d) % (dim + 1));
                }
              else
                for (unsigned int other = 0; other < (1U << dim); ++other)
                  if (((other ^ c) & ~v) == 0)
                    part.corners[v].push_back(lexicographic_corner(other));

            std::vector<Point<3>> points;
            for (const Point<dim> &unit_point : lobatto_points<dim>(degree))
              {
                Point<3> &point = points.emplace_back();
                for (unsigned int v = 0; v < (1U << dim); ++v)
                  for (const unsigned int corner : part.corners[v])
                    point += corner_weight(v, unit_point) /
                             part.corners[v].size() * nodes[corner];
              }
            part.shape_values = shape_values(block.type, points);
          }
      }

      static std::vector<double>
      shape_values(const int type, const std::vector<Point<3>> &points)
      {
        std::vector<double> coordinates, values;
        for (const Point<3> &point : points)
          coordinates.insert(coordinates.end(), {point[0], point[1], point[2]});
        int n_components = 0, n_orientations = 0;
        gmsh::model::mesh::getBasisFunctions(
          type, coordinates, "Lagrange", n_components, values, n_orientations);
        return values;
      }

      std::vector<ElementPart<dim>> parts;

      /** The shape functions of the corners at each node in turn. */
      std::vector<double> straight_values;
    };

    template <int dim>
    class ElementSplitter
    {
    public:
      ElementSplitter(const FileMesh &file, SplitMesh<dim> &result)
        : file(file)
        , result(result)
      {}

      void
      add(const ElementBlock &block, const ElementPattern<dim> &pattern)
      {
        for (std::size_t e = 0; e < block.n_elements(); ++e)
          {
            const auto *nodes = &block.nodes[e * block.nodes_per_element];
            if (!is_new(nodes, block.n_corners))
              continue;
            const auto offsets = offsets_from_straight(nodes, block, pattern);
            for (const ElementPart<dim> &part : pattern.parts)
              add_part(nodes, offsets, part);
          }
      }

    private:
      using Cell = typename CurvedMesh<dim>::Cell;

      Point<dim>
      node(const std::size_t index) const
      {
        Point<dim> point;
        for (int d = 0; d < dim; ++d)
          point[d] = file.coordinates[3 * index + d];
        return point;
      }

      /** Format 2 lists an element once for each of its physical groups. */
      bool
      is_new(const unsigned int *corners, const unsigned int n_corners)
      {
        Cell key;
        key.fill(numbers::invalid_unsigned_int);
        const auto end = std::partial_sort_copy(
          corners, corners + n_corners, key.begin(), key.end());
        if (const auto twice = std::adjacent_find(key.begin(), end);
            twice != end)
          throw MeshFileError(
            "has a collapsed element, which uses the node at " +
            brief(node(*twice)) +
            " twice. Remove it, or mesh the domain again.");
        return seen.insert(key).second;
      }

      /** Empty if the element is straight up to round-off. */
      std::vector<Tensor<1, dim>>
      offsets_from_straight(const unsigned int        *nodes,
                            const ElementBlock        &block,
                            const ElementPattern<dim> &pattern) const
      {
        constexpr double of_place = 1e-14, of_size = 1e-12;
        const Point<dim> origin = node(nodes[0]);
        const double     round_off =
          of_place * origin.norm() + of_size * origin.distance(node(nodes[1]));
        std::vector<Tensor<1, dim>> offsets(block.nodes_per_element);
        bool                        is_curved = false;
        for (unsigned int i = block.n_corners; i < offsets.size(); ++i)
          {
            offsets[i] = node(nodes[i]) - origin;
            for (unsigned int c = 1; c < block.n_corners; ++c)
              offsets[i] -= pattern.straight_values[i * block.n_corners + c] *
                            (node(nodes[c]) - origin);
            is_curved |= offsets[i].norm() > round_off;
          }
        if (!is_curved)
          offsets.clear();
        return offsets;
      }

      void
      add_part(const unsigned int                *nodes,
               const std::vector<Tensor<1, dim>> &offsets,
               const ElementPart<dim>            &part)
      {
        CurvedMesh<dim> &mesh        = result.mesh;
        const auto      &unit_points = lobatto_points<dim>(mesh.degree);
        std::vector<Tensor<1, dim>> bend(offsets.empty() ? 0 :
                                                           unit_points.size());
        for (unsigned int q = 0; q < bend.size(); ++q)
          for (unsigned int i = 0; i < offsets.size(); ++i)
            bend[q] += part.shape_values[q * offsets.size() + i] * offsets[i];

        Cell                                    cell;
        std::array<Tensor<1, dim>, (1U << dim)> shifts;
        for (unsigned int v = 0; v < cell.size(); ++v)
          {
            if (!bend.empty() && part.corners[v].size() > 1)
              shifts[v] = bend[node_at_corner(v, mesh.degree)];

            std::vector<unsigned int> parents = part.corners[v];
            Point<dim>                middle;
            for (unsigned int &parent : parents)
              {
                parent = nodes[parent];
                middle += node(parent) / static_cast<double>(parents.size());
              }
            const auto [entry, is_first] = vertex_between.emplace(
              node_set(parents.begin(), parents.end()), mesh.vertices.size());
            cell[v] = entry->second;
            if (is_first)
              {
                mesh.vertices.push_back(middle + shifts[v]);
                result.parents.push_back(entry->first);
              }
          }

        for (unsigned int q = 0; q < bend.size(); ++q)
          for (unsigned int v = 0; v < cell.size(); ++v)
            bend[q] -= corner_weight(v, unit_points[q]) * shifts[v];
        mesh.add_cell(cell, bend);
      }

      const FileMesh &file;
      SplitMesh<dim> &result;

      std::unordered_set<Cell, boost::hash<Cell>> seen;
      std::unordered_map<NodeSet, unsigned int, boost::hash<NodeSet>>
        vertex_between;
    };
  } // namespace

  template <int dim>
  NodeSet
  SplitMesh<dim>::side_in_file(const BoundaryFace &face) const
  {
    std::vector<unsigned int> nodes;
    for (const unsigned int vertex : mesh.face_vertices(face))
      nodes.insert(nodes.end(), parents[vertex].begin(), parents[vertex].end());
    std::sort(nodes.begin(), nodes.end());
    return node_set(nodes.begin(), std::unique(nodes.begin(), nodes.end()));
  }

  std::size_t
  n_cells_after_splitting(const FileMesh &file, const int dimension)
  {
    const bool  split   = has_simplices(file, dimension);
    std::size_t n_cells = 0;
    for (const ElementBlock &block : file.blocks)
      n_cells += block.n_elements() * (split ? block.n_corners : 1);
    return n_cells;
  }

  template <int dim>
  SplitMesh<dim>::SplitMesh(const FileMesh &file)
  {
    if (n_cells_after_splitting(file, dim) == 0)
      throw MeshFileError("has no elements in the physical groups of its "
                          "domain. Mesh the domain again.");
    require_finite_and_flat(file, dim);
    const bool         split = has_simplices(file, dim);
    const unsigned int order = file.blocks.front().order;
    for (const ElementBlock &block : file.blocks)
      if (block.order != order)
        throw MeshFileError("mixes elements of the orders " +
                            std::to_string(order) + " and " +
                            std::to_string(block.order) +
                            ", which leave gaps. Mesh it with one order.");
      else if (split && block.n_corners == 8)
        throw MeshFileError("mixes tetrahedra and hexahedra, whose faces do "
                            "not match. Mesh it with one of the two.");

    mesh.degree = std::min(order, max_degree);
    ElementSplitter<dim> splitter(file, *this);
    for (const ElementBlock &block : file.blocks)
      splitter.add(block, {block, split, mesh.degree});
  }

  template struct SplitMesh<2>;
  template struct SplitMesh<3>;
} // namespace comoving

#endif
