#include <comoving/geometry/shapes/cubics.h>
#include <comoving/geometry/shapes/pixels.h>
#include <comoving/geometry/shapes/polyline.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_ilu.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

namespace comoving::shapes
{
  namespace
  {
    /** A closed polygon. Lengths in this namespace are in pixels. */
    using Loop = std::vector<Point<2>>;

    /** The pixels tell where an edge is to within half of one. */
    constexpr double stair_tolerance = 0.5;

    /** Shorter waves are always stairs. */
    constexpr double shortest_wave = 6;

    /** Longer ones would make the equations too ill-conditioned. */
    constexpr double longest_wave = 300;

    /** Tells a ragged edge: that of a clean one has only shorter waves. */
    constexpr double ragged_wave = 16;

    double
    perimeter_of(const Loop &loop)
    {
      double length = 0;
      for (std::size_t i = 0; i < loop.size(); ++i)
        length += loop[i].distance(loop[(i + 1) % loop.size()]);
      return length;
    }

    /** Points at equal distances of about 1 along the loop. */
    Loop
    evenly_along(const Loop &loop)
    {
      const double length  = perimeter_of(loop);
      const double spacing = length / std::round(length);
      Loop         points;
      double       ahead = spacing / 2;
      for (std::size_t i = 0; i < loop.size(); ++i)
        {
          const Tensor<1, 2> side = loop[(i + 1) % loop.size()] - loop[i];
          for (; ahead < side.norm(); ahead += spacing)
            points.push_back(loop[i] + ahead / side.norm() * side);
          ahead -= side.norm();
        }
      return points;
    }

    Loop
    averaged(const Loop &loop)
    {
      const std::size_t n      = loop.size();
      Loop              result = loop;
      for (std::size_t i = 0; i < n; ++i)
        result[i] +=
          ((loop[(i + n - 1) % n] - loop[i]) + (loop[(i + 1) % n] - loop[i])) /
          4;
      return result;
    }

    /**
     * Whittaker's smoother: it minimises the squares of the third differences
     * plus the weighted squares of the distances from the data.
     */
    class LoopSmoother
    {
    public:
      explicit LoopSmoother(const Loop &data)
        : data(data)
        , n(data.size())
      {
        // With room for the fill-in of a cyclic band, an ILU is exact.
        DynamicSparsityPattern entries(n);
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int k = 0; k <= 3; ++k)
            for (const unsigned int j : {(i + k) % n, n - 1 - k})
              {
                entries.add(i, j);
                entries.add(j, i);
              }
        pattern.copy_from(entries);
      }

      /** The weight at which a wave of this length is halved. */
      static double
      weight_for(const double wave)
      {
        return std::pow(2 * std::sin(numbers::PI / wave), 6);
      }

      Loop
      operator()(const std::vector<double> &weights) const
      {
        constexpr double stencil[7] = {-1, 6, -15, 20, -15, 6, -1};

        // Solving for the shifts keeps the round-off small.
        SparseMatrix<double>          matrix(pattern);
        std::array<Vector<double>, 2> loads{
          {Vector<double>(n), Vector<double>(n)}};
        for (unsigned int i = 0; i < n; ++i)
          {
            matrix.add(i, i, weights[i]);
            for (unsigned int k = 0; k < 7; ++k)
              {
                const unsigned int j = (i + n + k - 3) % n;
                matrix.add(i, j, stencil[k]);
                for (unsigned int d = 0; d < 2; ++d)
                  loads[d][i] -= stencil[k] * (data[j][d] - data[i][d]);
              }
          }
        SparseILU<double> factors;
        factors.initialize(matrix);

        Loop           result = data;
        Vector<double> shifts(n);
        for (unsigned int d = 0; d < 2; ++d)
          {
            factors.vmult(shifts, loads[d]);
            for (unsigned int i = 0; i < n; ++i)
              result[i][d] += shifts[i];
          }
        return result;
      }

      /** The median distance of the data from a lightly smoothed loop. */
      double
      scatter() const
      {
        const Loop fit = (*this)(std::vector(n, weight_for(ragged_wave)));
        std::vector<double> distances(n);
        for (unsigned int i = 0; i < n; ++i)
          distances[i] = fit[i].distance(data[i]);
        std::nth_element(
          distances.begin(), distances.begin() + n / 2, distances.end());
        return distances[n / 2];
      }

