#include <comoving/base/format.h>
#include <comoving/geometry/cells/optimiser.h>
#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/cells/validity.h>
#include <comoving/geometry/planar/boundary_edges.h>
#include <comoving/geometry/planar/mesher.h>
#include <comoving/geometry/planar/quadrilaterals.h>

#include <map>
#include <set>

namespace comoving
{
  namespace
  {
    /**
     * Lays triangles over pairs of boundary edges, and cuts them into
     * quadrilaterals. The triangles see the region at unit size and rounded,
     * so that round-off, and thus the user's units, cannot tip their choices.
     */
    class RegionMesher
    {
    public:
      RegionMesher(const std::vector<Region> &phases,
                   const MeshRequest         &request,
                   const Triangulator         triangulator,
                   const unsigned int         n_refinements)
        : phases(phases)
        , request(request)
        , triangulator(triangulator)
        , n_refinements(n_refinements)
      {}

      /** Refines around poor cells for as long as that helps. */
      CurvedMesh<2>
      mesh(const double coarse_size) const
      {
        // The worst cell may be in a sharp corner, and beyond help.
        constexpr double least_gain = 1.1;
        // Trouble that spreads as the cells shrink is not cured that way.
        constexpr unsigned int max_attempts = 12, spare_edges = 5000,
                               most_growth = 4;

        const auto sizes_in = [&](const Region &region) {
          return graded_sizes(
            region, request, coarse_size, std::exp2(n_refinements));
        };
        SizeField sizes = sizes_in(phases[0]);
        if (phases.size() > 1)
          sizes.add(sizes_in(phases[1]));

        CurvedMesh<2> best;
        double        best_quality = 0;
        Point<2>      trouble;
        std::size_t   n_first_edges = 0;
        for (unsigned int attempt = 0; attempt < max_attempts; ++attempt)
          {
            const auto edges = divide_boundary(
              phases, sizes, coarse_size, n_refinements, request);
            std::vector<SizeField::Demand> demands;
            if (auto cells = fill_phases(edges, sizes, demands))
              {
                const double quality = inspect(*cells, sizes, demands);
                const bool   has_stalled =
                  best_quality > 0 && quality < least_gain * best_quality;
                if (quality > least_gain * best_quality)
                  {
                    best         = std::move(*cells);
                    best_quality = quality;
                  }
                if (demands.empty() || has_stalled)
                  break;
              }
            if (!demands.empty())
              trouble = demands[0].place;
            sizes.add(demands);

            if (attempt == 0)
              n_first_edges = edges[0].size();
            if (edges[0].size() > spare_edges + most_growth * n_first_edges)
              break;
          }

        if (best_quality == 0)
          throw MeshingError(FaceKind::moving,
                             "No valid cells could be fitted near " +
                               brief(trouble) +
                               ". The boundary has a cusp or a very narrow gap "
                               "there: round it off or widen it.");
        return best;
      }

    private:
      std::optional<CurvedMesh<2>>
      fill_phases(const std::vector<std::vector<BoundaryEdge>> &edges,
                  const SizeField                              &sizes,
                  std::vector<SizeField::Demand>               &demands) const
      {
        auto cells = fill(phases[0], edges[0], sizes, demands);
        if (!cells || phases.size() == 1)
          return cells;
        const auto second = fill(phases[1], edges[1], sizes, demands);
        if (!second)
          return {};
        cells->add_second_phase(*second);
        return cells;
      }

      static Polygons
      polygons_of(const Region &region, const std::vector<BoundaryEdge> &edges)
      {
        // Far above round-off, and below the shortest edge.
        constexpr int n_bits = 28;

        Polygons                                          polygons;
        std::map<unsigned int, std::vector<unsigned int>> parts;
        for (unsigned int e = 0; e < edges.size(); e += 2)
          {
            Point<2> &point = polygons.points.emplace_back(
              (edges[e].start() - region.center) / region.diameter);
            for (unsigned int d = 0; d < 2; ++d)
              point[d] =
                std::ldexp(std::round(std::ldexp(point[d], n_bits)), -n_bits);
            polygons.next.push_back(edges[e + 1].next / 2);

            const unsigned int outline = edges[e].outline;
            if (e == 0 || outline != edges[e - 1].outline)
              {
                const unsigned int outer = region.outer_outline[outline];
                auto              &part  = parts[outer];
                part.insert(outer == outline ? part.begin() : part.end(),
                            e / 2);
              }
          }
        for (const auto &part : parts)
          polygons.parts.push_back(part.second);
        return polygons;
      }

