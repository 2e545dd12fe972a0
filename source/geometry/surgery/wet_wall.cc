#include <comoving/base/format.h>
#include <comoving/geometry/cells/curved_mesh.h>
#include <comoving/geometry/meshing.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/geometry/shapes/wall_curves.h>
#include <comoving/geometry/surgery/wet_wall.h>
#include <comoving/numerics/lagrange_basis.h>

#include <deal.II/base/quadrature_lib.h>

namespace comoving
{
  namespace
  {
    using Ring = std::vector<Point<2>>;

    /** The nodes of some @p faces in a row, but for the last. */
    void
    append_nodes(Ring                            &ring,
                 const Surface<2>                &curve,
                 const std::vector<unsigned int> &faces)
    {
      for (const unsigned int f : faces)
        for (unsigned int i = 0; i < curve.degree; ++i)
          ring.push_back(curve.nodes[curve.face(f)[i]]);
    }

    double
    ring_area(const Ring &ring)
    {
      double area = 0;
      for (std::size_t i = 2; i < ring.size(); ++i)
        area += cross(ring[i - 1] - ring[0], ring[i] - ring[0]) / 2;
      return area;
    }

    bool
    is_in_ring(const Ring &ring, const Point<2> &point)
    {
      bool is_inside = false;
      for (std::size_t i = 0; i < ring.size(); ++i)
        is_inside ^=
          crosses_x_axis(ring[i] - point, ring[(i + 1) % ring.size()] - point);
      return is_inside;
    }

    /** By a vote of some nodes, as a chord may cut off one that nearly touches.
     */
    bool
    encloses(const Ring &outer, const Ring &inner)
    {
      constexpr std::size_t n_voters = 7;
      std::size_t           n_inside = 0;
      for (std::size_t k = 0; k < n_voters; ++k)
        n_inside +=
          is_in_ring(outer, inner[k * inner.size() / n_voters]) ? 1 : 0;
      return 2 * n_inside > n_voters;
    }

    double
    polyline_length(const Surface<2> &curve)
    {
      double length = 0;
      for (std::size_t i = 1; i < curve.nodes.size(); ++i)
        length += curve.nodes[i].distance(curve.nodes[i - 1]);
      return length;
    }

    /** The shortest way along the wall to one of the @p starts, and which that
     * is. */
    std::pair<Surface<2>, unsigned int>
    way_to_next(const Wall<2>                          &wall,
                const Point<2>                         &from,
                const std::map<unsigned int, Point<2>> &starts)
    {
      std::optional<std::pair<Surface<2>, unsigned int>> best;
      for (const auto &[number, start] : starts)
        if (auto way = wall_between(wall, from, start);
            way &&
            (!best || polyline_length(*way) < polyline_length(best->first)))
          {
            way->nodes.front() = from;
            way->nodes.back()  = start;
            best               = {std::move(*way), number};
          }
      if (!best)
        throw MeshingError(FaceKind::fixed,
                           "The fixed boundary does not lead from " +
                             brief(from) + " back to the moving one.");
      return std::move(*best);
    }

    /** The sheet that leaves the axis next below a @p place on it. */
    std::optional<unsigned int>
    sheet_below(const Wall<2> &wall, const Point<2> &place)
    {
      std::optional<unsigned int> next;
      for (unsigned int s = 0; s < wall.sheets.size(); ++s)
        if (const double y = wall.sheets[s].at(0)[1];
            wall.end_of(s, false).is_on_axis && y < place[1] &&
            (!next || y > wall.sheets[*next].at(0)[1]))
          next = s;
      return next;
    }

    /** The loop of sheets from the @p first, if it closes, with the axis
     * between them. Marks them as @p seen. */
    std::optional<Surface<2>>
    loop_from(const Wall<2>     &wall,
              const unsigned int first,
              std::vector<bool> &seen)
    {
      Ring                        nodes;
      std::vector<unsigned int>   groups;
      std::optional<unsigned int> s = first;
      while (s && !seen[*s])
        {
          seen[*s]              = true;
          const Sheet<2> &sheet = wall.sheets[*s];
          AssertDimension(sheet.faces().degree, max_degree);
          append_nodes(nodes, sheet.faces(), sheet.faces().components()[0]);
          groups.resize(groups.size() + sheet.faces().n_faces(), sheet.group);

          const Wall<2>::End &end  = wall.end_of(*s, true);
          const Point<2>      last = sheet.at(sheet.length);
          s                        = sheet.is_closed ? s :
                                     end.is_on_axis  ? sheet_below(wall, last) :
                                                       end.neighbour;
          if (!s || !end.is_on_axis)
            continue;
          for (unsigned int i = 0; i < max_degree; ++i)
            nodes.emplace_back(
              0,
              last[1] + LagrangeBasis::of_degree(max_degree).points[i] *
                          (wall.sheets[*s].at(0)[1] - last[1]));
          groups.push_back(0);
        }
      if (s != first)
        return {};

      for (Point<2> &node : nodes)
        if (wall.axis && node[0] <= wall.round_off)
          node[0] = 0;
      nodes.push_back(nodes.front());
      Surface<2> loop = open_curve(max_degree, std::move(nodes));
      loop.nodes.pop_back();
      loop.face_nodes.back() = 0;
      loop.groups            = std::move(groups);
      return loop;
    }

