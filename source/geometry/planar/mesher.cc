#include <comoving/base/format.h>
#include <comoving/geometry/planar/mesher.h>
#include <comoving/geometry/validity.h>

#include <map>
#include <set>

namespace comoving
{
  namespace
  {
    double
    median_edge_length(const CoarseMesh<2> &mesh)
    {
      std::vector<double> lengths;
      for (const auto &cell : mesh.cells)
        for (const auto &[a, b] : {std::pair(0, 1), {2, 3}, {0, 2}, {1, 3}})
          lengths.push_back(
            mesh.vertices[cell[a]].distance(mesh.vertices[cell[b]]));
      const auto middle = lengths.begin() + lengths.size() / 2;
      std::nth_element(lengths.begin(), middle, lengths.end());
      return *middle;
    }

    /**
     * Lays triangles over pairs of boundary edges, and cuts them into
     * quadrilaterals. The triangles see the region at unit size and rounded,
     * so that round-off, and thus the user's units, cannot tip their choices.
     */
    class RegionMesher
    {
    public:
      RegionMesher(const Region      &region,
                   const MeshRequest &request,
                   const Triangulator triangulator,
                   const unsigned int n_refinements)
        : region(region)
        , request(request)
        , triangulator(triangulator)
        , n_refinements(n_refinements)
      {}

      /** Refines around poor cells for as long as that helps. */
      PlanarMesh
      mesh(const double coarse_size) const
      {
        SizeField sizes =
          graded_sizes(region, request, coarse_size, std::exp2(n_refinements));

        PlanarMesh  best;
        double      best_quality = 0;
        Point<2>    trouble;
        std::size_t n_first_edges = 0;
        for (unsigned int attempt = 0; attempt < 12; ++attempt)
          {
            const auto edges = divide_boundary(
              region, sizes, coarse_size, n_refinements, request);
            std::vector<SizeField::Demand> demands;
            if (const auto cells = fill(edges, sizes, demands))
              {
                require_memory(request,
                               2,
                               cells->cells.size() *
                                 std::pow(4., n_refinements));
                PlanarMesh candidate(
                  *cells, edges, n_refinements + request.level);
                const double quality =
                  inspect(candidate.curved(), sizes, demands);

                // The worst cell may be in a sharp corner, and beyond help.
                const bool has_stalled =
                  best_quality > 0 && quality < 1.1 * best_quality;
                if (quality > 1.1 * best_quality)
                  {
                    best         = std::move(candidate);
                    best_quality = quality;
                  }
                if (demands.empty() || has_stalled)
                  break;
              }
            if (!demands.empty())
              trouble = demands[0].place;
            sizes.add(demands);

            // Trouble that spreads as the cells shrink is not cured that way.
            if (attempt == 0)
              n_first_edges = edges.size();
            if (edges.size() > 5000 + 4 * n_first_edges)
              break;
          }

        if (best_quality == 0)
          throw MeshingError(MeshingError::Culprit::moving_boundary,
                             "No valid cells could be fitted near " +
                               brief(trouble) +
                               ". The boundary has a cusp or a very narrow gap "
                               "there: round it off or widen it.");
        return best;
      }