      /** Follows the data closely only where the @p tolerance asks for it. */
      Loop
      within(const double tolerance) const
      {
        // Along a bend, the longest stairs grow like the root of its radius.
        constexpr double per_root = 2, fewest_waves = 6;
        const double     wave =
          std::min({per_root * std::sqrt(n), n / fewest_waves, longest_wave});
        const double        heaviest = weight_for(shortest_wave);
        std::vector<double> weights(n, std::min(weight_for(wave), heaviest));

        // Weights rise gently and over a few points, so that no kink forms.
        constexpr unsigned int max_rounds = 60, spread = 2, gain = 3;
        for (unsigned int round = 1;; ++round)
          {
            Loop                      fit    = (*this)(weights);
            const std::vector<double> before = weights;
            for (unsigned int i = 0; i < n; ++i)
              if (fit[i].distance(data[i]) > tolerance)
                for (unsigned int j = i + n - spread; j <= i + n + spread; ++j)
                  weights[j % n] = std::min(gain * before[j % n], heaviest);
            if (weights == before || round == max_rounds)
              return fit;
          }
      }

    private:
      const Loop        &data;
      const unsigned int n;
      SparsityPattern    pattern;
    };

    double
    area_of(const Loop &loop)
    {
      double area = 0;
      for (std::size_t i = 1; i + 1 < loop.size(); ++i)
        area += cross(loop[i] - loop[0], loop[i + 1] - loop[0]) / 2;
      return area;
    }

    /** Exact for cubic pieces, by Romberg's rule on inscribed polygons. */
    double
    spline_area(const Curve &spline)
    {
      const auto inscribed = [&](const unsigned int per_piece) {
        Loop loop(per_piece * spline.n_pieces);
        for (std::size_t i = 0; i < loop.size(); ++i)
          loop[i] = spline.position(static_cast<double>(i) / per_piece);
        return area_of(loop);
      };
      return (inscribed(1) - 20 * inscribed(2) + 64 * inscribed(4)) / 45;
    }

    /** Moves the loop along its normals by @p distance, to the right. */
    void
    widen(Loop &loop, const double distance)
    {
      const Loop        old = loop;
      const std::size_t n   = loop.size();
      for (std::size_t i = 0; i < n; ++i)
        {
          const Tensor<1, 2> normal =
            left_of(old[(i + n - 1) % n] - old[(i + 1) % n]);
          loop[i] += distance / normal.norm() * normal;
        }
    }

    bool
    crosses_itself(const Loop &loop)
    {
      const std::size_t                n = loop.size();
      std::vector<SegmentSet::Segment> segments;
      for (std::size_t i = 0; i < n; ++i)
        segments.emplace_back(loop[i], loop[(i + 1) % n]);
      const SegmentSet sides(std::move(segments));
      for (std::size_t i = 0; i < n; ++i)
        if (sides.first_hit(sides.segments[i], [&](const std::size_t j) {
              return j > i + 1 && j + 1 < i + n;
            }))
          return true;
      return false;
    }
  } // namespace

  std::optional<Curve>
  smooth_stairs(const std::vector<Point<2>> &polygon, const Tensor<1, 2> &pixel)
  {
    Assert(pixel[0] > 0 && pixel[1] > 0, ExcMessage("A pixel has a size."));
    Loop stairs;
    for (const Point<2> &point : polygon)
      stairs.emplace_back((point[0] - polygon[0][0]) / pixel[0],
                          (point[1] - polygon[0][1]) / pixel[1]);
    const auto spline_of = [&](Loop loop) {
      for (Point<2> &point : loop)
        point = polygon[0] + Point<2>(point[0] * pixel[0], point[1] * pixel[1]);
      return spline_through(loop);
    };

    // Outside these lengths there are too few pixels, or no image has so many.
    constexpr double shortest = 4 * shortest_wave, longest = 1e6;
    if (perimeter_of(stairs) < shortest || perimeter_of(stairs) > longest)
      return {};

    // Stairs are longer than the curve under them, by how much they slope.
    const Loop data = evenly_along(averaged(averaged(evenly_along(stairs))));
    if (data.size() < 2 * shortest_wave)
      return {};
    const LoopSmoother smoother(data);

    // Hardly a point of a ragged edge is further off than so many medians.
    constexpr double outlier = 4;
    const double     tolerance =
      std::max(stair_tolerance, outlier * smoother.scatter());

    // The sides of a thin neck have less room.
    for (const double share : {1., 0.5, 0.25})
      {
        Loop                   fit = smoother.within(share * tolerance);
        constexpr unsigned int n_newton_steps = 4; // For the area.
        for (unsigned int i = 0; i < n_newton_steps; ++i)
          widen(fit,
                (area_of(stairs) -
                 spline_area(spline_of(fit)) / (pixel[0] * pixel[1])) /
                  perimeter_of(fit));
        if (!crosses_itself(fit))
          return spline_of(fit);
      }
    return {};
  }
} // namespace comoving::shapes
