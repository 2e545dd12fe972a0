#include <comoving/base/format.h>
#include <comoving/geometry/numerics/roots.h>
#include <comoving/geometry/shapes/zero_set/octree_search.h>

#include <algorithm>

namespace comoving::zero_set
{
  namespace
  {
    /** The shape as rays from a point inside see it. */
    struct View
    {
      View(const Field<3> &f, const Point<3> &eye)
        : eye(eye)
        , centroid(eye)
      {
        const double unit       = length_scale(f, eye);
        const auto   directions = even_directions(1000);
        Tensor<1, 3> moment;
        double       volume = 0;
        for (const Tensor<1, 3> &ray : directions)
          {
            const auto along = [&](double r) {
              return checked_value(f, eye + r * unit * ray);
            };
            double inside = 0.25;
            for (; along(1.2 * inside) < 0; inside *= 1.2)
              if (inside > 1e6)
                throw f.error(
                  "The expression has no closed zero surface: it stays "
                  "negative from " +
                  brief(eye) + " in the direction " + brief(Point<3>(ray)) +
                  ". It must be negative inside the shape and positive "
                  "outside.");
            const double r = unit * root_between(along,
                                                 inside,
                                                 1.2 * inside,
                                                 along(inside),
                                                 along(1.2 * inside));
            radii.push_back(r);
            moment += std::pow(r, 4) / 4 * ray;
            volume += std::pow(r, 3) / 3;
          }
        centroid += moment / volume;
        nearest  = *std::min_element(radii.begin(), radii.end());
        furthest = *std::max_element(radii.begin(), radii.end());

        for (unsigned int i = 0; i < directions.size() && !hidden; ++i)
          for (double r = 1.02 * radii[i]; r < 8 * furthest; r *= 1.04)
            if (f(eye + r * directions[i]) < 0)
              hidden = eye + r * directions[i];
      }

      Point<3>            eye, centroid;
      std::vector<double> radii;
      double              nearest, furthest;

      /** A point inside the shape that cannot be seen. */
      std::optional<Point<3>> hidden;
    };

    /** The middle of the part around @p place, if a sphere cuts that off. */
    std::optional<Point<3>>
    separate_part(const Field<3> &f, const Point<3> &eye, const Point<3> &place)
    {
      try
        {
          View part(f, walk_inside(f, place));
          if (f(part.centroid) < 0)
            part = View(f, part.centroid);
          const double radius     = 1.02 * part.furthest;
          const auto   directions = even_directions(1000);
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
      if (const auto part = separate_part(f, view.eye, hidden))
        throw f.error("The shape has a second part near " + brief(*part) +
                      ", apart from that around " + brief(view.eye) +
                      ". In 3D a shape must be one star-shaped body. Remove a "
                      "part, or mesh the domain with Gmsh and give a Mesh "
                      "file.");
      throw f.error(
        "The shape is not star-shaped: from " + brief(view.eye) +
        ", its part near " + brief(hidden) +
        " lies behind a gap or a cavity. Set Center to a point that "
        "sees all of it, or mesh the domain with Gmsh and give a "
        "Mesh file.");
    }

    Point<3>
    point_inside(const Field<3> &f, const Point<3> &guess)
    {
      const Point<3> start = walk_inside(f, guess);
      if (f(start) < 0)
        return start;
      if (const auto found =
            find_inner_place(f, {start, length_scale(f, start)}))
        return walk_inside(f, *found);
      checked_value(f, start);
      throw f.error("The expression has no closed zero surface: no place was "
                    "found where it is negative. It must be negative inside "
                    "the shape; if it is, set Center to a point there.");
    }
  } // namespace

  RadialSurface
  surface(const Field<3>           &f,
          const Point<3>           &guess,
          std::vector<std::string> &warnings)
  {
    // The centroid usually gives the better cells, and often sees more.
    View view(f, point_inside(f, guess)), last = view;
    for (unsigned int i = 0;
         i < 6 && !(f(last.centroid) >= 0) &&
         last.centroid.distance(last.eye) > 0.05 * last.nearest;
         ++i)
      {
        last = View(f, last.centroid);
        if (!last.hidden || view.hidden)
          view = last;
      }
    if (view.hidden)
      refuse_hidden(f, view, *view.hidden);

    RadialSurface result = {
      view.eye,
      [f, eye = view.eye, near = view.nearest, far = view.furthest](
        const Tensor<1, 3> &ray) {
        const auto along = [&](const double r) {
          return checked_value(f, eye + r * ray);
        };
        // On a log scale, the search cannot step past the center.
        const double middle = std::sqrt(near * far);
        if (const auto exponent = rising_root_near(
              [&](const double s) { return along(middle * std::exp(s)); },
              0,
              0.01 + std::log(far / near) / 6,
              10))
          return middle * std::exp(*exponent);
        throw f.error("The expression has no closed zero surface: it has "
                      "no zero from " +
                      brief(eye) + " in the direction " + brief(Point<3>(ray)) +
                      ".");
      }};
    if (const auto hidden =
          find_hidden_place(f, result, view.furthest, warnings))
      refuse_hidden(f, view, *hidden);
    return result;
  }
} // namespace comoving::zero_set
