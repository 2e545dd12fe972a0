#include <comoving/geometry/boundary/bounded_face.h>
#include <comoving/numerics/unit_cell.h>

namespace comoving
{
  namespace
  {
    template <int n>
    Point<n>
    clamped_to_unit_face(Point<n> point)
    {
      for (int d = 0; d < n; ++d)
        point[d] = std::clamp(point[d], 0., 1.);
      return point;
    }
  } // namespace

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
      surface.evaluate(index, unit_center<dim - 1>());
    center = middle.position;
    normal = unit_normal(middle);
    for (const Point<dim - 1> &corner : lobatto_points<dim - 1>(1))
      normal_spread = std::max(
        normal_spread,
        (unit_normal(surface.evaluate(index, corner)) - normal).norm());

    // A parabola passes its extreme node by at most a quarter of its distance
    // from the chord, and a face can do so in two directions.
    const auto nodes = surface.face(index);
    box.include(center);
    for (unsigned int i = 0; i < nodes.size(); ++i)
      {
        Point<dim> flat;
        for (unsigned int v = 0; v < (1U << (dim - 1)); ++v)
          flat += corner_weight(v, lobatto_points<dim - 1>(surface.degree)[i]) *
                  surface.nodes[nodes[node_at_corner(v, surface.degree)]];
        overshoot =
          std::max(overshoot, flat.distance(surface.nodes[nodes[i]]) / 2);
        box.include(surface.nodes[nodes[i]]);
      }
    size = box.diagonal();
    for (int d = 0; d < dim; ++d)
      {
        box.lower[d] -= overshoot;
        box.upper[d] += overshoot;
      }
  }

  template <int dim>
  SurfacePoint<dim>
  BoundedFace<dim>::foot(const Point<dim> &target,
                         Point<dim - 1>   &unit_point,
                         const double      slack) const
  {
    // Each gains a digit or more, unless the target is far from a bent face.
    constexpr unsigned int max_iterations = 12;
    for (unsigned int iteration = 0;; ++iteration)
      {
        const SurfacePoint<dim> point  = surface->evaluate(index, unit_point);
        const Tensor<1, dim>    offset = target - point.position;

        Tensor<2, dim - 1> metric;
        Tensor<1, dim - 1> slope;
        for (int i = 0; i < dim - 1; ++i)
          {
            slope[i] = point.tangents[i] * offset;
            for (int j = 0; j < dim - 1; ++j)
              metric[i][j] = point.tangents[i] * point.tangents[j];
          }
        if (iteration == max_iterations || !(determinant(metric) > 0))
          return point;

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
            slack * slack * offset.norm_square())
          return point;
        unit_point = next;
      }
  }

  template <int dim>
  std::pair<double, double>
  BoundedFace<dim>::extent_along(const Tensor<1, dim> &direction) const
  {
    double lower = center * direction, upper = lower;
    for (const unsigned int node : surface->face(index))
      {
        lower = std::min(lower, surface->nodes[node] * direction);
        upper = std::max(upper, surface->nodes[node] * direction);
      }
    return {lower - overshoot, upper + overshoot};
  }

  template <int dim>
  double
  BoundedFace<dim>::least_separation(const BoundedFace &other) const
  {
    const auto separation_along = [&](const Tensor<1, dim> &direction) {
      const auto [lower, upper]             = extent_along(direction);
      const auto [other_lower, other_upper] = other.extent_along(direction);
      return std::max(other_lower - upper, lower - other_upper);
    };
    const Tensor<1, dim> between = other.center - center;
    return std::max(
      {separation_along(normal),
       separation_along(other.normal),
       between.norm() > 0 ? separation_along(between / between.norm()) : 0.});
  }

  template <int dim>
  auto
  BoundedFace<dim>::search_towards(const BoundedFace &other) const
    -> ClosestPoints
  {
    // Faces this close, in sizes and in units of round-off, meet.
    constexpr double touching = 1e-9, round_off_units = 50;
    // With steps of this share of the gap, the gap is right to three digits.
    constexpr double finest_step = 0.02;
    // Far more than the halvings from the face's size to round-off.
    constexpr unsigned int max_sweeps = 200;

    ClosestPoints  best{{}, {}, std::numeric_limits<double>::max()};
    Point<dim - 1> on_own = unit_center<dim - 1>(), on_other = on_own;
    const auto     improves = [&](const Point<dim - 1> &unit_point) {
      Point<dim - 1> unit_foot = on_other;
      const auto     point     = surface->evaluate(index, unit_point);
      const auto     nearest   = other.foot(point.position, unit_foot);
      const double   distance  = point.position.distance(nearest.position);
      if (!(distance < best.distance))
        return false;
      best     = {point, nearest, distance};
      on_own   = unit_point;
      on_other = unit_foot;
      return true;
    };

    std::vector<double> lines(surface->degree + 2);
    for (unsigned int i = 0; i < lines.size(); ++i)
      lines[i] = i / (lines.size() - 1.);
    for (const Point<dim - 1> &start : lattice_points<dim - 1>(lines))
      improves(start);

    static const auto pattern = lattice_points<dim - 1>({-1, 0, 1});
    const double      round_off =
      touching * size +
      round_off_units * std::numeric_limits<double>::epsilon() * center.norm();
    double step = lines[1] / 2;
    for (unsigned int sweep = 0;
         sweep < max_sweeps && best.distance > round_off &&
         step * size > finest_step * best.distance;
         ++sweep)
      {
        bool has_moved = false;
        for (const Point<dim - 1> &direction : pattern)
          if (const auto trial =
                clamped_to_unit_face(on_own + step * direction);
              trial != on_own)
            has_moved |= improves(trial);
        if (!has_moved)
          step /= 2;
      }
    if (best.distance <= round_off)
      best.distance = 0;
    return best;
  }

  template <int dim>
  auto
  BoundedFace<dim>::closest_points(const BoundedFace &other) const
    -> ClosestPoints
  {
    // A search can stall where an edge of the other face cuts across its own.
    const ClosestPoints there = search_towards(other);
    if (there.distance == 0)
      return there;
    const ClosestPoints back = other.search_towards(*this);
    return there.distance <= back.distance ?
             there :
             ClosestPoints{back.other, back.own, back.distance};
  }

  template class BoundedFace<2>;
  template class BoundedFace<3>;
} // namespace comoving
