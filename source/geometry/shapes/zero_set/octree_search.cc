#include <comoving/geometry/shapes/zero_set/octree_search.h>

namespace comoving::zero_set
{
  namespace
  {
    using Side = BoxSurvey<3>::Side;

    /** Used up in a few tenths of a second where nothing can be decided. */
    constexpr unsigned int max_cube_divisions = 20000;

    /**
     * Formulas in spherical angles are singular at the poles, where boxes on
     * the surface stay undecided. Up to this share of the size, they pass
     * after a few divisions, which suffice to close in on a small part.
     */
    constexpr double       skin_depth         = 0.01;
    constexpr unsigned int max_skin_divisions = 2000;

    /**
     * Divides boxes, the largest first, until each @p is_settled or a place
     * has been @p found. Returns those on which it gave up.
     */
    std::vector<Box<3>>
    divide_space(const Horizon<3>                          &horizon,
                 const std::function<bool(const Box<3> &)> &is_settled,
                 const std::optional<Point<3>>             &found)
    {
      LargestFirst<Box<3>> tasks;
      const auto divide = [&](const Box<3> &box, const Point<3> &middle) {
        for (unsigned int k = 0; k < 8; ++k)
          {
            Point<3> corner;
            for (unsigned int d = 0; d < 3; ++d)
              corner[d] = (k >> d) % 2 == 0 ? box.lower[d] : box.upper[d];
            tasks.emplace(horizon.apparent_size({middle, corner}),
                          Box<3>(middle, corner));
          }
      };

      // Unlike sides keep the boxes' middles off the planes of symmetry.
      const Point<3>     sides(1.03, 1.07, 1.13);
      const Tensor<1, 3> reach = Horizon<3>::reach * horizon.size * sides;
      divide({horizon.center - reach, horizon.center + reach}, horizon.center);

      std::vector<Box<3>> undecided;
      for (unsigned int n_divisions = 0; !tasks.empty() && !found;)
        {
          const Box<3> box = tasks.top().second;
          tasks.pop();
          if (is_settled(box))
            continue;
          if (box.diagonal() < horizon.finest(box.lower) ||
              ++n_divisions > max_cube_divisions)
            undecided.push_back(box);
          else
            divide(box, box.middle());
        }
      return undecided;
    }

    /** Where the ray from @p eye through the @p box enters the shape again. */
    std::optional<Point<3>>
    entry_in(const Field<3> &f, const Point<3> &eye, const Box<3> &box)
    {
      const Tensor<1, 3> ray  = box.middle() - eye;
      const double       step = std::min(box.diagonal() / 2 / ray.norm(), 1.);
      bool               has_left = false;
      for (const double share : {1 - step, 1., 1 + step})
        if (const double value = f(eye + share * ray); value >= 0)
          has_left = true;
        else if (value < 0 && has_left)
          return eye + share * ray;
      return {};
    }

    bool
    is_in_skin(const Field<3> &f, const Horizon<3> &horizon, const Box<3> &box)
    {
      const Tensor<1, 3> ray  = box.middle() - horizon.center;
      const Tensor<1, 3> skin = skin_depth * horizon.size * ray / ray.norm();
      return box.diagonal() < skin.norm() && f(box.middle() - skin) < 0 &&
             f(box.middle() + skin) >= 0;
    }

    bool
    is_endless(const Field<3>   &f,
               const Horizon<3> &horizon,
               const Point<3>   &place)
    {
      for (Tensor<1, 3> ray = place - horizon.center;
           ray.norm() < 2 * Horizon<3>::reach * horizon.size;
           ray *= 2)
        if (!(f(horizon.center + 2 * ray) < 0))
          return false;
      return true;
    }
  } // namespace

  std::optional<Point<3>>
  find_inner_place(const Field<3> &f, const Horizon<3> &horizon)
  {
    BoxSurvey<3>            survey(f);
    std::optional<Point<3>> found;
    divide_space(
      horizon,
      [&](const Box<3> &box) {
        if (f(box.middle()) < 0)
          found = box.middle();
        return survey.side_of(box) != Side::unknown;
      },
      found);
    return found;
  }

  std::optional<Point<3>>
  find_hidden_place(const Field<3>           &f,
                    const RadialSurface      &surface,
                    const double              size,
                    std::vector<std::string> &warnings)
  {
    // If f rises along the rays wherever it is zero, each ray has one zero.
    const Horizon<3>        horizon{surface.center, size};
    const Point<3>         &eye = surface.center;
    BoxSurvey<3>            survey(f);
    std::optional<Point<3>> hidden, endless;
    unsigned int            n_in_skin  = 0;
    const auto              is_settled = [&](const Box<3> &box) {
      if (survey.side_of(box) != Side::unknown || survey.rises_away_from(eye))
        return true;
      if (box.distance(eye) > size && box.diagonal() > size &&
          survey.is_outside_by_halves(box))
        return true;
      const std::optional<Point<3>> entry = entry_in(f, eye, box);
      if (!entry)
        return is_in_skin(f, horizon, box) && ++n_in_skin > max_skin_divisions;
      if (!is_endless(f, horizon, *entry))
        hidden = entry;
      else if (!endless || entry->distance(eye) < endless->distance(eye))
        endless = entry;

      // A box that is large for its distance may hold other parts as well.
      constexpr double narrow_angle = 0.5;
      return horizon.apparent_size(box) < narrow_angle;
    };
    std::vector<Box<3>> boxes = divide_space(horizon, is_settled, hidden);
    if (hidden)
      return hidden;

    const auto is_harmless = [&](const Box<3> &box) {
      return box.diagonal() < horizon.tiny * horizon.finest(eye) ||
             is_in_skin(f, horizon, box);
    };
    boxes.erase(std::remove_if(boxes.begin(), boxes.end(), is_harmless),
                boxes.end());
    if (endless)
      warnings.push_back(horizon.describe_endless(*endless));
    else if (!boxes.empty())
      warnings.push_back(horizon.describe_doubts(boxes));
    return {};
  }
} // namespace comoving::zero_set
