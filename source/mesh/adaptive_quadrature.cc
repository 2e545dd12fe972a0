#include <comoving/base/parallel.h>
#include <comoving/mesh/adaptive_quadrature.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/quadrature_lib.h>

namespace comoving
{
  namespace
  {
    /** Below this, the round-off of the positions would pass for an error. */
    constexpr double finest_data_tolerance = 1e-12;

    /**
     * The budget of pieces, which keeps a load under about a second: a fixed
     * number, and enough to bisect each patch once.
     */
    constexpr double spare_pieces = 40000;

    /** A smaller piece would have few distinct points. */
    constexpr double smallest_piece = 1e-10;

    /** A round improves all pieces within this factor of the worst. It is
     * large enough that the ranks seldom need to communicate. */
    constexpr double spread_of_a_round = 32;

    /** Gauss's rule misses a jump by about this fraction of height times
     * volume, or less. */
    constexpr double weight_of_roughness = 1. / 16;

    /** A patch bulges by less than this fraction of its size out of the box of
     * its nodes, if it turns by up to a right angle. */
    constexpr double most_bulge = 0.02;

    /**
     * Bounds that are still infinite on a piece of this size mean a pole. It
     * may be removable, as in sin(x)/x, and if it is not, samples see it.
     */
    constexpr double size_of_piece_with_pole = 1. / 4;

    constexpr unsigned int most_gauss_points = 12;

    const Quadrature<1> &
    gauss_rule(const unsigned int n_points)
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

    /**
     * About one point for each digit is cheapest, and somewhat fewer in 3D. An
     * even number avoids the centre, where data are often singular.
     */
    unsigned int
    n_fine_points(const int          k,
                  const unsigned int degree,
                  const double       tolerance)
    {
      const double n =
        std::max(-std::log10(tolerance) - (k == 3 ? 2 : 0), degree + 2.);
      return std::clamp<unsigned int>(
        2 * std::lround(n / 2), 6, most_gauss_points);
    }

    /**
     * The error of n Gauss points falls as rho^(-2n) on Bernstein's ellipse of
     * size rho. We take the ellipse on which data may grow to ten times their
     * size. Boxes and bounds are too wide by about four more orders.
     */
    Smoothness::Resolution
    resolution_of(const unsigned int n_points, const double tolerance)
    {
      const double damping = tolerance / 10;
      const double rho     = std::pow(damping, -1. / (2 * n_points + 4));
      return {(rho - 1 / rho) / 2, damping};
    }

    /** A box around a patch, given points that span it. */
    DataArguments<Interval>
    box_around(const std::vector<DataArguments<double>> &points, const int dim)
    {
      DataArguments<Interval> box;
      for (unsigned int v = 0; v < box.size(); ++v)
        box[v] = {points[0][v], points[0][v]};
      for (const DataArguments<double> &point : points)
        for (unsigned int v = 0; v < box.size(); ++v)
          box[v] = {std::min(box[v].lower, point[v]),
                    std::max(box[v].upper, point[v])};

      for (Interval *vector : {&box[0], &box[4]})
        {
          double size = 0;
          for (int d = 0; d < dim; ++d)
            size = std::max(size, intervals::width(vector[d]));
          for (int d = 0; d < dim; ++d)
            vector[d] = {vector[d].lower - most_bulge * size,
                         vector[d].upper + most_bulge * size};
        }
      return box;
    }

    /** Roughly the length, area or volume that n^k such points span. */
    template <int k>
    double
    volume_of(const std::vector<DataArguments<double>> &points,
              const unsigned int                        n)
    {
      // The two diagonally opposite edges along each axis.
      std::array<Tensor<1, 3>, k> edges;
      const std::size_t           last = points.size() - 1;
      for (unsigned int d = 0, end = n - 1; d < k; ++d, end *= n)
        for (int c = 0; c < 3; ++c)
          edges[d][c] = (points[end][c] - points[0][c] + points[last][c] -
                         points[last - end][c]) /
                        2;
      if constexpr (k == 1)
        return edges[0].norm();
      else if constexpr (k == 2)
        return cross_product_3d(edges[0], edges[1]).norm();
      else
        return std::abs(cross_product_3d(edges[0], edges[1]) * edges[2]);
    }

    double
    error_density(const Smoothness::Estimate &estimate)
    {
      return estimate.smooth + weight_of_roughness * estimate.rough;
    }
  } // namespace

