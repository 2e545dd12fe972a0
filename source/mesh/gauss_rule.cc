#include <comoving/mesh/gauss_rule.h>

#include <deal.II/base/quadrature_lib.h>

namespace comoving
{
  namespace
  {
    /** As many as the plain rule has on a face of the highest degree. */
    constexpr unsigned int most_gauss_points = 12;

    /** Fewer would leave no useful rule with two points less. */
    constexpr unsigned int fewest_points_on_piece = 6;

    /**
     * Boxes are wider than cells, and bounds wider than ranges. Against exact
     * integrals, that is worth so many orders of a rule.
     */
    constexpr unsigned int orders_of_pessimism = 4;

    /**
     * On the flanks of a peak, bounds take the highest value for the whole
     * piece, and errors cancel. Gaussians anywhere in a mesh come out at least
     * this much better than the estimate.
     */
    constexpr double pessimism_on_peaks = 1e4;

    const Quadrature<1> &
    gauss_points(const unsigned int n_points)
    {
      static const std::vector<Quadrature<1>> rules = [] {
        std::vector<Quadrature<1>> all;
        for (unsigned int n = 1; n <= most_gauss_points; ++n)
          all.push_back(QGauss<1>(n));
        return all;
      }();
      AssertIndexRange(n_points - 1, rules.size());
      return rules[n_points - 1];
    }
  } // namespace

  GaussRule::GaussRule(const unsigned int n_points, const double tolerance)
    : points(gauss_points(n_points))
  {
    Assert(tolerance > 0 && tolerance < 1, ExcMessage("No such tolerance."));
    // The error falls as rho^(-2n) on Bernstein's ellipse of size rho. We take
    // the ellipse on which the data may grow to so many times their size.
    constexpr double growth  = 10;
    const double     damping = tolerance / growth;
    const double     rho =
      std::pow(damping, -1. / (2 * n_points + orders_of_pessimism));
    resolution = {(rho - 1 / rho) / 2, damping};
  }

  GaussRule
  GaussRule::for_pieces(const int          k,
                        const unsigned int degree,
                        const double       tolerance,
                        const unsigned int n_fewer)
  {
    AssertIndexRange(k - 1, 3);
    // About one point for each digit is cheapest, and two fewer in 3D. An even
    // number avoids the centre, where data are often singular.
    constexpr double fewer_in_3d = 2, least_above_degree = 2;
    const double     wanted =
      std::max(-std::log10(tolerance) - (k == 3 ? fewer_in_3d : 0),
               degree + least_above_degree);
    const unsigned int n = std::clamp<unsigned int>(
      2 * std::lround(wanted / 2), fewest_points_on_piece, most_gauss_points);
    AssertIndexRange(n_fewer, n);

    GaussRule rule(n - n_fewer, tolerance);
    rule.resolution.damping /= pessimism_on_peaks;
    return rule;
  }
} // namespace comoving
