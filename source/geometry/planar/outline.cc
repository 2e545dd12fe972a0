#include <comoving/base/format.h>
#include <comoving/geometry/planar/outline.h>

#include <algorithm>

namespace comoving
{
  Outline::Outline(Curve given_curve, const bool is_moving)
    : curve(std::move(given_curve))
    , is_moving(is_moving)
  {
    const bool         is_smooth = curve.joints == Curve::Joints::smooth;
    const unsigned int per_piece =
      is_smooth ? 1 : (curve.joints == Curve::Joints::computed ? 8 : 2);
    for (unsigned int i = 0; i <= per_piece * curve.n_pieces; ++i)
      {
        const double t = static_cast<double>(i) / per_piece;
        samples.push_back({t, position(t)});
      }

    const double shortest = shortest_segment(samples);
    refine_polyline(
      samples,
      [&](const CurveSample &a, const CurveSample &b) {
        const double t = (a.t + b.t) / 2;
        if (a.t < t && t < b.t)
          return std::optional(CurveSample{t, position(t)});
        if (a.x.distance(b.x) > 1e4 * shortest)
          throw error(
            "The curve has a jump or a cusp, or crosses itself, between " +
            brief(a.x) + " and " + brief(b.x) +
            ". It must be one continuous loop, and its corners must have some "
            "width.");
        return std::optional<CurveSample>();
      },
      [&](const CurveSample &sample) {
        return !is_smooth && sample.t == std::floor(sample.t);
      });
    measure();
    if (!(length() > 1e3 * shortest))
      throw error("The curve at " + brief(samples[0].x) +
                  " is too small for its distance from the origin. Move the "
                  "origin closer to it.");
  }

  void
  Outline::reverse()
  {
    const double period = curve.n_pieces;
    curve.position = [forward = std::move(curve.position), period](double t) {
      return forward(period - t);
    };
    std::reverse(curve.groups.begin(), curve.groups.end());
    std::reverse(samples.begin(), samples.end());
    for (CurveSample &sample : samples)
      sample.t = period - sample.t;
    measure();
  }

  void
  Outline::measure()
  {
    lengths = {0.};
    for (std::size_t i = 1; i < samples.size(); ++i)
      lengths.push_back(lengths.back() +
                        samples[i].x.distance(samples[i - 1].x));
    find_kinks();
  }

  void
  Outline::find_kinks()
  {
    kinks.clear();
    if (curve.joints != Curve::Joints::smooth)
      {
        // One-sided differences of second order.
        const auto tangent = [&](const double t, const double step) {
          const Point<2> x = position(t);
          return (4 * (position(t + step) - x) - (position(t + 2 * step) - x)) /
                 step;
        };
        for (std::size_t i = 0; i + 1 < samples.size(); ++i)
          if (const double t = samples[i].t; t == std::floor(t))
            {
              const unsigned int piece = t, n = curve.n_pieces;
              kinks.push_back(
                {lengths[i],
                 turn_between(tangent(t, -1e-3), tangent(t, 1e-3)),
                 !curve.groups.empty() &&
                   curve.groups[piece] != curve.groups[(piece + n - 1) % n]});
            }
        return;
      }

    // Several samples close in on each corner. The sharpest stands for them.
    const double shortest = shortest_segment(samples);
    const double cluster  = std::max(1e-5 * length(), 100 * shortest);
    for (std::size_t i = 0; i + 1 < samples.size(); ++i)
      if (std::abs(turn_at(samples, i)) > max_sample_turn &&
          lengths[i + 1] - lengths[i] < 100 * shortest)
        {
          const double s = lengths[i];
          const Kink   kink{s,
                          turn_between(samples[i].x - at(s - cluster),
                                       at(s + cluster) - samples[i].x),
                          false};
          if (!kinks.empty() && s - kinks.back().s < cluster)
            {
              if (std::abs(kink.turn) > std::abs(kinks.back().turn))
                kinks.back() = kink;
            }
          else if (kinks.empty() || kinks[0].s + length() - s > cluster)
            kinks.push_back(kink);
        }
  }

  Point<2>
  Outline::position(const double t) const
  {
    return curve.position(t - curve.n_pieces * std::floor(t / curve.n_pieces));
  }

  double
  Outline::parameter(const double s) const
  {
    const double      n_laps = std::floor(s / length());
    const double      rest   = s - n_laps * length();
    const std::size_t i =
      std::upper_bound(lengths.begin() + 1, lengths.end() - 1, rest) -
      lengths.begin();
    const double width    = lengths[i] - lengths[i - 1];
    const double fraction = width > 0 ? (rest - lengths[i - 1]) / width : 0;
    return n_laps * curve.n_pieces + samples[i - 1].t +
           fraction * (samples[i].t - samples[i - 1].t);
  }

