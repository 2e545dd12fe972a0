#include <comoving/base/format.h>
#include <comoving/geometry/shapes/zero_set/box_survey.h>
#include <comoving/geometry/shapes/zero_set/octree_search.h>
#include <comoving/numerics/roots.h>

#include <algorithm>

namespace comoving::zero_set
{
  namespace
  {
    /** Rays about 6 degrees apart. The octree finds what lies between them. */
    constexpr unsigned int n_rays = 1000;

    /** A radius times this is clearly outside. */
    constexpr double just_beyond = 1.02;

    /** The shape as rays from a point inside see it. */
    struct View
    {
      View(const Field<3> &f, const Point<3> &eye)
        : eye(eye)
        , centroid(eye)
      {
        // In length scales. Short strides do not step over a gap.
        constexpr double    start = 0.25, stride = 1.2, endless = 1e6;
        const double        unit       = f.length_scale(eye);
        const auto          directions = even_directions(n_rays);
        std::vector<double> radii;
        Tensor<1, 3>        moment;
        double              volume = 0;
        for (const Tensor<1, 3> &ray : directions)
          {
            const auto along = [&](double r) {
              return f.checked_value(eye + r * unit * ray);
            };
            double in = start;
            while (!(along(in) < 0))
              in /= 2;
            for (; along(stride * in) < 0; in *= stride)
              if (in > endless)
                throw f.error("The expression has no closed zero surface: it "
                              "stays negative from " +
                              brief(eye) + " in the direction " +
                              brief(Point<3>(ray)) +
                              ". It must be negative inside the shape and "
                              "positive outside.");
            const double out = stride * in;
            const double r =
              unit * root_between(along, in, out, along(in), along(out));
            radii.push_back(r);
            moment += std::pow(r, 4) / 4 * ray;
            volume += std::pow(r, 3) / 3;
          }
        centroid += moment / volume;
        nearest  = *std::min_element(radii.begin(), radii.end());
        furthest = *std::max_element(radii.begin(), radii.end());

        // A cheap look behind the surface, which can still move the eye.
        constexpr double reach = 8, short_stride = 1.04;
        for (unsigned int i = 0; i < directions.size() && !hidden; ++i)
          for (double r = just_beyond * radii[i]; r < reach * furthest;
               r *= short_stride)
            if (f(eye + r * directions[i]) < 0)
              hidden = eye + r * directions[i];
      }

      Point<3> eye, centroid;
      double   nearest, furthest;

      /** A point inside the shape that cannot be seen. */
      std::optional<Point<3>> hidden;
    };

    /** The middle of the part around @p place, if a sphere cuts that off. */
    std::optional<Point<3>>
    separate_part(const Field<3> &f, const Point<3> &eye, const Point<3> &place)
    {
      try
        {
          View part(f, f.walk_inside(place));
          if (f(part.centroid) < 0)
            part = View(f, part.centroid);
          const double radius     = just_beyond * part.furthest;
          const auto   directions = even_directions(n_rays);
          if (eye.distance(part.eye) > radius &&
              std::none_of(
                directions.begin(), directions.end(), [&](const auto &ray) {
                  return f(part.eye + radius * ray) < 0;
                }))
            {
              // Round-off must not show in a coordinate that is zero.
              const double digit =
                std::pow(10, std::floor(std::log10(part.nearest)) - 1);
              Point<3> middle = f(part.centroid) < 0 ? part.centroid : part.eye;
              for (unsigned int d = 0; d < 3; ++d)
                middle[d] = digit * std::round(middle[d] / digit) + 0.;
              return middle;
            }
        }
      catch (const InputError &)
        {
          // What has no closed surface is described as merely hidden.
        }
      return {};
    }

