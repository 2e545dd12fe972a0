#include <comoving/geometry/planar/triangles.h>
#include <comoving/geometry/shapes/curve.h>
#include <comoving/numerics/box_tree.h>

#include <boost/polygon/point_data.hpp>
#include <boost/polygon/voronoi.hpp>

#include <deque>
#include <map>

namespace comoving
{
  namespace
  {
    using Link = std::pair<unsigned int, unsigned int>;

    /** Triangles, as the third vertex to the left of each of their edges. */
    using Apexes = std::map<Link, unsigned int>;

    void
    enter_triangle(Apexes            &apexes,
                   const unsigned int a,
                   const unsigned int b,
                   const unsigned int c)
    {
      apexes[{a, b}] = c;
      apexes[{b, c}] = a;
      apexes[{c, a}] = b;
    }

    /** Flips the edges across a @p side until it is an edge itself. */
    void
    recover_side(const Link                  &side,
                 const std::vector<Point<2>> &points,
                 Apexes                      &apexes)
    {
      const auto separates = [&](const Link &line, const Link &ends) {
        const Point<2>    &origin = points[line.first];
        const Tensor<1, 2> along  = points[line.second] - origin;
        return cross(along, points[ends.first] - origin) *
                 cross(along, points[ends.second] - origin) <
               0;
      };
      const auto do_cross = [&](const Link &a, const Link &b) {
        return a.first != b.first && a.first != b.second &&
               a.second != b.first && a.second != b.second && separates(a, b) &&
               separates(b, a);
      };

      std::deque<Link> in_the_way;
      for (const auto &[edge, apex] : apexes)
        if (edge.first < edge.second && do_cross(edge, side) &&
            apexes.count({edge.second, edge.first}) > 0)
          in_the_way.push_back(edge);

      // An edge can be flipped once its two triangles make a convex cell.
      // That takes quadratically many tries at worst.
      constexpr std::size_t safety = 10;
      const std::size_t     max_tries =
        safety * in_the_way.size() * in_the_way.size();
      for (std::size_t i = 0; i < max_tries && !in_the_way.empty(); ++i)
        {
          Link edge = in_the_way.front();
          in_the_way.pop_front();
          const auto [a, b] = edge;
          if (const Link flipped(apexes.at({a, b}), apexes.at({b, a}));
              do_cross(edge, flipped))
            {
              apexes.erase({a, b});
              apexes.erase({b, a});
              enter_triangle(apexes, a, flipped.second, flipped.first);
              enter_triangle(apexes, b, flipped.first, flipped.second);
              edge = flipped;
            }
          if (do_cross(edge, side))
            in_the_way.push_back(edge);
        }
    }

    bool
    encloses(const Polygons &polygons, const Point<2> &point)
    {
      bool is_inside = false;
      for (std::size_t i = 0; i < polygons.points.size(); ++i)
        is_inside ^= crosses_x_axis(polygons.points[i] - point,
                                    polygons.points[polygons.next[i]] - point);
      return is_inside;
    }

    Apexes
    delaunay_triangles(const std::vector<Point<2>> &points)
    {
      constexpr int n_bits = 29; // Boost's exact predicates take an int.
      std::vector<boost::polygon::point_data<int>> sites;
      sites.reserve(points.size());
      for (const Point<2> &point : points)
        sites.emplace_back(std::lround(std::ldexp(point[0], n_bits)),
                           std::lround(std::ldexp(point[1], n_bits)));
      boost::polygon::voronoi_diagram<double> diagram;
      boost::polygon::construct_voronoi(sites.begin(), sites.end(), &diagram);

      // The sites around each Voronoi vertex make a convex polygon.
      Apexes triangles;
      for (const auto &vertex : diagram.vertices())
        {
          const auto site = [](const auto *edge) -> unsigned int {
            return edge->cell()->source_index();
          };
          const auto *first = vertex.incident_edge();
          for (const auto *edge = first->rot_next(); edge->rot_next() != first;
               edge             = edge->rot_next())
            enter_triangle(
              triangles, site(first), site(edge), site(edge->rot_next()));
        }
      return triangles;
    }
  } // namespace

  Triangles
  quadtree_triangles(const Polygons &polygons, const SizeFunction &size)
  {
    AssertDimension(polygons.next.size(), polygons.points.size());
    const unsigned int            n = polygons.points.size();
    std::vector<BoxTree<2>::Item> sides;
    for (unsigned int i = 0; i < n; ++i)
      sides.push_back(
        {{polygons.points[i], polygons.points[polygons.next[i]]}});

    const BoxTree<2> tree(sides);

    // Widths then lie on both sides of the wanted size. A side is a Delaunay
    // edge if the circle on it holds no other point: hence over one half.
    constexpr double      widest = 1.3, off_side = 0.65, off_point = 0.55;
    std::vector<Point<2>> points      = polygons.points;
    const auto            add_middles = [&](const auto     &self,
                                 const Point<2> &middle,
                                 const double    width,
                                 bool            is_inside) -> void {
      // Between distant parts, the squares outside would be without number.
      bool is_cut = false;
      if (!is_inside)
        tree.search(
          {middle, middle}, width, [&](std::size_t, double) { is_cut = true; });
      if (!is_inside && !is_cut && !encloses(polygons, middle))
        return;
      is_inside = !is_cut;

      if (width > widest * size(middle))
        {
          for (const double x : {-0.25, 0.25})
            for (const double y : {-0.25, 0.25})
              self(self, middle + width * Point<2>(x, y), width / 2, is_inside);
          return;
        }
      bool is_clear = true;
      tree.search({middle, middle}, 2 * width, [&](std::size_t i, double) {
        const Point<2> &a = points[i], &b = points[polygons.next[i]];
        is_clear &= middle.distance((a + b) / 2) > off_side * a.distance(b) &&
                    middle.distance(a) > off_point * width;
      });
      if (is_clear)
        points.push_back(middle);
    };

    // The squares far from the boundary get exactly the largest size.
    constexpr double far     = 1e3;
    const double     largest = size(Point<2>(far, far));
    add_middles(add_middles,
                {},
                largest * std::exp2(std::ceil(-std::log2(largest))),
                false);

    Apexes            apexes = delaunay_triangles(points);
    std::vector<Link> front;
    for (unsigned int i = 0; i < n; ++i)
      if (apexes.count(front.emplace_back(i, polygons.next[i])) == 0)
        recover_side(front.back(), points, apexes);

    // Keep what can be reached from the inner side of the polygons.
    for (const auto &[a, b] : front)
      apexes.erase({b, a});
    Triangles result{points, {}};
    while (!front.empty())
      {
        const auto [a, b] = front.back();
        front.pop_back();
        if (const auto found = apexes.find({a, b}); found != apexes.end())
          {
            const auto &cell = result.cells.emplace_back(
              std::array<unsigned int, 3>{{a, b, found->second}});
            for (unsigned int k = 0; k < 3; ++k)
              {
                apexes.erase({cell[k], cell[(k + 1) % 3]});
                front.emplace_back(cell[(k + 1) % 3], cell[k]);
              }
          }
      }
    return result;
  }
} // namespace comoving
