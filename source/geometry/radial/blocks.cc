#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/radial/blocks.h>
#include <comoving/numerics/unit_cell.h>

#include <map>

namespace comoving
{
  namespace
  {
    struct BlockBuilder
    {
      using Axes = std::array<unsigned int, 3>;

      /** The place on the cube of a point of the cell that starts at @p origin.
       */
      Point<3>
      xi(const BlockIndex &origin,
         const Axes       &axes,
         const Point<3>   &unit_point) const
      {
        Point<3> place;
        for (unsigned int d = 0; d < 3; ++d)
          place[d] = origin[d];
        for (unsigned int d = 0; d < 3; ++d)
          if (axes[d] < 3)
            place[axes[d]] += unit_point[d];
        for (unsigned int d = 0; d < 3; ++d)
          place[d] = 2 * place[d] / counts[d] - 1;
        return place;
      }

      void
      add_core_cell(const BlockIndex &origin)
      {
        std::vector<Point<3>> nodes = lobatto_points<3>(mesh.degree);
        for (Point<3> &node : nodes)
          node = map.on_inner_surface(xi(origin, {{0, 1, 2}}, node));
        add_cell(origin, {{0, 1, 2}}, nodes);
      }

      /** Cells above one another share the costly search for the surfaces. */
      void
      add_column(BlockIndex origin, const Axes &axes)
      {
        std::vector<std::pair<Point<3>, Point<3>>> rays;
        for (const Point<2> &u : lobatto_points<2>(mesh.degree))
          {
            const Point<3> place = xi(origin, axes, {u[0], u[1], 0});
            rays.emplace_back(map.on_inner_surface(place),
                              map.on_outer_surface(place));
          }
        for (; origin[3] < counts[3]; ++origin[3])
          {
            std::vector<Point<3>> nodes;
            for (const double u : LagrangeBasis::of_degree(mesh.degree).points)
              {
                const double weight =
                  map.outer_weight((origin[3] + u) / counts[3]);
                for (const auto &[foot, head] : rays)
                  nodes.push_back(foot + weight * (head - foot));
              }
            add_cell(origin, axes, nodes);
          }
      }

      void
      add_cell(const BlockIndex            &origin,
               const Axes                  &axes,
               const std::vector<Point<3>> &nodes)
      {
        CurvedMesh<3>::Cell cell;
        for (unsigned int v = 0; v < cell.size(); ++v)
          {
            BlockIndex index = origin;
            for (unsigned int d = 0; d < 3; ++d)
              index[axes[d]] += (v >> d) & 1U;
            const auto [entry, is_new] =
              vertex_at.emplace(index, layers.size());
            cell[v] = entry->second;
            if (is_new)
              {
                layers.push_back(index[3]);
                mesh.vertices.push_back(nodes[node_at_corner(v, mesh.degree)]);
              }
          }

        std::vector<Tensor<1, 3>> bend(
          nodes.begin(), mesh.degree > 1 ? nodes.end() : nodes.begin());
        for (unsigned int i = 0; i < bend.size(); ++i)
          for (unsigned int v = 0; v < cell.size(); ++v)
            bend[i] -= corner_weight(v, lobatto_points<3>(mesh.degree)[i]) *
                       mesh.vertices[cell[v]];
        mesh.add_cell(cell, bend);
      }

      const CubedSphere                 &map;
      const BlockIndex                  &counts;
      CurvedMesh<3>                      mesh      = {};
      std::map<BlockIndex, unsigned int> vertex_at = {};
      /** Of each vertex. */
      std::vector<unsigned int> layers = {};
    };
  } // namespace

  CurvedMesh<3>
  block_cells(const CubedSphere &map,
              const BlockIndex  &counts,
              const unsigned int degree,
              const FaceKind     inner,
              const FaceKind     outer)
  {
    BlockBuilder   builder{map, counts};
    CurvedMesh<3> &mesh = builder.mesh;
    mesh.degree         = degree;
    for (unsigned int i = 0; i < counts[0] * counts[1] * counts[2]; ++i)
      {
        const BlockIndex index = {{i / counts[2] / counts[1],
                                   i / counts[2] % counts[1],
                                   i % counts[2],
                                   0}};
        if (!map.inner)
          builder.add_core_cell(index);
        for (unsigned int d = 0; d < 3; ++d)
          for (const unsigned int side : {0, 1})
            if (BlockIndex foot = index; index[d] == side * (counts[d] - 1))
              {
                foot[d] += side;
                builder.add_column(foot, {{(d + 1) % 3, (d + 2) % 3, 3}});
              }
      }

    orient_and_find_boundary(mesh);
    for (BoundaryFace &face : mesh.boundary_faces)
      {
        const auto           vertices = mesh.face_vertices(face);
        const bool           is_outer = builder.layers[vertices[0]] > 0;
        const RadialSurface &surface  = is_outer ? map.outer : *map.inner;
        Tensor<1, 3>         ray;
        for (const unsigned int v : vertices)
          ray += mesh.vertices[v] - surface.center;
        face.tag = {is_outer ? outer : inner,
                    surface.group ? surface.group(ray / ray.norm()) : 0};
      }
    return std::move(mesh);
  }
} // namespace comoving