      /** Cells inside the edges, or else @p demands that may bring them. */
      std::optional<CurvedMesh<2>>
      fill(const Region                    &region,
           const std::vector<BoundaryEdge> &edges,
           const SizeField                 &sizes,
           std::vector<SizeField::Demand>  &demands) const
      {
        const auto in_region = [&](const Point<2> &point) {
          return region.center + region.diameter * point;
        };
        const SizeFunction size = [&](const Point<2> &point) {
          const double exact = 2 * sizes(in_region(point)) / region.diameter;
          constexpr double steps_per_doubling = 512;
          return std::exp2(std::round(steps_per_doubling * std::log2(exact)) /
                           steps_per_doubling);
        };

        const Polygons polygons = polygons_of(region, edges);
        Triangles      triangles;
#ifdef COMOVING_WITH_GMSH
        if (triangulator == Triangulator::best)
          triangles = frontal_triangles(polygons, size);
#endif
        if (!fill_exactly(triangles, polygons))
          {
            triangles = quadtree_triangles(polygons, size);
            if (!fill_exactly(triangles, polygons))
              {
                demands = missing_sides(triangles, edges);
                return {};
              }
          }

        // One cell fits a fixed corner well if that turns by more than this.
        constexpr double  turn_for_one_cell = degrees(55);
        std::vector<bool> needs_two_cells;
        for (unsigned int e = 0; e < edges.size(); e += 2)
          needs_two_cells.push_back(edges[e].tag.moves() ||
                                    edges[e].turn.value_or(0) <
                                      turn_for_one_cell);
        CurvedMesh<2> cells =
          make_quadrilaterals(std::move(triangles), polygons, needs_two_cells);
        cells.n_refinements = n_refinements;
        require_memory(request, 2, cells.n_fine_cells());
        cells.n_refinements += request.level;


        for (unsigned int v = 0; v < cells.vertices.size(); ++v)
          cells.vertices[v] =
            v < edges.size() ? edges[v].start() : in_region(cells.vertices[v]);
        orient_and_find_boundary(cells);
        for (BoundaryFace &face : cells.boundary_faces)
          {
            const BoundaryEdge &edge = edges[cells.face_vertices(face)[0]];
            AssertDimension(edge.next, cells.face_vertices(face)[1]);
            face.tag = edge.tag;
            cells.traced_edges.push_back(edge.shape);
          }
        Optimiser<2>(cells, {}, request.degree, Optimiser<2>::Task::smooth)
          .smooth();


        return cells;
      }

      static std::vector<SizeField::Demand>
      missing_sides(const Triangles                 &triangles,
                    const std::vector<BoundaryEdge> &edges)
      {
        std::set<std::pair<unsigned int, unsigned int>> present;
        for (const auto &cell : triangles.cells)
          for (unsigned int k = 0; k < 3; ++k)
            present.emplace(cell[k], cell[(k + 1) % 3]);

        std::vector<SizeField::Demand> demands;
        for (unsigned int e = 0; e < edges.size(); e += 2)
          if (present.count({e / 2, edges[e + 1].next / 2}) == 0)
            demands.push_back(
              {edges[e].end(), edges[e].start().distance(edges[e].end()) / 2});
        return demands;
      }

      /** The lowest quality, and demands for smaller cells where it is poor. */
      double
      inspect(const CurvedMesh<2>            &cells,
              const SizeField                &sizes,
              std::vector<SizeField::Demand> &demands) const
      {
        // About half the size is sure to give other cells there.
        constexpr double poor_quality = 0.3, shortening = 0.55;

        std::vector<bool> is_straight(cells.cells.size(), true);
        for (const BoundaryFace &face : cells.boundary_faces)
          is_straight[face.cell] = false;

        double lowest = 1;
        for (const auto &[quality, place] : cell_qualities(
               MeshChart<2>::coarse_mesh(cells), request.degree, is_straight))
          {
            lowest = std::min(lowest, quality);
            if (quality < poor_quality)
              demands.push_back({place, shortening * sizes(place)});
          }
        return lowest;
      }

      const std::vector<Region> &phases;
      const MeshRequest         &request;
      const Triangulator         triangulator;
      const unsigned int         n_refinements;
    };
  } // namespace

  CurvedMesh<2>
  mesh_region(const Region      &region,
              const MeshRequest &request,
              const Triangulator triangulator)
  {
    return mesh_phases({region}, request, triangulator);
  }

  CurvedMesh<2>
  mesh_phases(const std::vector<Region> &phases,
              const MeshRequest         &request,
              const Triangulator         triangulator)
  {
    double area = 0, diameter = 0;
    for (const Region &region : phases)
      {
        area += region.area;
        diameter = std::max(diameter, region.diameter);
      }
    const double size = target_size(request, 2, area, diameter);
    const double n_cells =
      std::max(area / (size * size), cells_per_edge * request.cells_per_turn);
    require_memory(request, 2, n_cells);
    const unsigned int n_refinements = n_refinements_for(2, n_cells);
    const RegionMesher mesher(phases, request, triangulator, n_refinements);

    // Even the coarsest mesh must go around the region in several steps.
    constexpr double least_cells_across = 4.7;
    const double     wanted =
      std::min(size * std::exp2(n_refinements), diameter / least_cells_across);
    CurvedMesh<2> best = mesher.mesh(wanted);
    if (request.cells_per_turn > 0)
      return best;

    // Cutting triangles gives shorter edges than cutting squares, and a uniform
    // mesh promises its median edge within twice this misfit.
    constexpr double good_misfit = 0.15, least_gain = 0.01, most_stretch = 1.35;
    constexpr unsigned int max_tries = 3;
    const auto             misfit    = [&](const CurvedMesh<2> &mesh) {
      return std::log(mesh.median_edge_length() / wanted);
    };
    double tried = wanted, last = misfit(best);
    for (unsigned int i = 0;
         i < max_tries && std::abs(misfit(best)) > good_misfit;
         ++i)
      {
        if (tried == most_stretch * wanted && last < 0)
          break;
        tried = std::min(tried * std::exp(-last), most_stretch * wanted);
        CurvedMesh<2> other = mesher.mesh(tried);
        last                = misfit(other);
        if (std::abs(last) < std::abs(misfit(best)) - least_gain)
          best = std::move(other);
      }
    return best;
  }
} // namespace comoving