  template <int k, int dim>
  AdaptiveQuadrature<k, dim>::AdaptiveQuadrature(const Expression &function,
                                                 const double      time,
                                                 const double relative_error,
                                                 Patches      own_patches)
    : function(function)
    , time(time)
    , tolerance(std::max(relative_error, finest_data_tolerance))
    , patches(std::move(own_patches))
    , needs_normals(function.depends_on("nx") || function.depends_on("ny") ||
                    function.depends_on("nz"))
    , gauss(gauss_rule(n_fine_points(k, patches.degree, tolerance)))
    , poorer_gauss(gauss_rule(gauss.size() - 2))
    , whole_rule(LineRule<k>::whole(gauss))
    , plain_resolution(resolution_of(patches.n_plain_points, tolerance))
    , fine_resolution(resolution_of(gauss.size(), tolerance))
    , smoothness(function)
  {
    Assert(relative_error > 0, ExcMessage("The tolerance must be positive."));
    Assert(k < dim || !needs_normals, ExcMessage("A cell has no normal."));
    patch.degree = patches.degree;
    pieces.reserve(patches.size);
    for (unsigned int i = 0; i < patches.size; ++i)
      assess(pieces.emplace_back(Piece{i}));
    refine();
  }

  template <int k, int dim>
  void
  AdaptiveQuadrature<k, dim>::select_patch(const unsigned int index)
  {
    if (std::exchange(patch_index, index) != index)
      patches.get(index, patch);
  }

  template <int k, int dim>
  unsigned int
  AdaptiveQuadrature<k, dim>::span(const Piece &piece)
  {
    select_patch(piece.patch);
    lattice.clear();
    const bool         is_whole = piece.size == 1;
    const unsigned int n        = is_whole ? patch.degree + 1 : 3;
    const auto        &nodes    = LagrangeBasis::of_degree(n - 1).points;
    for (unsigned int i = 0; i < Utilities::fixed_power<k>(n); ++i)
      {
        if (is_whole && !needs_normals)
          {
            lattice.push_back(
              data_arguments<dim>(patch.nodes[i], time, {}, patch.group));
            continue;
          }
        Point<k> unit = piece.corner;
        for (unsigned int d = 0, rest = i; d < k; ++d, rest /= n)
          unit[d] += piece.size * nodes[rest % n];
        lattice.push_back(arguments_at(unit));
      }
    return n;
  }

  template <int k, int dim>
  DataArguments<double>
  AdaptiveQuadrature<k, dim>::arguments_at(const Point<k> &unit_point) const
  {
    if (!needs_normals)
      return data_arguments<dim>(
        patch.position(unit_point), time, {}, patch.group);
    const auto sample =
      PatchLine<k, dim>(patch, unit_point, 0).move_to(unit_point[0]);
    return data_arguments(sample.position, time, sample.normal, patch.group);
  }

  template <int k, int dim>
  void
  AdaptiveQuadrature<k, dim>::assess(Piece &piece)
  {
    const unsigned int n        = span(piece);
    const double       volume   = volume_of<k>(lattice, n);
    const auto         value_at = [&](const DataArguments<double> &arguments) {
      const double value = function.unchecked_value(arguments.data());
      return std::isfinite(value) ? value : 0;
    };
    piece.content = volume * std::abs(value_at(lattice[lattice.size() / 2]));

    const Smoothness::Estimate estimate =
      smoothness.on_box(box_around(lattice, dim).data(),
                        piece.is_plain ? plain_resolution : fine_resolution);
    piece.error = volume * error_density(estimate);
    if (!std::isfinite(piece.error))
      {
        piece.error = intervals::infinity;
        if (piece.size > size_of_piece_with_pole)
          return;
        Interval sampled = intervals::empty;
        for (const DataArguments<double> &arguments : lattice)
          if (const double value = function.unchecked_value(arguments.data());
              std::isfinite(value))
            sampled = intervals::hull(sampled, {value, value});
        piece.error = volume * error_density({0, intervals::width(sampled)});
      }
    else if (!piece.is_plain && estimate.rough > 0)
      try_cut(piece, volume);
  }

  template <int k, int dim>
  void
  AdaptiveQuadrature<k, dim>::try_cut(Piece &piece, const double volume)
  {
    const auto beside = smoothness.beside_cut();
    if (!beside)
      return;
    const Smoothness::Cut cut          = beside->first;
    const double          error_beside = volume * error_density(beside->second);

    // A cut rule costs as much as a bisection, which at least halves the error.
    if (!(error_beside < piece.error / 2))
      return;
    const auto level = [&](const Point<k> &point) {
      return function.graph().value_of(
               cut.node,
               arguments_at(piece.corner + piece.size * point).data()) -
             cut.value;
    };
    std::optional<LineRule<k>> rule = LineRule<k>::cut_by(level, gauss);
    if (!rule)
      return;
    const LineRule<k> poorer_rule =
      LineRule<k>::cut_by(level, poorer_gauss).value_or(LineRule<k>());
    piece.error =
      error_beside + piece.error * std::abs(rule->volume_before_cuts() -
                                            poorer_rule.volume_before_cuts());
    piece.cut_rule = std::move(*rule);
  }

