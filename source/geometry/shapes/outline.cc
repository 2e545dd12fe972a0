#include <comoving/base/format.h>
#include <comoving/geometry/shapes/outline.h>

#include <algorithm>

namespace comoving
{
  bool
  stands_out(const double turn,
             const double turn_before,
             const double turn_after)
  {
    // A worn mesh has kinks of a few degrees, each much like the next.
    constexpr double least_turn = degrees(3), least_ratio = 5;
    return turn >
           std::max(
             {least_turn, least_ratio * turn_before, least_ratio * turn_after});
  }

  Outline::Outline(Curve given_curve)
    : curve(std::move(given_curve))
  {
    // A face of a mesh may wiggle, where a polygon's side does not.
    constexpr unsigned int per_computed_piece = 8, per_kinked_piece = 2;
    // In units of shortest_segment(), which is what round-off can hide.
    constexpr double least_jump = 1e4, least_length = 1e3;

    Assert(curve.n_pieces > 0 &&
             (curve.tags.size() == 1 || curve.tags.size() == curve.n_pieces),
           ExcMessage("A curve needs pieces, each with a tag."));
    const bool is_smooth = curve.joints == Curve::Joints::smooth;
    const bool is_computed =
      curve.joints == Curve::Joints::computed && curve.has(FaceKind::moving);
    const unsigned int per_piece =
      is_smooth ? 1 : (is_computed ? per_computed_piece : per_kinked_piece);
    for (unsigned int i = 0; i <= per_piece * curve.n_pieces; ++i)
      {
        const double t = static_cast<double>(i) / per_piece;
        if (!std::isfinite(
              samples.emplace_back(CurveSample{t, position(t)}).x.norm()))
          throw error("The curve has a point that is not finite.");
      }

    const double shortest = shortest_segment(samples);
    refine_polyline(
      samples,
      [&](const CurveSample &a, const CurveSample &b) {
        const double t = (a.t + b.t) / 2;
        if (a.t < t && t < b.t)
          return std::optional(CurveSample{t, position(t)});
        if (a.x.distance(b.x) > least_jump * shortest)
          throw error(
            "The curve has a jump or a cusp, or crosses itself, between " +
            brief(a.x) + " and " + brief(b.x) +
            ". It must be one continuous loop, and its corners must have some "
            "width.");
        return std::optional<CurveSample>();
      },
      [&](const CurveSample &sample) {
        return sample.t == std::floor(sample.t) && curve.may_kink_at(sample.t);
      });
    measure();
    if (!(length() > least_length * shortest))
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
    std::reverse(curve.tags.begin(), curve.tags.end());
    std::reverse(curve.smooth_pieces.begin(), curve.smooth_pieces.end());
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
    first_samples.clear();
    for (std::size_t bin = 0, i = 1; bin <= samples.size(); ++bin)
      {
        while (i + 1 < samples.size() && bin_of(lengths[i]) < bin)
          ++i;
        first_samples.push_back(i);
      }
    kinks.clear();
    if (curve.joints == Curve::Joints::smooth || !curve.smooth_pieces.empty())
      find_corners_of_smooth_curve();
    find_kinks_at_joints();
    std::sort(kinks.begin(), kinks.end(), [](const Kink &a, const Kink &b) {
      return a.s < b.s;
    });
  }

  void
  Outline::find_kinks_at_joints()
  {
    // One-sided differences of second order, good to a millionth with this
    // step.
    constexpr double step    = 1e-3;
    const auto       tangent = [&](const double t, const double h) {
      const Point<2> x = position(t);
      return (4 * (position(t + h) - x) - (position(t + 2 * h) - x)) / h;
    };
    for (std::size_t i = 0; i + 1 < samples.size(); ++i)
      if (const double t = samples[i].t; t == std::floor(t))
        if (const bool changes_tag =
              curve.tag(t) != curve.tag(t + curve.n_pieces - 1);
            changes_tag || curve.may_kink_at(t))
          kinks.push_back({lengths[i],
                           turn_between(tangent(t, -step), tangent(t, step)),
                           changes_tag,
                           curve.is_computed(t)});
  }

