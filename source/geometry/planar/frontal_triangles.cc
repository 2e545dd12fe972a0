#include <comoving/formats/gmsh_session.h>
#include <comoving/geometry/planar/triangles.h>
#include <comoving/geometry/shapes/curve.h>

#ifdef COMOVING_WITH_GMSH

#  include <gmsh.h>

#  include <unordered_map>

namespace comoving
{
  namespace
  {
    /** Point i and the side that starts there get the tag i + 1. */
    void
    describe_to_gmsh(const Polygons &polygons)
    {
      namespace geo = gmsh::model::geo;
      const int n   = polygons.points.size();
      for (int i = 0; i < n; ++i)
        geo::addPoint(
          polygons.points[i][0], polygons.points[i][1], 0, 0, i + 1);
      for (int i = 0; i < n; ++i)
        {
          geo::addLine(i + 1, polygons.next[i] + 1, i + 1);
          geo::mesh::setTransfiniteCurve(i + 1, 2);
        }
      for (const std::vector<unsigned int> &part : polygons.parts)
        {
          std::vector<int> loops;
          for (const unsigned int first : part)
            {
              std::vector<int> sides = {static_cast<int>(first + 1)};
              for (unsigned int i = polygons.next[first]; i != first;
                   i              = polygons.next[i])
                sides.push_back(i + 1);
              loops.push_back(geo::addCurveLoop(sides));
            }
          geo::addPlaneSurface(loops);
        }
      geo::synchronize();
    }

    Triangles
    triangles_from_gmsh(const Polygons &polygons)
    {
      Triangles                                     result{polygons.points, {}};
      std::unordered_map<std::size_t, unsigned int> index_of_tag;
      std::vector<std::size_t>                      tags, nodes;
      std::vector<double>                           x, parameters;
      for (unsigned int i = 0; i < polygons.points.size(); ++i)
        {
          gmsh::model::mesh::getNodes(
            tags, x, parameters, 0, i + 1, false, false);
          index_of_tag[tags.at(0)] = i;
        }
      gmsh::model::mesh::getNodes(tags, x, parameters, -1, -1, false, false);
      for (std::size_t i = 0; i < tags.size(); ++i)
        if (index_of_tag.emplace(tags[i], result.points.size()).second)
          result.points.emplace_back(x[3 * i], x[3 * i + 1]);

      constexpr int linear_triangle = 2;
      tags.clear();
      gmsh::model::mesh::getElementsByType(linear_triangle, tags, nodes);
      for (std::size_t i = 0; i < nodes.size(); i += 3)
        {
          const unsigned int a = index_of_tag.at(nodes[i]);
          const unsigned int b = index_of_tag.at(nodes[i + 1]);
          const unsigned int c = index_of_tag.at(nodes[i + 2]);
          const auto        &p = result.points;
          result.cells.push_back({{a, b, c}});
          if (cross(p[b] - p[a], p[c] - p[a]) < 0)
            result.cells.back() = {{a, c, b}};
        }
      return result;
    }

    Triangles
    triangles_by(const int           algorithm,
                 const Polygons     &polygons,
                 const SizeFunction &size)
    {
      Triangles result;
      try
        {
          with_gmsh([&] {
            gmsh::option::setNumber("Mesh.Algorithm", algorithm);
            gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
            constexpr double rough = 1e-2; // The sides are not divided anyway.
            gmsh::option::setNumber("Mesh.LcIntegrationPrecision", rough);
            gmsh::option::setNumber("Geometry.AutoCoherence", 0);

            // Gmsh would throw inside an OpenMP region, which ends the program.
            gmsh::option::setNumber("General.AbortOnError", 0);
            describe_to_gmsh(polygons);

            // Newer versions of Gmsh pass one more argument.
            gmsh::model::mesh::setSizeCallback(
              [&](int, int, const double x, const double y, auto...) {
                return size(Point<2>(x, y));
              });
            gmsh::model::mesh::generate(2);
            result = triangles_from_gmsh(polygons);
          });
        }
      catch (const GmshError &)
        {
          return {};
        }
      return result;
    }

    bool
    keep_to_size(const Triangles    &triangles,
                 const Polygons     &polygons,
                 const SizeFunction &size)
    {
      // Twice what the steepest grading gives an edge from its finer end.
      constexpr double    most_excess = 5;
      std::vector<double> sizes;
      sizes.reserve(triangles.points.size());
      for (const Point<2> &point : triangles.points)
        sizes.push_back(size(point));
      for (const auto &cell : triangles.cells)
        for (unsigned int k = 0; k < 3; ++k)
          if (const unsigned int a = cell[k], b = cell[(k + 1) % 3];
              (a >= polygons.next.size() || polygons.next[a] != b) &&
              triangles.points[a].distance(triangles.points[b]) >
                most_excess * std::min(sizes[a], sizes[b]))
            return false;
      return true;
    }
  } // namespace

  Triangles
  frontal_triangles(const Polygons &polygons, const SizeFunction &size)
  {
    AssertDimension(polygons.next.size(), polygons.points.size());
    // The first gives the better shapes, but its front can stall where sizes
    // grow steeply. Its variant for quadrilaterals can crash Gmsh 4.8.
    constexpr int frontal_delaunay = 6, delaunay = 5;
    for (const int algorithm : {frontal_delaunay, delaunay})
      if (Triangles result = triangles_by(algorithm, polygons, size);
          !result.cells.empty() && keep_to_size(result, polygons, size))
        return result;
    return {};
  }
} // namespace comoving

#endif
