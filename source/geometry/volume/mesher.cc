#include <comoving/base/format.h>
#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/cells/chart.h>
#include <comoving/geometry/cells/mending.h>
#include <comoving/geometry/cells/optimiser.h>
#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/cells/validity.h>
#include <comoving/geometry/volume/even_triangles.h>
#include <comoving/geometry/volume/filling.h>
#include <comoving/geometry/volume/mesher.h>
#include <comoving/geometry/volume/skin_sizes.h>
#include <comoving/numerics/unit_cell.h>

namespace comoving
{
  namespace
  {
    /** Bends @p straight cells onto the patches, each of which is shifted out
     * of the first phase by its @p offset. */
    CurvedMesh<3>
    bent_onto(const Skin                &skin,
              const std::vector<double> &offsets,
              CurvedMesh<3>              straight,
              const unsigned int         degree)
    {
      std::vector<Projection<3>> shapes;
      for (std::size_t k = 0; k < offsets.size(); ++k)
        shapes.emplace_back([&patch = skin.patches[k],
                             offset = offsets[k]](const Point<3> &point) {
          const auto [foot, normal] = patch.foot(point);
          return offset == 0 ? foot : foot + offset * normal;
        });
      const MeshChart<3>::ShapeOfFace shape_of = [&](const BoundaryFace &face) {
        return &shapes[face.tag.group];
      };
      MeshChart<3>::put_vertices_on_shapes(straight, shape_of);
      const MeshChart<3> chart(straight, shape_of);

      CurvedMesh<3> bent;
      bent.degree                        = degree;
      bent.vertices                      = straight.vertices;
      bent.boundary_faces                = straight.boundary_faces;
      const std::vector<Point<3>> &nodes = lobatto_points<3>(degree);
      std::vector<Point<3>>        places(nodes.size());
      for (unsigned int cell = 0; cell < straight.cells.size(); ++cell)
        {
          std::vector<Tensor<1, 3>> bend;
          if (!chart.is_straight(cell))
            {
              chart(cell, nodes, places);
              for (std::size_t i = 0; i < nodes.size(); ++i)
                bend.push_back(places[i] -
                               straight.straight_position(cell, nodes[i]));
            }
          bent.add_cell(straight.cells[cell], bend);
        }
      return bent;
    }

    /** Adds to the @p offsets what gives each part of the first phase's
     * boundary its volume. */
    void
    correct_volumes(const Skin          &skin,
                    const CurvedMesh<3> &cells,
                    const unsigned int   degree,
                    const unsigned int   n_refinements,
                    std::vector<double> &offsets)
    {
      const TaggedSurface<3> boundary =
        MeshChart<3>::coarse_mesh(cells).boundary(degree, n_refinements);
      for (const std::vector<unsigned int> &faces : boundary.components())
        {
          std::set<unsigned int> patches;
          double                 area = 0;
          for (const unsigned int f : faces)
            if (skin.patches[boundary.groups[f]].volume)
              {
                patches.insert(boundary.groups[f]);
                area +=
                  boundary.evaluate(f, unit_center<2>()).area_vector().norm();
              }
          for (const unsigned int k : patches)
            offsets[k] +=
              (*skin.patches[k].volume - boundary.signed_volume(faces)) / area;
        }
    }

    CellQuality<3>
    worst_of(const CurvedMesh<3> &cells, const unsigned int degree)
    {
      std::vector<bool> is_straight;
      for (unsigned int cell = 0; cell < cells.cells.size(); ++cell)
        is_straight.push_back(!cells.is_bent(cell));
      const auto all =
        cell_qualities(MeshChart<3>::coarse_mesh(cells), degree, is_straight);
      return *std::min_element(
        all.begin(), all.end(), [](const auto &a, const auto &b) {
          return a.quality < b.quality;
        });
    }

    /** Returns the worst cell that is left. */
    CellQuality<3>
    improve(CurvedMesh<3> &cells, const unsigned int degree)
    {
      mend_cells(cells, {}, degree);
      const CellQuality<3> mended = worst_of(cells, degree);

      // Smoothing looks only at the corners.
      const std::vector<Point<3>> vertices = cells.vertices;
      Optimiser<3>(cells, {}, degree, Optimiser<3>::Task::smooth).smooth();
      const CellQuality<3> smoothed = worst_of(cells, degree);
      if (smoothed.quality > mended.quality)
        return smoothed;
      cells.vertices = vertices;
      return mended;
    }

