#include <comoving/base/format.h>
#include <comoving/geometry/cells/validity.h>
#include <comoving/geometry/radial/blocks.h>
#include <comoving/geometry/radial/mesher.h>
#include <comoving/numerics/compass_search.h>


namespace comoving
{
  namespace
  {
    void
    require_nesting(const RadialSurface &outer, const RadialSurface &inner)
    {
      // Over the outer radius. The search starts at the spacing of the
      // directions,
      // and ends where the clearance is known to that share.
      constexpr double       least_clearance = 1e-6, first_step = 0.05;
      constexpr unsigned int n_directions = 2000, n_halvings = 10, n_ways = 5;

      const auto clearance = [&](const Tensor<1, 3> &direction) {
        const Tensor<1, 3> x =
          inner.at(direction / direction.norm()) - outer.center;
        return x.norm() > 0 ? 1 - x.norm() / outer.radius(x / x.norm()) : 1;
      };
      Tensor<1, 3> closest, clearest;
      double       least = 2, most = std::numeric_limits<double>::lowest();
      for (const Tensor<1, 3> &direction : even_directions(n_directions))
        {
          const double value = clearance(direction);
          if (value > most)
            std::tie(most, clearest) = std::pair(value, direction);
          if (value < least)
            std::tie(least, closest) = std::pair(value, direction);
        }

      if (most < -least_clearance)
        throw MeshingError::side_by_side();
      least = compass_search(
        clearance, closest, even_directions(n_ways), first_step, n_halvings, 0);
      if (least >= least_clearance)
        return;

      // They cross on the way from there to the clearest place.
      for (unsigned int i = 0; i < 2 * n_halvings && least < 0 && most > 0; ++i)
        {
          Tensor<1, 3> middle = closest / closest.norm() + clearest;
          middle /= middle.norm();
          (clearance(middle) < 0 ? closest : clearest) = middle;
        }
      throw MeshingError(
        FaceKind::moving,
        "The moving boundary touches or crosses the fixed boundary near " +
          brief(inner.at(closest / closest.norm())) +
          ". Keep the two apart, or let them cross at an angle and set the "
          "moving boundary's Domain side.");
    }

    /** Chooses the numbers of cells, in terms of the edges on the outside. */
    class BlockSizer
    {
    public:
      BlockSizer(const CubedSphere &map, const MeshRequest &request)
        : map(map)
        , request(request)
        , survey(map.survey())
      {}

      /** The outer edge length with which the median edge is @p size. */
      double
      spacing_for(const double size) const
      {
        // Measured on a lattice that is cheap, and no finer than the real one.
        constexpr double cheap_cells = 1000;
        const auto       median_at   = [&](const double spacing) {
          return block_cells(map, counts(spacing), 1).median_edge_length();
        };
        const double probe = std::max(size, spacing_for_n_cells(cheap_cells));
        const double first = probe * size / median_at(probe);
        if (n_cells(first) > cheap_cells)
          return first;

        // Few cells come in large steps, so try the neighbours too.
        constexpr double factors[]   = {1, 0.9, 1.1, 0.8, 1.25},
                         good_misfit = 0.1, least_gain = 0.01;
        double best         = first,
               least_misfit = std::numeric_limits<double>::infinity();
        for (const double factor : factors)
          {
            const double misfit =
              std::abs(std::log(median_at(factor * first) / size));
            if (misfit < least_misfit - least_gain)
              std::tie(best, least_misfit) = std::pair(factor * first, misfit);
            if (least_misfit < good_misfit)
              break;
          }
        return best;
      }

      /** The whole mesh is as fine as its tightest bend asks, up to a budget.
       */
      double
      spacing_for_bends() const
      {
        // At the usual cells per turn: a run of a minute or so.
        constexpr double most_cells = 2600;
        return std::max(
          2 * numbers::PI / request.cells_per_turn / survey.max_turn,
          spacing_for_n_cells(
            most_cells *
            std::pow(request.cells_per_turn / usual_cells_per_turn, 3)));
      }