  template <int k, int dim>
  void
  AdaptiveQuadrature<k, dim>::improve(const std::size_t index)
  {
    if (std::exchange(pieces[index].is_plain, false))
      return assess(pieces[index]);

    const Piece parent = std::move(pieces[index]);
    for (unsigned int i = 0; i < (1U << k); ++i)
      {
        Piece child{parent.patch, false, parent.corner, parent.size / 2};
        for (int d = 0; d < k; ++d)
          child.corner[d] += ((i >> d) & 1) * child.size;
        assess(child);
        (i == 0 ? pieces[index] : pieces.emplace_back()) = std::move(child);
      }
  }

  template <int k, int dim>
  void
  AdaptiveQuadrature<k, dim>::refine()
  {
    const MPI_Comm communicator = patches.communicator;
    while (true)
      {
        std::array<double, 4> sums = {{0, 0, 0, double(patches.size)}};
        auto &[error, content, n_pieces, n_patches] = sums;
        n_pieces                                    = pieces.size();
        double worst                                = 0;
        for (const Piece &piece : pieces)
          {
            error += piece.error;
            content += piece.content;
            if (piece.size > smallest_piece)
              worst = std::max(worst, piece.error);
          }
        sum_in_place(communicator, sums.data(), sums.size());
        const double allowed = tolerance * content;
        if (error <= allowed)
          return;

        const double threshold =
          std::max(Utilities::MPI::max(worst, communicator) / spread_of_a_round,
                   allowed / n_pieces);
        std::vector<std::size_t> chosen;
        for (std::size_t i = 0; i < pieces.size(); ++i)
          if (pieces[i].error > 0 && pieces[i].error >= threshold &&
              pieces[i].size > smallest_piece)
            chosen.push_back(i);

        const double n_chosen =
          Utilities::MPI::sum<double>(chosen.size(), communicator);
        if (n_chosen == 0 || n_pieces + n_chosen * ((1 << k) - 1) >
                               spare_pieces + n_patches * (1 << k))
          {
            shortfall = {error / content, worst_place()};
            return;
          }
        for (const std::size_t index : chosen)
          improve(index);
      }
  }

  template <int k, int dim>
  Point<dim>
  AdaptiveQuadrature<k, dim>::worst_place()
  {
    std::vector<std::pair<double, Point<dim>>> candidates;
    const auto                                 worst = std::max_element(
      pieces.begin(), pieces.end(), [](const Piece &a, const Piece &b) {
        return a.error < b.error;
      });
    if (worst != pieces.end())
      {
        select_patch(worst->patch);
        candidates.emplace_back(worst->error, patch.position(worst->corner));
      }
    candidates = concatenate(patches.communicator, candidates);
    return std::max_element(
             candidates.begin(),
             candidates.end(),
             [](const auto &a, const auto &b) { return a.first < b.first; })
      ->second;
  }

  template <int k, int dim>
  std::vector<bool>
  AdaptiveQuadrature<k, dim>::refined_patches() const
  {
    // The first child of a piece takes its place, so these are one per patch.
    std::vector<bool> is_refined(patches.size);
    for (unsigned int i = 0; i < patches.size; ++i)
      is_refined[i] = !pieces[i].is_plain;
    return is_refined;
  }

  template <int k, int dim>
  void
  AdaptiveQuadrature<k, dim>::integrate(
    const std::function<void(unsigned int, const std::vector<double> &)> &add)
  {
    std::vector<double> load;
    for (const Piece &piece : pieces)
      if (!piece.is_plain)
        {
          select_patch(piece.patch);
          load.assign(patch.nodes.size(), 0);
          integrate_piece(piece, load);
          add(piece.patch, load);
        }
  }

  template <int k, int dim>
  void
  AdaptiveQuadrature<k, dim>::integrate_piece(const Piece         &piece,
                                              std::vector<double> &load)
  {
    const LineRule<k> &rule =
      piece.cut_rule.lines.empty() ? whole_rule : piece.cut_rule;
    const double volume = Utilities::fixed_power<k>(piece.size);
    for (const auto &line : rule.lines)
      {
        PatchLine<k, dim> points(
          patch, piece.corner + piece.size * line.foot, rule.direction);
        for (const auto &[start, length] :
             {std::pair(0., line.cut), std::pair(line.cut, 1 - line.cut)})
          for (unsigned int q = 0; q < gauss.size() && length > 0; ++q)
            {
              const auto [position, normal, measure] = points.move_to(
                piece.corner[rule.direction] +
                piece.size * (start + length * gauss.point(q)[0]));
              points.submit(
                volume * line.weight * length * gauss.weight(q) * measure *
                function.value(
                  data_arguments(position, time, normal, patch.group).data()));
            }
        points.add_to(load);
      }
  }

  template class AdaptiveQuadrature<1, 2>;
  template class AdaptiveQuadrature<2, 2>;
  template class AdaptiveQuadrature<2, 3>;
  template class AdaptiveQuadrature<3, 3>;
} // namespace comoving
