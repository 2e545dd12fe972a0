#include <comoving/geometry/cells/coarse_mesh.h>
#include <comoving/numerics/unit_cell.h>

#include <map>

namespace comoving
{
  namespace
  {
    /** The ends of a coarse edge, and how many nodes along it from the first.
     */
    using NodeName = std::array<unsigned int, 3>;

    /**
     * All faces at node (i, j) of a lattice with @p n intervals a side give it
     * the same name. There is none inside a face in 3D.
     */
    template <typename Vertices>
    std::optional<NodeName>
    node_name(const Vertices    &v,
              const unsigned int i,
              const unsigned int j,
              const unsigned int n)
    {
      if (i % n != 0 && j % n != 0)
        return {};
      const auto [a, b, k] =
        j % n == 0 ? NodeName{{v[j / n * 2], v[j / n * 2 + 1], i}} :
                     NodeName{{v[i / n], v[(i / n + 2) % v.size()], j}};
      if (k % n == 0)
        return NodeName{{k == 0 ? a : b, 0, 0}};
      return a < b ? NodeName{{a, b, k}} : NodeName{{b, a, n - k}};
    }
  } // namespace

  template <int dim>
  TaggedSurface<dim>
  CoarseMesh<dim>::boundary(const unsigned int                degree,
                            const unsigned int                n_halvings,
                            const std::optional<unsigned int> phase) const
  {
    Assert(chart, ExcNotInitialized());
    const unsigned int  n_parts = 1U << n_halvings, n = n_parts * degree;
    std::vector<double> lines(n + 1);
    for (unsigned int i = 0; i <= n; ++i)
      {
        const unsigned int part = i / degree;
        lines[i] =
          (part + LagrangeBasis::of_degree(degree).points[i % degree]) /
          n_parts;
      }
    const std::vector<Point<dim - 1>> lattice = lattice_points<dim - 1>(lines);

    TaggedSurface<dim> surface;
    surface.degree = degree;
    std::map<NodeName, unsigned int> named_nodes;
    std::vector<Point<dim>> unit_points(lattice.size()), points(lattice.size());
    std::vector<unsigned int>                     nodes(lattice.size());
    std::map<std::array<double, 3>, unsigned int> vertex_at;
    for (const BoundaryFace &face : this->boundary_faces)
      {
        if (phase ? face.phase != *phase : face.phase > 0 && face.tag.moves())
          continue;
        for (unsigned int k = 0; k < lattice.size(); ++k)
          unit_points[k] = face_to_cell_point<dim>(face.face, lattice[k]);
        chart(face.cell, unit_points, points);

        auto vertices = this->face_vertices(face);
        if (!phase)
          for (unsigned int &v : vertices)
            {
              const Point<dim> &x = this->vertices[v];
              v = vertex_at.try_emplace({{x[0], x[1], x[dim - 1]}}, v)
                    .first->second;
            }
        for (unsigned int k = 0; k < lattice.size(); ++k)
          {
            nodes[k] = surface.nodes.size();
            if (const auto name =
                  node_name(vertices, k % (n + 1), k / (n + 1), n))
              nodes[k] = named_nodes.emplace(*name, nodes[k]).first->second;
            if (nodes[k] == surface.nodes.size())
              surface.nodes.push_back(points[k]);
          }

        for (unsigned int j = 0; j < (dim == 3 ? n : 1); j += degree)
          for (unsigned int i = 0; i < n; i += degree)
            {
              surface.kinds.push_back(face.tag.kind);
              surface.groups.push_back(face.tag.group);
              for (unsigned int k = 0; k < surface.nodes_per_face(); ++k)
                surface.face_nodes.push_back(
                  nodes[i + k % (degree + 1) +
                        (j + k / (degree + 1)) * (n + 1)]);
            }
      }
    return surface;
  }

  template struct CoarseMesh<2>;
  template struct CoarseMesh<3>;
} // namespace comoving