  void
  Outline::find_corners_of_smooth_curve()
  {
    // Several samples close in on each corner, down to a few of the shortest
    // segments. The sharpest within this share of the length stands for them.
    constexpr double share_of_cluster = 1e-5, segments_at_corner = 100;
    const double     closed_in = segments_at_corner * shortest_segment(samples);
    const double     cluster = std::max(share_of_cluster * length(), closed_in);

    for (std::size_t i = 0; i + 1 < samples.size(); ++i)
      if (const double s = lengths[i];
          std::abs(turn_at(samples, i)) > max_sample_turn &&
          lengths[i + 1] - s < closed_in &&
          !(curve.tag(piece(s - cluster)) != curve.tag(piece(s + cluster))))
        {
          const Kink kink{s,
                          turn_between(samples[i].x - at(s - cluster),
                                       at(s + cluster) - samples[i].x),
                          true,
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

  std::size_t
  Outline::bin_of(const double s) const
  {
    // This order of the arguments also takes a NaN to the first bin.
    const double n_bins = samples.size();
    return std::min(n_bins - 1, std::max(0., s * (n_bins / length())));
  }

  double
  Outline::parameter(const double s) const
  {
    const double      n_laps = std::floor(s / length());
    const double      rest   = s - n_laps * length();
    const std::size_t bin    = bin_of(rest);
    const std::size_t i =
      std::upper_bound(lengths.begin() + first_samples[bin],
                       lengths.begin() + first_samples[bin + 1],
                       rest) -
      lengths.begin();
    const double width    = lengths[i] - lengths[i - 1];
    const double fraction = width > 0 ? (rest - lengths[i - 1]) / width : 0;
    return n_laps * curve.n_pieces + samples[i - 1].t +
           fraction * (samples[i].t - samples[i - 1].t);
  }

  unsigned int
  Outline::piece(const double s) const
  {
    return static_cast<unsigned int>(parameter(s + length())) % curve.n_pieces;
  }

  double
  Outline::area_over_chord(double t0, double t1) const
  {
    Assert(t0 <= t1, ExcMessage("The part runs backwards."));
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
    // A polygon goes straight on below the first; no worn mesh has the second.
    constexpr double no_turn = 1e-5, sharp_turn = degrees(25);
    // More than the steps of pixels turn, when seen over several of them.
    constexpr double sharp_from_afar = degrees(40);
    // Sides below both shares are detail. The odd one is no side of a regular
    // polygon, where round-off would decide.
    constexpr double share_of_size = 1. / 8, share_of_length = 1. / 203;

    const std::size_t n    = kinks.size();
    const Kink       &kink = kinks[i], &before = kinks[(i + n - 1) % n],
               &after  = kinks[(i + 1) % n];
    const double angle = std::abs(kink.turn);
    if (kink.is_meant)
      return true;
    if (kink.is_computed)
      return angle > sharp_turn ||
             stands_out(angle, std::abs(before.turn), std::abs(after.turn));

    const auto distance_to = [&](const Kink &other) {
      return std::abs(std::remainder(other.s - kink.s, length()));
    };
    const double detail =
      std::min(share_of_size * size, share_of_length * length());
    if (angle < no_turn)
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
    if (angle < sharp_turn)
      return false;
    const double sharpness = turn_from_afar(kink);
    if (sharpness < sharp_from_afar)
      return false;
    // Of two that are equal up to round-off, the first wins.
    constexpr double tie = 1e-9;
    for (const std::size_t step : {std::size_t(1), n - 1})
      for (std::size_t j = (i + step) % n;
           j != i && distance_to(kinks[j]) < 2 * detail;
           j = (j + step) % n)
        if (std::abs(kinks[j].turn) >= sharp_turn &&
            turn_from_afar(kinks[j]) > sharpness + (j < i ? -tie : tie))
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
    for (Arc &arc : result)
      arc.middle_piece = piece((arc.begin + arc.end) / 2);
    return result;
  }

  MeshingError
  Outline::error(const std::string &message) const
  {
    return {curve.has(FaceKind::moving) ? FaceKind::moving : FaceKind::fixed,
            message};
  }
} // namespace comoving
