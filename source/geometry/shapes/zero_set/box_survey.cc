#include <comoving/base/format.h>
#include <comoving/geometry/shapes/zero_set/box_survey.h>

namespace comoving::zero_set
{
  template <int dim>
  BoxSurvey<dim>::BoxSurvey(const Field<dim> &f)
    : gradient()
    , f(f)
    , bounds(f.expression)
  {}

  template <int dim>
  typename BoxSurvey<dim>::Side
  BoxSurvey<dim>::side_of(const Box<dim> &box)
  {
    if constexpr (dim == 3)
      return side_of_expression(box);
    else
      {
        const std::optional<Box<2>> &window = f.scope.box;
        if (window && window->distance(box) > 0)
          return Side::outside;

        Box<2>     image       = box;
        const bool is_mirrored = f.scope.is_axisymmetric && box.lower[0] < 0;
        if (is_mirrored)
          {
            image.lower[0] = std::max(0., -box.upper[0]);
            image.upper[0] = std::max(box.upper[0], -box.lower[0]);
          }
        const Side side = side_of_expression(image);
        if (const double most = intervals::magnitude(gradient[0]);
            is_mirrored && box.upper[0] > 0)
          gradient[0] = {-most, most};

        // The rim of the scope is a flat arc, or makes a corner with the zeros.
        const auto is_cut_off = [&](const double x, const double y) {
          return (window && window->distance(Point<2>(x, y)) > 0) ||
                 (f.scope.contains && side == Side::inside && f({x, y}) >= 0);
        };
        bool meets_rim = false;
        for (const double x : {box.lower[0], box.upper[0]})
          for (const double y : {box.lower[1], box.upper[1]})
            meets_rim = meets_rim || is_cut_off(x, y);
        if (!meets_rim || side == Side::outside)
          return side;
        gradient.fill({side == Side::inside ? 1. : -1., 1});
        return Side::unknown;
      }
  }

  template <int dim>
  typename BoxSurvey<dim>::Side
  BoxSurvey<dim>::side_of_expression(const Box<dim> &box)
  {
    const auto side_with = [](const Interval &range) {
      if (intervals::is_empty(range) || range.lower >= 0)
        return Side::outside;
      return range.upper < 0 ? Side::inside : Side::unknown;
    };

    for (unsigned int d = 0; d < dim; ++d)
      arguments[d] = {box.lower[d], box.upper[d]};
    if (const Side side = side_with(bounds.on_box(arguments.data()));
        side != Side::unknown)
      return side;

    // The mean value theorem says more where a variable occurs several times.
    double change = 0;
    for (unsigned int d = 0; d < dim; ++d)
      {
        Interval axis[4] = {};
        axis[d]          = {1, 1};
        gradient[d]      = bounds.slope(axis);
        change += intervals::magnitude(gradient[d]) *
                  intervals::width(arguments[d]) / 2;
      }
    if (bounds.may_jump() || !std::isfinite(change))
      return Side::unknown;
    double middle[4] = {};
    for (unsigned int d = 0; d < dim; ++d)
      middle[d] = box.middle()[d];
    const double value = f.expression.unchecked_value(middle);
    return std::isfinite(value) ? side_with({value - change, value + change}) :
                                  Side::unknown;
  }

  template <int dim>
  bool
  BoxSurvey<dim>::rises_away_from(const Point<dim> &eye)
  {
    Interval ray[4] = {};
    for (unsigned int d = 0; d < dim; ++d)
      ray[d] = intervals::sum(arguments[d], {-eye[d], -eye[d]});
    return bounds.slope(ray).lower > 0;
  }

  template <int dim>
  bool
  BoxSurvey<dim>::is_outside_by_halves(Box<dim> box)
  {
    const auto is_outside = [&](const Box<dim> &part) {
      return side_of(part) == Side::outside;
    };
    const auto take_half = [&] {
      for (unsigned int d = 0; d < dim; ++d)
        {
          Box<dim> lower = box, upper = box;
          lower.upper[d] = upper.lower[d] = box.middle()[d];
          if (const bool is_lower_outside = is_outside(lower);
              is_lower_outside || is_outside(upper))
            {
              box = is_lower_outside ? upper : lower;
              return true;
            }
        }
      return false;
    };
    for (int i = 0; i < std::numeric_limits<double>::digits && take_half(); ++i)
      if (is_outside(box))
        return true;
    return false;
  }

  template <int dim>
  double
  Horizon<dim>::apparent_size(const Box<dim> &box) const
  {
    return box.diagonal() / (size + box.distance(center));
  }

  template <int dim>
  double
  Horizon<dim>::finest(const Point<dim> &point) const
  {
    // A thousandth of the smallest cell that a mesh may have, and well above
    // the round-off of the coordinates.
    constexpr double of_size = 1e-10, of_place = 1e-12;
    return of_size * (size + point.distance(center)) + of_place * point.norm();
  }

  template <int dim>
  std::string
  Horizon<dim>::describe_doubts(const std::vector<Box<dim>> &boxes) const
  {
    Assert(!boxes.empty(), ExcEmptyObject());
    Box<dim> all = boxes[0], nearest = boxes[0];
    double   widest = 0;
    for (const Box<dim> &box : boxes)
      {
        all.include(box);
        widest = std::max(widest, box.diagonal());
        if (box.distance(center) < nearest.distance(center))
          nearest = box;
      }
    constexpr double  worth_a_mention = 4;
    const double      near_width      = nearest.diagonal();
    const std::string further_off =
      widest > worth_a_mention * near_width ?
        ", or than " + brief(widest, 2) + " further off" :
        "";
    return "A part of this shape may have been missed. The search looked up "
           "to " +
           brief(reach * size, 1) + " from " + brief(center) +
           ". In the box from " + brief(all.lower) + " to " + brief(all.upper) +
           ", it cannot rule out a part or a gap thinner than " +
           brief(near_width, 2) + " near " + brief(nearest.middle()) +
           further_off +
           ". Let joined pieces overlap, and avoid terms that cancel.";
  }

  template <int dim>
  std::string
  Horizon<dim>::describe_endless(const Point<dim> &place)
  {
    return "The expression is also negative near " + brief(place) +
           ", in a region that has no end. That is left out of the shape, "
           "and so may parts near it or beyond it be.";
  }

  template class BoxSurvey<2>;
  template class BoxSurvey<3>;
  template struct Horizon<2>;
  template struct Horizon<3>;
} // namespace comoving::zero_set
