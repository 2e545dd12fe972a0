#include <comoving/geometry/face_distance.h>
#include <comoving/geometry/lagrange_basis.h>

#include <algorithm>
#include <limits>

namespace comoving
{
  namespace
  {
    /** Point @p index of the grid with @p n points a side on the unit face. */
    template <int dim>
    Point<dim - 1>
    face_grid_point(unsigned int index, const unsigned int n)
    {
      Point<dim - 1> point;
      for (int d = 0; d < dim - 1; ++d, index /= n)
        point[d] = (index % n) / (n - 1.);
      return point;
    }

    template <int n>
    Point<n>
    clamped_to_unit_face(Point<n> point)
    {
      for (int d = 0; d < n; ++d)
        point[d] = std::clamp(point[d], 0., 1.);
      return point;
    }

    /**
     * Minimises over @p from the distance to @p onto, by a pattern search.
     * Newton's method for both points at once would be singular just where it
     * matters, between faces that are nearly parallel and nearly touch.
     */
    template <int dim>
    ClosestPoints<dim>
    search_closest_points(const BoundedFace<dim> &from,
                          const BoundedFace<dim> &onto)
    {
      ClosestPoints<dim> best{{}, {}, std::numeric_limits<double>::max()};
      const auto         middle    = face_grid_point<dim>(dim == 2 ? 1 : 4, 3);
      Point<dim - 1>     best_from = middle, best_onto = middle;

      const auto improves = [&](const Point<dim - 1> &unit_point) {
        Point<dim - 1> unit_foot = best_onto;
        const auto     point = from.surface->evaluate(from.index, unit_point);
        const auto     foot =
          foot_on_face(*onto.surface, onto.index, point.position, unit_foot);
        const double distance = point.position.distance(foot.position);
        if (!(distance < best.distance))
          return false;
        best      = {point, foot, distance};
        best_from = unit_point;
        best_onto = unit_foot;
        return true;
      };

      const unsigned int n = from.surface->degree + 2;
      for (unsigned int i = 0; i < (dim == 2 ? n : n * n); ++i)
        improves(face_grid_point<dim>(i, n));

      const double round_off =
        1e-9 * from.size +
        50 * std::numeric_limits<double>::epsilon() * from.center.norm();
      double step = 0.5 / (n - 1);
      for (unsigned int sweep = 0; sweep < 200 && best.distance > round_off &&
                                   step * from.size > 0.02 * best.distance;
           ++sweep)
        {
          bool has_moved = false;
          for (unsigned int i = 0; i < (dim == 2 ? 3 : 9); ++i)
            {
              const Point<dim - 1> trial = clamped_to_unit_face(
                best_from + 2 * step * (face_grid_point<dim>(i, 3) - middle));
              if (trial != best_from && improves(trial))
                has_moved = true;
            }
          if (!has_moved)
            step /= 2;
        }

      if (best.distance <= round_off)
        best.distance = 0;
      return best;
    }
  } // namespace

  template <int dim>
  SurfacePoint<dim>
  foot_on_face(const Surface<dim> &surface,
               const unsigned int  face,
               const Point<dim>   &target,
               Point<dim - 1>     &unit_point)
  {
    for (unsigned int iteration = 0;; ++iteration)
      {
        const SurfacePoint<dim> foot   = surface.evaluate(face, unit_point);
        const Tensor<1, dim>    offset = target - foot.position;

        Tensor<2, dim - 1> metric;
        Tensor<1, dim - 1> slope;
        for (int i = 0; i < dim - 1; ++i)
          {
            slope[i] = foot.tangents[i] * offset;
            for (int j = 0; j < dim - 1; ++j)
              metric[i][j] = foot.tangents[i] * foot.tangents[j];
          }
        if (iteration == 12 || !(determinant(metric) > 0))
          return foot;

        // On an edge that the descent would cross, slide along it.
        if constexpr (dim == 3)
          {
            const Tensor<1, 2> step = invert(metric) * slope;
            for (int i = 0; i < 2; ++i)
              if ((unit_point[i] == 0 && step[i] < 0) ||
                  (unit_point[i] == 1 && step[i] > 0))
                metric[0][1] = metric[1][0] = 0;
          }

        const Point<dim - 1> next =
          clamped_to_unit_face(unit_point + invert(metric) * slope);
        if ((next - unit_point).norm_square() * trace(metric) <=
            1e-6 * offset.norm_square())
          return foot;
        unit_point = next;
      }
  }