    /** The closed loops of a @p wall that hold none of some @p points, the
     * largest first. */
    std::vector<Surface<2>>
    untouched_loops(const Wall<2>                          &wall,
                    const std::map<unsigned int, Point<2>> &points)
    {
      std::vector<Surface<2>> loops;
      std::vector<bool>       seen(wall.sheets.size());
      for (unsigned int s = 0; s < seen.size(); ++s)
        if (auto loop = seen[s] || s == wall.axis ? std::nullopt :
                                                    loop_from(wall, s, seen))
          if (const FaceIndex<2> index(*loop); std::none_of(
                points.begin(), points.end(), [&](const auto &point) {
                  return index.nearest(point.second, 0).distance <=
                         wall.round_off;
                }))
            loops.push_back(*loop);
      std::stable_sort(
        loops.begin(), loops.end(), [](const auto &a, const auto &b) {
          return std::abs(ring_area(a.nodes)) > std::abs(ring_area(b.nodes));
        });
      return loops;
    }

    /** Whether the domain reaches a @p loop of the wall, given the @p rings
     * that are known to bound it. */
    bool
    is_wet(const Ring &loop, const std::vector<Ring> &rings)
    {
      const bool is_hole = ring_area(loop) < 0;
      double     around = std::numeric_limits<double>::infinity(), within = 0;
      for (const Ring &ring : rings)
        if (const double area = ring_area(ring);
            is_hole && std::abs(area) < std::abs(around) &&
            encloses(ring, loop))
          around = area;
        else if (!is_hole && std::abs(area) > std::abs(within) &&
                 encloses(loop, ring))
          within = area;
      return is_hole ? std::isfinite(around) && around > 0 : within < 0;
    }

    /** The integral of (x - x0) dy, or of pi x^2 dy, along a @p curve. */
    double
    swept_volume(const Surface<2> &curve,
                 const double      x0,
                 const bool        is_axisymmetric)
    {
      const QGauss<1> gauss((3 * curve.degree + 1) / 2);
      double          volume = 0;
      for (unsigned int f = 0; f < curve.n_faces(); ++f)
        for (unsigned int q = 0; q < gauss.size(); ++q)
          {
            const auto [x, tangents] = curve.evaluate(f, gauss.point(q));
            volume += gauss.weight(q) * tangents[0][1] *
                      (is_axisymmetric ? numbers::PI * x[0] * x[0] : x[0] - x0);
          }
      return volume;
    }
  } // namespace

  WetWall::WetWall(const Surface<2> &moving, const Wall<2> *wall)
  {
    if (wall == nullptr)
      return;
    const std::vector<std::vector<unsigned int>> components =
      moving.components();
    std::map<unsigned int, Point<2>> starts;
    const auto                       last_node = [&](const unsigned int k) {
      return moving.face(components[k].back())[moving.degree];
    };
    for (unsigned int k = 0; k < components.size(); ++k)
      if (const unsigned int first = moving.face(components[k][0])[0];
          first != last_node(k))
        starts[k] = moving.nodes[first];

    std::vector<Ring> rings;
    std::vector<bool> seen(components.size());
    for (unsigned int first = 0; first < seen.size(); ++first)
      for (unsigned int k = first; !seen[k];)
        {
          seen[k] = true;
          if (k == first)
            rings.emplace_back();
          append_nodes(rings.back(), moving, components[k]);
          if (starts.count(k) == 0)
            break;
          const Point<2> &end = moving.nodes[last_node(k)];
          std::tie(stretches.emplace_back(), k) =
            way_to_next(*wall, end, starts);
          append_nodes(
            rings.back(), stretches.back(), stretches.back().components()[0]);
          if (seen[k] && k != first)
            throw MeshingError(
              FaceKind::moving,
              "Two ends of the moving boundary have passed each other near " +
                brief(end) + ".");
        }

    for (Surface<2> &loop : untouched_loops(*wall, starts))
      if (is_wet(loop.nodes, rings))
        {
          rings.push_back(loop.nodes);
          loops.push_back(std::move(loop));
        }
  }

  Surface<2>
  WetWall::joining_faces(const unsigned int degree) const
  {
    Surface<2> faces{degree, {}, {}, {}};
    for (const Surface<2> &stretch : stretches)
      {
        faces.nodes.push_back(stretch.nodes.front());
        for (unsigned int f = 0; f < stretch.n_faces(); ++f)
          {
            for (const double u : LagrangeBasis::of_degree(degree).points)
              {
                if (u > 0)
                  faces.nodes.push_back(
                    stretch.evaluate(f, Point<1>(u)).position);
                faces.face_nodes.push_back(faces.nodes.size() - 1);
              }
            faces.groups.push_back(0);
          }
        faces.nodes.back() = stretch.nodes.back();
      }
    return faces;
  }

  std::vector<Curve>
  WetWall::closed_curves() const
  {
    std::vector<Curve> curves;
    for (const Surface<2> &loop : loops)
      curves.push_back(as_curves({{loop.degree, {}, {}, {}}, loop})[0]);
    return curves;
  }

  double
  WetWall::volume(const Surface<2> &moving, const bool is_axisymmetric) const
  {
    const double x0  = moving.nodes.empty() ? 0 : moving.nodes[0][0];
    double       sum = swept_volume(moving, x0, is_axisymmetric);
    for (const std::vector<Surface<2>> *curves : {&stretches, &loops})
      for (const Surface<2> &curve : *curves)
        sum += swept_volume(curve, x0, is_axisymmetric);
    return sum;
  }
} // namespace comoving
