#include <comoving/geometry/shapes/polyline.h>

#include <limits>

namespace comoving
{
  double
  turn_at(const std::vector<CurveSample> &samples, const std::size_t i)
  {
    AssertIndexRange(i + 1, samples.size());
    const Point<2> &before = samples[i == 0 ? samples.size() - 2 : i - 1].x;
    return turn_between(samples[i].x - before, samples[i + 1].x - samples[i].x);
  }

  double
  shortest_segment(const std::vector<CurveSample> &samples)
  {
    Assert(!samples.empty(), ExcEmptyObject());
    // Against the length and the place, a direction then has four digits.
    constexpr double of_length = 1e-10, n_roundings = 1e4;
    double           length = 0;
    for (std::size_t i = 1; i < samples.size(); ++i)
      length += samples[i].x.distance(samples[i - 1].x);
    return std::max(of_length * length,
                    n_roundings * std::numeric_limits<double>::epsilon() *
                      samples[0].x.norm());
  }

  double
  signed_area(const std::vector<CurveSample> &samples)
  {
    Assert(!samples.empty(), ExcEmptyObject());
    const Point<2> &first = samples[0].x;
    double          area  = 0;
    for (std::size_t i = 1; i < samples.size(); ++i)
      area += cross(samples[i - 1].x - first, samples[i].x - first) / 2;
    return area;
  }

  bool
  encloses(const std::vector<CurveSample> &samples, const Point<2> &point)
  {
    bool inside = false;
    for (std::size_t i = 1; i < samples.size(); ++i)
      inside ^= crosses_x_axis(samples[i - 1].x - point, samples[i].x - point);
    return inside;
  }

  void
  refine_polyline(
    std::vector<CurveSample> &samples,
    const std::function<std::optional<CurveSample>(const CurveSample &,
                                                   const CurveSample &)>
                                                   &between,
    const std::function<bool(const CurveSample &)> &exempt)
  {
    // Bounds the work on a curve that wiggles without end.
    constexpr std::size_t spare = 100000, max_growth = 20, max_passes = 100;
    const std::size_t     max_samples = spare + max_growth * samples.size();
    const double          shortest    = shortest_segment(samples);

    for (unsigned int pass = 0; pass < max_passes; ++pass)
      {
        const std::size_t n      = samples.size() - 1;
        const auto        length = [&](const std::size_t segment) {
          return samples[segment].x.distance(samples[segment + 1].x);
        };

        std::vector<bool> to_split(n, false);
        for (std::size_t i = 0; i < n; ++i)
          if (!exempt(samples[i]) &&
              std::abs(turn_at(samples, i)) > max_sample_turn)
            {
              // A segment under half as long as its neighbour waits for it.
              constexpr double  share  = 0.45;
              const std::size_t before = (i + n - 1) % n;
              const double      limit =
                std::max(shortest, share * std::max(length(before), length(i)));
              for (const std::size_t segment : {before, i})
                if (length(segment) > limit)
                  to_split[segment] = true;
            }

        std::vector<CurveSample> refined;
        for (std::size_t i = 0; i <= n; ++i)
          {
            refined.push_back(samples[i]);
            if (i < n && to_split[i])
              if (const auto middle = between(samples[i], samples[i + 1]))
                refined.push_back(*middle);
          }
        samples.swap(refined);
        if (samples.size() == n + 1 || samples.size() > max_samples)
          return;
      }
  }

  SegmentSet::SegmentSet(std::vector<Segment> all_segments)
    : segments(std::move(all_segments))
  {
    std::vector<BoxTree<2>::Item> items;
    items.reserve(segments.size());
    for (const auto &[start, end] : segments)
      items.push_back({{start, end}});
    tree = BoxTree<2>(items);
  }

  std::optional<SegmentSet::Hit>
  SegmentSet::first_hit(const Segment                          &ray,
                        const std::function<bool(std::size_t)> &count) const
  {
    // The slack keeps a ray from slipping between two segments.
    constexpr double slack = 1e-9;

    const Tensor<1, 2> direction = ray.second - ray.first;
    double             reach     = direction.norm();
    std::optional<Hit> first;
    tree.search(
      {ray.first, ray.first}, reach, [&](const std::size_t i, double) {
        const Tensor<1, 2> offset = segments[i].first - ray.first;
        const Tensor<1, 2> along  = segments[i].second - segments[i].first;
        const double       area   = cross(direction, along);
        if (std::abs(area) <= slack * direction.norm() * along.norm())
          return;
        const double on_ray     = cross(offset, along) / area;
        const double on_segment = cross(offset, direction) / area;
        if (on_segment >= -slack && on_segment <= 1 + slack && on_ray >= 0 &&
            on_ray <= (first ? first->fraction : 1) && count(i))
          {
            first = Hit{i, on_ray};
            reach = on_ray * direction.norm();
          }
      });
    return first;
  }
} // namespace comoving