    std::pair<CurvedMesh<3>, CellQuality<3>>
    cells_for(const Skin        &skin,
              const MeshRequest &request,
              const unsigned int n_refinements)
    {
      // Refined cells see more of a coarse one's bend than its own nodes do.
      constexpr unsigned int least_degree_if_refined = 4;
      const unsigned int     degree                  = std::max(
        request.degree, n_refinements > 0 ? least_degree_if_refined : 1);

      std::vector<double> offsets(skin.patches.size());
      CurvedMesh<3>       all;
      CellQuality<3>      worst{1, {}};
      for (unsigned int phase = 0; phase < (skin.has_both_sides ? 2 : 1);
           ++phase)
        {
          const CurvedMesh<3> straight = straight_cells_in(skin, phase);
          CurvedMesh<3> cells = bent_onto(skin, offsets, straight, degree);

          // The areas are rough, so each round gains two or three digits.
          const unsigned int n_rounds = request.degree > 2 ? 1 : 2;
          for (unsigned int round = 0;
               round < n_rounds && phase == 0 && skin.patches[0].volume;
               ++round)
            {
              correct_volumes(
                skin, cells, request.degree, n_refinements, offsets);
              cells = bent_onto(skin, offsets, straight, degree);
            }
          if (const CellQuality<3> own = improve(cells, degree);
              !(own.quality > worst.quality))
            worst = own;
          for (BoundaryFace &face : cells.boundary_faces)
            face.tag = skin.patches[face.tag.group].tag;
          if (phase == 0)
            all = std::move(cells);
          else
            all.add_second_phase(cells);
        }
      all.n_refinements = n_refinements;
      return {std::move(all), worst};
    }

    /** Of both phases, and the diagonal of the box around them. */
    std::pair<double, double>
    volume_and_diameter(const Skin &skin)
    {
      double volume = 0;
      Box<3> box;
      for (const Skin::Triangle &triangle : skin.triangles)
        {
          box.include(skin.middle(triangle));
          if (!skin.has_both_sides || !skin.patches[triangle.patch].tag.moves())
            volume += (skin.middle(triangle) - skin.points[0]) *
                      skin.area_vector(triangle) / 6;
        }
      return {std::abs(volume), box.diagonal()};
    }
  } // namespace

  CurvedMesh<3>
  mesh_volume(const Skin &skin, const MeshRequest &request)
  {
    // Each of these takes seconds, and the next has other triangles where the
    // last was poor.
    constexpr unsigned int max_attempts = 3;
    constexpr double       good_quality = 0.1, shortening = 0.75,
                     cells_per_triangle = 8;

    const auto [volume, diameter] = volume_and_diameter(skin);
    const double size             = target_size(request, 3, volume, diameter);
    const double n_cells          = volume / std::pow(size, 3);
    require_memory(request, 3, n_cells);
    const unsigned int n_refinements = n_refinements_for(3, n_cells);
    GradedSizes<3>     sizes =
      triangle_sizes(skin, request, size, std::exp2(n_refinements));

    std::pair<CurvedMesh<3>, CellQuality<3>> best{
      {}, {-std::numeric_limits<double>::infinity(), {}}};
    Skin even = skin;
    for (unsigned int attempt = 1;
         attempt <= max_attempts && best.second.quality < good_quality;
         ++attempt)
      {
        try
          {
            even = with_even_triangles(even, sizes);
            require_memory(request,
                           3,
                           cells_per_triangle * even.triangles.size() *
                             std::pow(8., n_refinements));
            auto own = cells_for(even, request, n_refinements + request.level);
            sizes.add(
              {{own.second.place, shortening * sizes(own.second.place)}});
            if (own.second.quality > best.second.quality)
              best = std::move(own);
          }
        catch (const MeshingError &)
          {
            if (attempt == max_attempts && !(best.second.quality > 0))
              throw;
          }
      }
    if (!(best.second.quality > 0))
      throw MeshingError(FaceKind::moving,
                         "No valid cells could be fitted near " +
                           brief(best.second.place) +
                           ". The boundary has a crease or a very narrow gap "
                           "there: round it off or widen it.");
    return std::move(best.first);
  }
} // namespace comoving
