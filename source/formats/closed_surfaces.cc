#include <comoving/formats/closed_surfaces.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/base/format.h>
#  include <comoving/formats/gmsh_model.h>

#  include <deal.II/base/point.h>

#  include <boost/pending/disjoint_sets.hpp>

#  include <gmsh.h>

#  include <algorithm>
#  include <array>

namespace comoving
{
  namespace
  {
    constexpr int flat_triangle = 2;

    /** One connected surface: the nodes of its triangles, for each group. */
    using Shell = std::map<const PhysicalGroup *, std::vector<std::size_t>>;

    Point<3>
    node_of(const FileMesh &mesh, const std::size_t node)
    {
      AssertIndexRange(3 * node + 2, mesh.coordinates.size());
      const double *const x = &mesh.coordinates[3 * node];
      return {x[0], x[1], x[2]};
    }

    using Corners = std::array<std::size_t, 3>;

    /** Each triangle once, with the last of its groups, in the file's order. */
    auto
    distinct_triangles(const FileMesh &mesh)
    {
      std::vector<std::pair<Corners, const PhysicalGroup *>> triangles;
      std::map<Corners, std::size_t>                         index_of_corners;
      for (const PhysicalGroup &group : mesh.groups)
        for (const ElementBlock &block : group.blocks)
          for (std::size_t i = 0; i < block.nodes.size(); i += 3)
            {
              if (block.type != flat_triangle)
                throw MeshFileError(
                  "holds only surfaces, and not all of flat triangles. "
                  "Mesh the volume, or set Dimension = 2.");
              const Corners corners = {
                {block.nodes[i], block.nodes[i + 1], block.nodes[i + 2]}};
              auto sorted = corners;
              std::sort(sorted.begin(), sorted.end());
              const std::size_t index =
                index_of_corners.emplace(sorted, triangles.size())
                  .first->second;
              triangles.resize(index_of_corners.size());
              triangles[index] = {corners, &group};
            }
      return triangles;
    }

    std::vector<Shell>
    closed_shells(const FileMesh &mesh)
    {
      const auto                          triangles = distinct_triangles(mesh);
      boost::disjoint_sets_with_storage<> joined(mesh.node_tags.size());
      std::map<std::pair<std::size_t, std::size_t>, int> n_triangles_at_edge;
      for (const auto &[corners, group] : triangles)
        for (std::size_t i = 0; i < 3; ++i)
          {
            const std::size_t a = corners[i], b = corners[(i + 1) % 3];
            joined.union_set(a, b);
            ++n_triangles_at_edge[std::minmax(a, b)];
          }
      for (const auto &[edge, n] : n_triangles_at_edge)
        if (n != 2)
          throw MeshFileError(
            "holds only a surface, and that " +
            std::string(n == 1 ? "has a border" : "branches") + " at " +
            brief(node_of(mesh, edge.first)) +
            ", so it encloses no solid. Mend it there, or for a flat mesh set "
            "Dimension = 2.");

      std::vector<Shell>                 shells;
      std::map<std::size_t, std::size_t> shell_of_root;
      for (const auto &[corners, group] : triangles)
        for (const std::size_t node : corners)
          {
            const std::size_t shell =
              shell_of_root.emplace(joined.find_set(node), shells.size())
                .first->second;
            shells.resize(shell_of_root.size());
            shells[shell][group].push_back(node);
          }
      return shells;
    }

    /** By counting crossings, since files orient their triangles carelessly. */
    bool
    shell_contains(const FileMesh &mesh,
                   const Shell    &shell,
                   const Point<3> &point)
    {
      // A direction in which no grid has an edge.
      const Tensor<1, 3> ray({0.5377126811, 0.3187652394, 0.7806329467});

      bool is_inside = false;
      for (const auto &[group, nodes] : shell)
        for (std::size_t i = 0; i < nodes.size(); i += 3)
          {
            const Tensor<1, 3> a = node_of(mesh, nodes[i]) - point,
                               b = node_of(mesh, nodes[i + 1]) - point,
                               c = node_of(mesh, nodes[i + 2]) - point;
            const Tensor<1, 3> signed_ray =
              (cross_product_3d(a, b) * c > 0 ? 1. : -1.) * ray;
            is_inside ^= cross_product_3d(a, b) * signed_ray > 0 &&
                         cross_product_3d(b, c) * signed_ray > 0 &&
                         cross_product_3d(c, a) * signed_ray > 0;
          }
      return is_inside;
    }

    /** Adds a shell to Gmsh's model and @p groups, and returns its loop. */
    int
    add_shell(const FileMesh &mesh, const Shell &shell, EntityGroups &groups)
    {
      std::vector<int>      entities;
      std::set<std::size_t> added;
      for (auto [group, nodes] : shell)
        {
          const int entity =
            entities.emplace_back(gmsh::model::addDiscreteEntity(2));
          std::vector<std::size_t> tags;
          std::vector<double>      coordinates;
          for (std::size_t &node : nodes)
            {
              if (added.insert(node).second)
                {
                  tags.push_back(node + 1);
                  for (std::size_t d = 0; d < 3; ++d)
                    coordinates.push_back(mesh.coordinates[3 * node + d]);
                }
              ++node;
            }
          gmsh::model::mesh::addNodes(2, entity, tags, coordinates);
          gmsh::model::mesh::addElementsByType(
            entity, flat_triangle, {}, nodes);
          if (const int number = static_cast<int>(group->number); number > 0)
            {
              groups[number].name = group->name;
              groups[number].entities.insert(entity);
            }
        }
      return gmsh::model::geo::addSurfaceLoop(entities);
    }
  } // namespace

  FileMesh
  fill_closed_surfaces(const FileMesh &surfaces)
  {
    const std::vector<Shell> shells = closed_shells(surfaces);

    gmsh::clear();
    EntityGroups                       groups;
    std::vector<int>                   loops;
    std::vector<std::set<std::size_t>> around(shells.size());
    for (std::size_t s = 0; s < shells.size(); ++s)
      {
        loops.push_back(add_shell(surfaces, shells[s], groups));
        const Point<3> point =
          node_of(surfaces, shells[s].begin()->second.front());
        for (std::size_t other = 0; other < shells.size(); ++other)
          if (other != s && shell_contains(surfaces, shells[other], point))
            around[s].insert(other);
      }

    for (std::size_t s = 0; s < shells.size(); ++s)
      if (around[s].size() % 2 == 0)
        {
          std::vector<int> bounds = {loops[s]};
          for (std::size_t hole = 0; hole < shells.size(); ++hole)
            if (around[hole].count(s) > 0 &&
                around[hole].size() == around[s].size() + 1)
              bounds.push_back(loops[hole]);
          gmsh::model::geo::addVolume(bounds);
        }
    gmsh::model::geo::synchronize();
    gmsh::model::mesh::generate(3);

    for (const int volume : model_entities(3))
      {
        std::vector<int> types;
        gmsh::model::mesh::getElementTypes(types, 3, volume);
        if (types.empty())
          throw MeshFileError("holds surfaces that Gmsh cannot fill. Check "
                              "that they do not cross.");
      }
    return copy_model(3, {-1}, groups);
  }
} // namespace comoving

#endif