  template <int dim>
  BoundedFace<dim>::BoundedFace(const Surface<dim> &surface,
                                const unsigned int  index)
    : surface(&surface)
    , index(index)
  {
    const auto unit_normal = [](const SurfacePoint<dim> &point) {
      const Tensor<1, dim> area = point.area_vector();
      return area / std::max(area.norm(), std::numeric_limits<double>::min());
    };
    const SurfacePoint<dim> middle =
      surface.evaluate(index, face_grid_point<dim>(dim == 2 ? 1 : 4, 3));
    center = middle.position;
    normal = unit_normal(middle);

    std::array<Tensor<1, dim>, 4> corners;
    for (unsigned int v = 0; v < (1U << (dim - 1)); ++v)
      {
        const auto corner = surface.evaluate(index, face_grid_point<dim>(v, 2));
        corners[v]        = corner.position;
        normal_spread =
          std::max(normal_spread, (unit_normal(corner) - normal).norm());
      }

    // A parabola passes its extreme node by at most a quarter of its distance
    // from the chord, and a face can do so in two directions.
    const std::vector<double> &unit =
      LagrangeBasis::of_degree(surface.degree).points;
    Point<dim> lower = center, upper = center;
    for (unsigned int i = 0; i < surface.nodes_per_face(); ++i)
      {
        const Point<dim> &node = surface.nodes[surface.face(index)[i]];
        const double      s = unit[i % unit.size()], t = unit[i / unit.size()];
        const Point<dim>  flat((1 - t) *
                                ((1 - s) * corners[0] + s * corners[1]) +
                              t * ((1 - s) * corners[2] + s * corners[3]));
        overshoot = std::max(overshoot, node.distance(flat) / 2);
        for (int d = 0; d < dim; ++d)
          {
            lower[d] = std::min(lower[d], node[d]);
            upper[d] = std::max(upper[d], node[d]);
          }
      }
    box = BoundingBox<dim>(std::make_pair(lower, upper));
    box.extend(overshoot);
    size = lower.distance(upper);
  }

  template <int dim>
  std::pair<double, double>
  BoundedFace<dim>::extent_along(const Tensor<1, dim> &direction) const
  {
    double lower = center * direction, upper = lower;
    for (const unsigned int node : surface->face(index))
      {
        const double height = surface->nodes[node] * direction;
        lower               = std::min(lower, height);
        upper               = std::max(upper, height);
      }
    return {lower - overshoot, upper + overshoot};
  }

  template <int dim>
  double
  least_separation(const BoundedFace<dim> &a, const BoundedFace<dim> &b)
  {
    const auto separation_along = [&](const Tensor<1, dim> &direction) {
      const auto [a_lower, a_upper] = a.extent_along(direction);
      const auto [b_lower, b_upper] = b.extent_along(direction);
      return std::max(b_lower - a_upper, a_lower - b_upper);
    };
    const Tensor<1, dim> between = b.center - a.center;
    return std::max(
      {separation_along(a.normal),
       separation_along(b.normal),
       between.norm() > 0 ? separation_along(between / between.norm()) : 0.});
  }

  template <int dim>
  ClosestPoints<dim>
  closest_points(const BoundedFace<dim> &a, const BoundedFace<dim> &b)
  {
    // A search can stall where an edge of the other face cuts across its own.
    const ClosestPoints<dim> there = search_closest_points(a, b);
    if (there.distance == 0)
      return there;
    const ClosestPoints<dim> back = search_closest_points(b, a);
    if (there.distance <= back.distance)
      return there;
    return {back.second, back.first, back.distance};
  }

  template SurfacePoint<2>
  foot_on_face(const Surface<2> &, unsigned int, const Point<2> &, Point<1> &);
  template SurfacePoint<3>
  foot_on_face(const Surface<3> &, unsigned int, const Point<3> &, Point<2> &);
  template struct BoundedFace<2>;
  template struct BoundedFace<3>;
  template double
  least_separation(const BoundedFace<2> &, const BoundedFace<2> &);
  template double
  least_separation(const BoundedFace<3> &, const BoundedFace<3> &);
  template ClosestPoints<2>
  closest_points(const BoundedFace<2> &, const BoundedFace<2> &);
  template ClosestPoints<3>
  closest_points(const BoundedFace<3> &, const BoundedFace<3> &);
} // namespace comoving