      /** The finest that the size, the bends and the ripples on a moving
       * surface of this @p moving_volume ask for. */
      double
      spacing(const double size, const double moving_volume) const
      {
        double least = spacing_for(size);
        if (request.cells_per_turn > 0)
          least = std::min({least, max_outer_edge * size, spacing_for_bends()});
        return std::min(least,
                        request.least_edge_limit *
                          std::cbrt(map.outer.volume() / moving_volume));
      }

      /** How many edges of unit length go along the three axes together. */
      double
      girth() const
      {
        return survey.counts[0] + survey.counts[1] + survey.counts[2];
      }

      double
      n_cells(const double spacing) const
      {
        std::array<double, 4> n;
        for (unsigned int d = 0; d < 4; ++d)
          n[d] = std::max(survey.counts[d] / spacing, 1.);
        return (map.inner ? 0 : n[0] * n[1] * n[2]) +
               2 * n[3] * (n[0] * n[1] + n[1] * n[2] + n[2] * n[0]);
      }

      BlockIndex
      counts(const double spacing) const
      {
        // Nearly a half, so that round-off does not tip the count of a round
        // shape.
        constexpr double rounding = 0.513;
        BlockIndex       result;
        for (unsigned int d = 0; d < 4; ++d)
          result[d] = std::max(
            std::floor(survey.counts[d] / spacing + rounding), d < 3 ? 2. : 1.);
        return result;
      }

    private:
      double
      spacing_for_n_cells(const double n) const
      {
        // One would do, if no count had its floor.
        constexpr unsigned int n_iterations = 8;
        double                 spacing      = survey.counts[0];
        for (unsigned int i = 0; i < n_iterations; ++i)
          spacing *= std::cbrt(n_cells(spacing) / n);
        return spacing;
      }

      const CubedSphere        &map;
      const MeshRequest        &request;
      const CubedSphere::Survey survey;
    };

    /** The maps of a region: one, or a body and then the shell around it. */
    std::vector<CubedSphere>
    maps_of(const RadialRegion &region,
            const bool          outer_moves,
            const bool          is_graded)
    {
      if (region.inner_phase && outer_moves)
        throw MeshingError(FaceKind::fixed,
                           "With Both sides, this shape must be around the "
                           "moving one. Check their sizes.");
      const RadialSurface &outer = outer_moves ? region.moving : *region.fixed;
      const auto           inner = outer_moves ? region.fixed : region.moving;
      if (inner)
        require_nesting(outer, *inner);
      if (!region.inner_phase)
        return {CubedSphere(outer, inner, is_graded)};
      const CubedSphere body(
        region.moving, std::nullopt, is_graded, outer.box.has_value());
      return {body, body.shell_to(outer, is_graded)};
    }
  } // namespace

  BoundaryShapes<3>
  RadialRegion::shapes() const
  {
    BoundaryShapes<3> result = {
      {FaceKind::moving, moving.scaled(moving_scale).projection()}};
    if (fixed)
      result[FaceKind::fixed] = fixed->projection();
    return result;
  }