    private:
      Polygons
      polygons_of(const std::vector<BoundaryEdge> &edges) const
      {
        Polygons                                          polygons;
        std::map<unsigned int, std::vector<unsigned int>> parts;
        for (unsigned int e = 0; e < edges.size(); e += 2)
          {
            Point<2> &point = polygons.points.emplace_back(
              (edges[e].shape(0) - region.center) / region.diameter);
            for (unsigned int d = 0; d < 2; ++d)
              point[d] = std::ldexp(std::round(std::ldexp(point[d], 28)), -28);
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
      std::optional<Quadrilaterals>
      fill(const std::vector<BoundaryEdge> &edges,
           const SizeField                 &sizes,
           std::vector<SizeField::Demand>  &demands) const
      {
        const auto in_region = [&](const Point<2> &point) {
          return region.center + region.diameter * point;
        };
        const SizeFunction size = [&](const Point<2> &point) {
          const double exact = 2 * sizes(in_region(point)) / region.diameter;
          return std::exp2(std::round(512 * std::log2(exact)) / 512);
        };

        const Polygons polygons = polygons_of(edges);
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

        std::vector<bool> needs_two_cells;
        for (unsigned int e = 0; e < edges.size(); e += 2)
          needs_two_cells.push_back(edges[e].is_moving ||
                                    edges[e].turn.value_or(0) < degrees(55));
        Quadrilaterals result =
          make_quadrilaterals(std::move(triangles), polygons, needs_two_cells);
        for (Point<2> &point : result.points)
          point = in_region(point);

        std::vector<EdgeTangents> tangents;
        for (unsigned int e = 0; e < edges.size(); ++e)
          {
            const CurvedEdge &shape = edges[e].shape;
            result.points[e]        = shape(0);
            tangents.push_back({edges[e].next,
                                20 * (shape(0.05) - shape(0)),
                                20 * (shape(0.95) - shape(1))});
          }
        smooth(result, tangents);
        return result;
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
              {edges[e].shape(1),
               edges[e].shape(0).distance(edges[e].shape(1)) / 2});
        return demands;
      }

      /** The lowest quality, and demands for smaller cells where it is poor. */
      double
      inspect(const CoarseMesh<2>            &mesh,
              const SizeField                &sizes,
              std::vector<SizeField::Demand> &demands) const
      {
        std::vector<bool> is_curved(mesh.cells.size(), false);
        for (const BoundaryFace &face : mesh.boundary_faces)
          is_curved[face.cell] = true;

        // A straight cell is worst at a corner, however it is refined.
        CoarseMesh<2> unrefined = mesh;
        unrefined.n_refinements = 0;

        double lowest = 1;
        for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
          {
            const CellQuality<2> worst =
              is_curved[cell] ? cell_quality(mesh, cell, request.degree) :
                                cell_quality(unrefined, cell, 1);
            lowest = std::min(lowest, worst.quality);
            if (worst.quality < 0.3)
              demands.push_back({worst.place, 0.55 * sizes(worst.place)});
          }
        return lowest;
      }

      const Region      &region;
      const MeshRequest &request;
      const Triangulator triangulator;
      const unsigned int n_refinements;
    };
  } // namespace

  PlanarMesh
  mesh_region(const Region      &region,
              const MeshRequest &request,
              const Triangulator triangulator)
  {
    const double size = target_size(request, 2, region.area, region.diameter);
    const double n_cells = region.area / (size * size);
    require_memory(request, 2, n_cells);
    require_memory(request, 2, 3 * request.cells_per_turn);

    const unsigned int n_refinements =
      n_refinements_for(2, std::max(n_cells, 3 * request.cells_per_turn));
    const RegionMesher mesher(region, request, triangulator, n_refinements);

    // Even the coarsest mesh must go around the region in several steps.
    const double largest = region.diameter / 4.7;
    const double wanted  = std::min(size * std::exp2(n_refinements), largest);
    PlanarMesh   best    = mesher.mesh(wanted);

    // Cutting triangles gives shorter edges than cutting squares.
    if (request.cells_per_turn == 0)
      {
        const auto misfit = [&](const PlanarMesh &mesh) {
          return std::log(median_edge_length(mesh.straight) / wanted);
        };
        const double longest = 1.35 * wanted;
        double       tried = wanted, last = misfit(best);
        for (unsigned int i = 0; i < 3 && std::abs(misfit(best)) > 0.15; ++i)
          {
            if (tried == longest && last < 0)
              break;
            tried            = std::min(tried * std::exp(-last), longest);
            PlanarMesh other = mesher.mesh(tried);
            last             = misfit(other);
            if (std::abs(last) < std::abs(misfit(best)) - 0.01)
              best = std::move(other);
          }
      }
    return best;
  }
} // namespace comoving