  unsigned int
  Outline::group(const double s) const
  {
    return curve.groups.empty() ?
             0 :
             curve
               .groups[static_cast<std::size_t>(parameter(s)) % curve.n_pieces];
  }

  double
  Outline::area_over_chord(double t0, double t1) const
  {
    const double shift = curve.n_pieces * std::floor(t0 / curve.n_pieces);
    t0 -= shift;
    t1 -= shift;
    std::size_t next =
      std::partition_point(samples.begin(),
                           samples.end() - 1,
                           [&](const CurveSample &s) { return s.t <= t0; }) -
      samples.begin();

    // Between samples, extrapolate the areas of inscribed polygons with 1, 2
    // and 4 sides, as in Romberg's rule.
    const Point<2> origin = position(t0);
    CurveSample    a{t0, origin};
    double         area = 0;
    for (double lap = 0; a.t < t1; ++next)
      {
        if (next == samples.size())
          {
            next = 1;
            lap += curve.n_pieces;
          }
        const double   t = std::min(lap + samples[next].t, t1);
        const Point<2> b = position(t), middle = position((a.t + t) / 2);
        const double   first = cross(middle - a.x, b - a.x) / 2;
        const double   second =
          (cross(position((3 * a.t + t) / 4) - a.x, middle - a.x) +
           cross(position((a.t + 3 * t) / 4) - middle, b - middle)) /
          2;
        area +=
          cross(a.x - origin, b - origin) / 2 + (44 * first + 64 * second) / 45;
        a = {t, b};
      }
    return area;
  }

  bool
  Outline::is_corner(const std::size_t i, const double size) const
  {
    const std::size_t n    = kinks.size();
    const Kink       &kink = kinks[i];
    const Kink  &before = kinks[(i + n - 1) % n], &after = kinks[(i + 1) % n];
    const double angle = std::abs(kink.turn);
    if (kink.ends_group || curve.joints == Curve::Joints::smooth)
      return true;

    // The kinks of a computation come in crowds, and a corner stands out.
    if (curve.joints == Curve::Joints::computed)
      return angle > degrees(25) ||
             (angle > degrees(3) && angle > 5 * std::max(std::abs(before.turn),
                                                         std::abs(after.turn)));

    const auto distance_to = [&](const Kink &other) {
      return std::abs(std::remainder(other.s - kink.s, length()));
    };
    const double detail = std::min(size / 8, length() / 203);
    if (angle < 1e-5)
      return false;
    if (std::max(distance_to(before), distance_to(after)) > detail)
      return true;

    // Among sides that are far shorter than a cell, such as the pixels of a
    // photograph, a corner must be the sharpest place as seen from further off.
    const auto turn_from_afar = [&](const Kink &other) {
      const Point<2> x = at(other.s);
      return std::abs(turn_between(x - at(other.s - 2 * detail),
                                   at(other.s + 2 * detail) - x));
    };
    if (angle < degrees(25))
      return false;
    const double sharpness = turn_from_afar(kink);
    if (sharpness < degrees(40))
      return false;
    for (const std::size_t step : {std::size_t(1), n - 1})
      for (std::size_t j = (i + step) % n;
           j != i && distance_to(kinks[j]) < 2 * detail;
           j = (j + step) % n)
        if (std::abs(kinks[j].turn) >= degrees(25) &&
            turn_from_afar(kinks[j]) > sharpness + (j < i ? -1e-9 : 1e-9))
          return false;
    return true;
  }

  std::vector<Outline::Arc>
  Outline::arcs(const double size) const
  {
    std::vector<Arc> result;
    for (std::size_t i = 0; i < kinks.size(); ++i)
      if (is_corner(i, size))
        result.push_back({kinks[i].s, 0., kinks[i].turn});
    if (result.empty())
      result.push_back({0., 0., std::nullopt});

    for (std::size_t i = 0; i + 1 < result.size(); ++i)
      result[i].end = result[i + 1].begin;
    result.back().end = result.front().begin + length();
    return result;
  }

  MeshingError
  Outline::error(const std::string &message) const
  {
    return {is_moving ? MeshingError::Culprit::moving_boundary :
                        MeshingError::Culprit::fixed_boundary,
            message};
  }
} // namespace comoving