    [[noreturn]] void
    refuse_hidden(const Field<3> &f, const View &view, const Point<3> &hidden)
    {
      const auto part = separate_part(f, view.eye, hidden);
      throw NoStarError(
        f.error(part ? "The shape has a second part near " + brief(*part) +
                         ", apart from that around " + brief(view.eye) + "." :
                       "The shape is not star-shaped: from " + brief(view.eye) +
                         ", its part near " + brief(hidden) +
                         " lies behind a gap or a cavity.")
          .what());
    }

    Point<3>
    point_inside(const Field<3> &f, const Point<3> &guess)
    {
      const Point<3> start = f.walk_inside(guess);
      if (f(start) < 0)
        return start;
      if (const auto found =
            find_inner_place(f, {start, f.length_scale(start)}))
        return f.walk_inside(*found);
      f.checked_value(start);
      throw f.error("The expression has no closed zero surface: no place was "
                    "found where it is negative. It must be negative inside "
                    "the shape; if it is, set Center to a point there.");
    }
  } // namespace

  Solid
  solid(const Field<3> &f, const Point<3> &guess)
  {
    const auto       own           = std::make_shared<const Field<3>>(f);
    const Point<3>   start         = point_inside(f, guess);
    constexpr double scales_across = 4;
    const double     size          = scales_across * f.length_scale(start);
    const auto       survey =
      [own, start, size, bounds = std::make_shared<BoxSurvey<3>>(*own)](
        const Box<3> &box) {
        using Side = BoxSurvey<3>::Side;
        if (const Side side = bounds->side_of(box); side != Side::unknown)
          return side == Side::inside ? Solid::Verdict::inside :
                                        Solid::Verdict::outside;
        const bool is_monotone =
          std::any_of(bounds->gradient.begin(),
                      bounds->gradient.end(),
                      [](const Interval &slope) {
                        return slope.lower > 0 || slope.upper < 0;
                      });
        if (box.distance(start) > size && box.diagonal() > size &&
            bounds->is_outside_by_halves(box))
          return Solid::Verdict::outside;
        return is_monotone ? Solid::Verdict::plain : Solid::Verdict::unknown;
      };

    // Where the formula has no value is outside.
    const auto value = [own](const Point<3> &x) {
      return std::isnan((*own)(x)) ? 1 : own->checked_value(x);
    };
    return {{value}, survey, start, size};
  }

  RadialSurface
  surface(const Field<3>           &f,
          const Point<3>           &guess,
          std::vector<std::string> &warnings)
  {
    // The centroid usually gives the better cells, and often sees more.
    constexpr unsigned int max_moves  = 6;
    constexpr double       least_move = 0.05;
    View                   view(f, point_inside(f, guess)), last = view;
    for (unsigned int i = 0;
         i < max_moves && !(f(last.centroid) >= 0) &&
         last.centroid.distance(last.eye) > least_move * last.nearest;
         ++i)
      {
        last = View(f, last.centroid);
        if (!last.hidden || view.hidden)
          view = last;
      }
    if (view.hidden)
      refuse_hidden(f, view, *view.hidden);

    // On a log scale, the search cannot step past the center. A few steps
    // cover the radii that were seen.
    constexpr double least_step = 0.01, n_steps = 6, reach = 10;
    const double     middle = std::sqrt(view.nearest * view.furthest);
    const double     step =
      least_step + std::log(view.furthest / view.nearest) / n_steps;
    const auto radius = [=, eye = view.eye](const Tensor<1, 3> &ray) {
      const auto along = [&](const double s) {
        return f.checked_value(eye + middle * std::exp(s) * ray);
      };
      if (const auto exponent = rising_root_near(along, 0, step, reach))
        return middle * std::exp(*exponent);
      throw f.error(
        "The expression has no closed zero surface: it has no zero from " +
        brief(eye) + " in the direction " + brief(Point<3>(ray)) + ".");
    };

    RadialSurface result = {view.eye, radius};
    if (const auto hidden =
          find_hidden_place(f, result, view.furthest, warnings))
      refuse_hidden(f, view, *hidden);
    return result;
  }
} // namespace comoving::zero_set
