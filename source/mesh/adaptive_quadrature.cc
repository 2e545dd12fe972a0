#include <comoving/base/parallel.h>
#include <comoving/mesh/adaptive_quadrature.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/mpi.h>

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

    /** Near a fold, two cut rules differ by little more than their error, so
     * that weight is taken back, twice over. */
    constexpr double safety_of_cuts = 32;

    /**
     * Bounds that are still infinite on a piece of this size mean a pole. It
     * may be removable, as in sin(x)/x, and if it is not, samples see it.
     */
    constexpr double size_of_piece_with_pole = 1. / 4;

    /** On a piece this small, the shape functions are nearly of low degree. */
    constexpr double size_of_piece_with_few_points = 1. / 8;

    /** Keeps the number even, and loses enough orders to show an error. */
    constexpr unsigned int points_less_when_poorer = 2;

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
    , plain(patches.n_plain_points, tolerance)
    , fine(GaussRule::for_pieces(k, patches.degree, tolerance))
    , poorer(GaussRule::for_pieces(k,
                                   patches.degree,
                                   tolerance,
                                   points_less_when_poorer))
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
    AssertIndexRange(index, patches.size);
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
    const auto        &nodes    = lobatto_points<k>(n - 1);
    for (unsigned int i = 0; i < nodes.size(); ++i)
      lattice.push_back(
        is_whole && !needs_normals ?
          data_arguments<dim>(patch.nodes[i], time, {}, patch.group) :
          arguments_at(piece.corner + piece.size * nodes[i]));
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
    const double       volume   = volume_of(lattice, n, k);
    const auto         value_at = [&](const DataArguments<double> &arguments) {
      const double value = function.unchecked_value(arguments.data());
      return std::isfinite(value) ? value : 0;
    };
    piece.content = volume * std::abs(value_at(lattice[lattice.size() / 2]));

    const DataArguments<Interval> box = box_around(lattice, dim);
    if (piece.size <= size_of_piece_with_few_points)
      piece.poorer_error =
        volume *
        error_density(smoothness.on_box(box.data(), poorer.resolution));
    const Smoothness::Estimate estimate =
      smoothness.on_box(box.data(), (piece.is_plain ? plain : fine).resolution);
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
    std::optional<LineRule<k>> rule = LineRule<k>::cut_by(level, fine.points);
    if (!rule)
      return;
    const LineRule<k> poorer_rule =
      LineRule<k>::cut_by(level, poorer.points).value_or(LineRule<k>());
    const double misplaced =
      std::abs(rule->volume_before_cuts() - poorer_rule.volume_before_cuts());
    piece.error    = error_beside + safety_of_cuts * misplaced * piece.error;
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
        share                = allowed / n_pieces;
        if (error <= allowed)
          return;

        const double threshold = std::max(
          Utilities::MPI::max(worst, communicator) / spread_of_a_round, share);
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
    const LineRule<k>   fine_rule   = LineRule<k>::whole(fine.points);
    const LineRule<k>   poorer_rule = LineRule<k>::whole(poorer.points);
    std::vector<double> load;
    for (const Piece &piece : pieces)
      if (!piece.is_plain)
        {
          select_patch(piece.patch);
          load.assign(patch.nodes.size(), 0);
          if (piece.poorer_error <= share)
            integrate_piece(piece, poorer_rule, poorer.points, load);
          else
            integrate_piece(piece,
                            piece.cut_rule.lines.empty() ? fine_rule :
                                                           piece.cut_rule,
                            fine.points,
                            load);
          add(piece.patch, load);
        }
  }

  template <int k, int dim>
  void
  AdaptiveQuadrature<k, dim>::integrate_piece(const Piece         &piece,
                                              const LineRule<k>   &rule,
                                              const Quadrature<1> &gauss,
                                              std::vector<double> &load)
  {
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
                (patches.is_revolved ? 2 * numbers::PI * position[0] : 1) *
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