  CurvedMesh<3>
  mesh_region(RadialRegion &region, const MeshRequest &request)
  {
    // Of the box around a ball, over the cube root of its volume.
    constexpr double diagonal_of_ball = 2.15;
    // Refined cells see more of a coarse one's bend than its own nodes do.
    constexpr unsigned int least_degree_if_refined = 4;
    // By then the cells are ten times as many, and the rays are to blame.
    constexpr unsigned int max_attempts = 4;
    constexpr double       refinement   = 1.3;

    const double moving_volume = region.moving.volume();
    const double signed_volume =
      moving_volume - (region.fixed ? region.fixed->volume() : 0);
    if (!(moving_volume > 0) || !std::isfinite(signed_volume))
      throw MeshingError(
        FaceKind::moving,
        "A shape's radius is not a positive number in every direction.");
    const bool               outer_moves = signed_volume > 0;
    std::vector<CubedSphere> maps =
      maps_of(region, outer_moves, request.cells_per_turn > 0);

    const double outer_volume = maps.back().outer.volume();
    const double size =
      target_size(request,
                  3,
                  region.inner_phase ? outer_volume : std::abs(signed_volume),
                  diagonal_of_ball * std::cbrt(outer_volume));
    std::vector<BlockSizer> sizers;
    sizers.reserve(maps.size());
    for (const CubedSphere &map : maps)
      sizers.emplace_back(map, request);

    // The spacing is that of the first map's outer surface.
    const auto widening = [&](const BlockSizer &sizer) {
      return sizer.girth() / sizers[0].girth();
    };
    double spacing = std::numeric_limits<double>::infinity();
    if (region.inner_phase && !request.size)
      {
        // A distant rim must not coarsen the moving surface much.
        constexpr double most_stretch = 1.3;
        spacing                       = sizers[0].spacing_for(
          most_stretch *
          target_size(request,
                      3,
                      moving_volume,
                      diagonal_of_ball * std::cbrt(moving_volume)));
      }
    for (const BlockSizer &sizer : sizers)
      spacing =
        std::min(spacing, sizer.spacing(size, moving_volume) / widening(sizer));

    for (unsigned int attempt = 1;; ++attempt, spacing /= refinement)
      {
        double n_cells = 0;
        for (const BlockSizer &sizer : sizers)
          n_cells += sizer.n_cells(spacing * widening(sizer));
        require_memory(request, 3, n_cells);
        const unsigned int n        = n_refinements_for(3, n_cells);
        const auto         cells_of = [&](const unsigned int k) {
          const bool is_body = region.inner_phase ? k == 0 : outer_moves;
          (is_body ? maps[k].outer : *maps[k].inner) =
            region.moving.scaled(region.moving_scale);
          BlockIndex counts = sizers[0].counts(spacing * std::exp2(n));
          counts[3] =
            sizers[k].counts(spacing * widening(sizers[k]) * std::exp2(n))[3];
          return block_cells(
            maps[k],
            counts,
            std::max(request.degree,
                     n + request.level > 0 ? least_degree_if_refined : 1),
            is_body ? FaceKind::fixed : FaceKind::moving,
            is_body ? FaceKind::moving : FaceKind::fixed);
        };
        const auto build = [&] {
          CurvedMesh<3> cells = cells_of(region.inner_phase.value_or(0));
          if (region.inner_phase)
            cells.add_second_phase(cells_of(1 - *region.inner_phase));
          cells.n_refinements = n + request.level;
          return cells;
        };

        CurvedMesh<3> cells = build();
        if (region.moving_volume)
          {
            const Surface<3> faces =
              MeshChart<3>::coarse_mesh(cells, region.shapes())
                .boundary(request.degree, cells.n_refinements)
                .part(FaceKind::moving);
            region.moving_scale *=
              std::cbrt(std::abs(*region.moving_volume /
                                 faces.signed_volume(faces.components()[0])));
            cells = build();
          }

        // The chart is smooth, so finer cells are only closer to it.
        CoarseMesh<3> coarser =
          MeshChart<3>::coarse_mesh(cells, region.shapes());
        coarser.n_refinements      = std::min(cells.n_refinements, 1U);
        const CellQuality<3> worst = worst_cell(coarser, request.degree);
        if (worst.quality > 0)
          return cells;
        if (attempt == max_attempts)
          throw GrazingRaysError(
            FaceKind::moving,
            "No valid cells could be fitted near " + brief(worst.place) +
              ", where the boundary is nearly parallel to the rays from its "
              "center. Move the Center, or build this program with Gmsh.");
      }
  }
} // namespace comoving
