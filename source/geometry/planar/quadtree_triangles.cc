#include <comoving/geometry/box_tree.h>
#include <comoving/geometry/planar/curve.h>
#include <comoving/geometry/planar/triangles.h>

#include <boost/polygon/point_data.hpp>
#include <boost/polygon/voronoi.hpp>

#include <map>

namespace comoving
{
  namespace
  {
    /** The middles of squares of about the wanted size, inside or not. */
    void
    add_quadtree_points(const Point<2>        &middle,
                        const double           width,
                        const SizeFunction    &size,
                        const BoxTree<2>      &sides,
                        const Polygons        &polygons,
                        std::vector<Point<2>> &points)
    {
      if (width > 1.3 * size(middle))
        {
          for (const double x : {-0.25, 0.25})
            for (const double y : {-0.25, 0.25})
              add_quadtree_points(middle + width * Point<2>(x, y),
                                  width / 2,
                                  size,
                                  sides,
                                  polygons,
                                  points);
          return;
        }

      // A side is a Delaunay edge if the circle on it holds no other point.
      bool is_clear = true;
      sides.search(middle, 2 * width, [&](const std::size_t i, double) {
        const Point<2> &a = polygons.points[i];
        const Point<2> &b = polygons.points[polygons.next[i]];
        is_clear &= middle.distance((a + b) / 2) > 0.65 * a.distance(b) &&
                    middle.distance(a) > 0.55 * width;
      });
      if (is_clear)
        points.push_back(middle);
    }

    std::vector<std::array<unsigned int, 3>>
    delaunay_triangles(const std::vector<Point<2>> &points)
    {
      std::vector<boost::polygon::point_data<int>> sites;
      sites.reserve(points.size());
      for (const Point<2> &point : points)
        sites.emplace_back(std::lround(std::ldexp(point[0], 29)),
                           std::lround(std::ldexp(point[1], 29)));
      boost::polygon::voronoi_diagram<double> diagram;
      boost::polygon::construct_voronoi(sites.begin(), sites.end(), &diagram);

      // The sites around each Voronoi vertex make a convex polygon.
      std::vector<std::array<unsigned int, 3>> triangles;
      for (const auto &vertex : diagram.vertices())
        {
          const auto site = [](const auto *edge) -> unsigned int {
            return edge->cell()->source_index();
          };
          const auto *first = vertex.incident_edge();
          for (const auto *edge = first->rot_next(); edge->rot_next() != first;
               edge             = edge->rot_next())
            triangles.push_back(
              {{site(first), site(edge), site(edge->rot_next())}});
        }
      return triangles;
    }
  } // namespace

  Triangles
  quadtree_triangles(const Polygons &polygons, const SizeFunction &size)
  {
    const unsigned int           n = polygons.points.size();
    std::vector<BoxTree<2>::Box> boxes;
    for (unsigned int i = 0; i < n; ++i)
      boxes.emplace_back(polygons.points[i], polygons.points[polygons.next[i]]);

    // The squares far from the boundary get exactly the largest size.
    const double          largest = size(Point<2>(1e3, 1e3));
    std::vector<Point<2>> points  = polygons.points;
    add_quadtree_points({},
                        largest * std::exp2(std::ceil(-std::log2(largest))),
                        size,
                        BoxTree<2>(std::move(boxes)),
                        polygons,
                        points);

    const auto all = delaunay_triangles(points);
    std::map<std::pair<unsigned int, unsigned int>, unsigned int> left_of_edge;
    for (unsigned int t = 0; t < all.size(); ++t)
      for (unsigned int k = 0; k < 3; ++k)
        left_of_edge[{all[t][k], all[t][(k + 1) % 3]}] = t;

    // Keep what can be reached from the inner side of the polygons.
    std::vector<std::pair<unsigned int, unsigned int>> front;
    for (unsigned int i = 0; i < n; ++i)
      {
        front.emplace_back(i, polygons.next[i]);
        left_of_edge.erase({polygons.next[i], i});
      }
    Triangles         result{points, {}};
    std::vector<bool> is_kept(all.size(), false);
    while (!front.empty())
      {
        const auto found = left_of_edge.find(front.back());
        front.pop_back();
        if (found != left_of_edge.end() && !is_kept[found->second])
          {
            is_kept[found->second] = true;
            const auto &cell = result.cells.emplace_back(all[found->second]);
            for (unsigned int k = 0; k < 3; ++k)
              front.emplace_back(cell[(k + 1) % 3], cell[k]);
          }
      }
    return result;
  }
} // namespace comoving
