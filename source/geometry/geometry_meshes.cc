#include <comoving/base/parallel.h>
#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/geometry.h>
#include <comoving/geometry/meshing_guards.h>
#include <comoving/geometry/planar/mesher.h>
#include <comoving/geometry/radial/mesher.h>
#include <comoving/geometry/resolution.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/geometry/shapes/wall_curves.h>
#include <comoving/geometry/surgery/wet_wall.h>
#include <comoving/geometry/true_wall.h>
#include <comoving/geometry/volume/skins.h>
#include <comoving/numerics/lagrange_basis.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

// How a Geometry makes its first mesh and the later ones.
namespace comoving
{
  namespace
  {
    /** The loops of a @p boundary that have @p moving faces, or those that have
     * none. */
    std::vector<Curve>
    loops_with(const TaggedSurface<2> &boundary, const bool moving)
    {
      std::vector<Curve> loops;
      for (const Curve &loop : as_curves(boundary))
        if (loop.has(FaceKind::moving) == moving)
          loops.push_back(loop);
      return loops;
    }
  } // namespace

  template <int dim>
  MeshRequest
  Geometry<dim>::request_for(const Fineness        &fineness,
                             const EdgeLimits<dim> &limits) const
  {
    MeshRequest result = wishes;
    result.level       = fineness.level;
    if (fineness.degree > 0)
      result.degree = fineness.degree;
    if (result.size)
      *result.size *= fineness.named_scale;
    result.cells_per_turn /= section.is_default("Cells per turn") ?
                               fineness.auto_scale :
                               fineness.named_scale;
    result.auto_scale   = fineness.auto_scale;
    result.growth       = fineness.growth;
    result.corner_depth = fineness.corner_depth;
    result.floor_scale  = fineness.floor_scale;

    if constexpr (dim == 2)
      result.edge_limits = limits;
    for (const EdgeLimit<dim> &limit : limits)
      result.least_edge_limit = std::min(result.least_edge_limit, limit.length);
    return result;
  }

  template <int dim>
  CoarseMesh<dim>
  Geometry<dim>::planar_mesh(
    [[maybe_unused]] const std::vector<Boundaries> &phases,
    [[maybe_unused]] const MeshRequest             &request,
    [[maybe_unused]] const MeshingGuard            &guard) const
  {
    CoarseMesh<dim> result;
    if constexpr (dim == 2)
      {
        // Rank 0 alone searches for cells, as unlike processors could differ.
        CurvedMesh<2> cells;
        on_root(communicator, [&] {
          guard([&] {
            std::vector<Region> regions;
            for (const Boundaries &boundaries : phases)
              {
                std::vector<Curve> loops;
                for (const auto &entry : boundaries)
                  loops.insert(
                    loops.begin(), entry.second.begin(), entry.second.end());
                regions.emplace_back(loops, wall_data).is_axisymmetric =
                  around.is_axisymmetric;
              }
            direct_edges(cells = mesh_phases(regions, request));
          });
        });
        result = MeshChart<2>::coarse_mesh(
          Utilities::MPI::broadcast(communicator, cells));
      }
    result.surroundings = around;
    return result;
  }

  template <int dim>
  CoarseMesh<dim>
  Geometry<dim>::spatial_mesh([[maybe_unused]] const SpatialDomain &domain,
                              [[maybe_unused]] const MeshRequest   &request,
                              [[maybe_unused]] const MeshingGuard  &guard) const
  {
    CoarseMesh<dim> result;
    if constexpr (dim == 3)
      {
        const SpatialDomain::Result found =
          domain.mesh(request, guard, communicator);
        result = found.mesh;
        // The search of a shape that is no star repeats the first one's doubts.
        notes = {!found.is_star,
                 found.is_star || doubts.empty() ? found.doubt : ""};
      }
    result.surroundings = around;
    return result;
  }

  template <int dim>
  SpatialDomain
  Geometry<dim>::domain_between(
    [[maybe_unused]] const Surface<dim>              &moving,
    [[maybe_unused]] const std::vector<Surface<dim>> &fixed) const
  {
    SpatialDomain domain;
    if constexpr (dim == 3)
      {
        domain.skin = [this, &moving, &fixed](std::string & /*doubt*/) {
          const TaggedSurface<3> all_fixed(
            fixed.front(), fixed.size() > 1 ? fixed.back() : Surface<3>());
          if (!around.wall && !closed_wall && all_fixed.n_faces() > 0)
            {
              const Projection<3> shape = fixed_shape != nullptr ?
                                            fixed_shape->projection() :
                                            Projection<3>();
              const Surface<3>    faces =
                file_mesh ? file_mesh->boundary(max_degree, 0, std::nullopt)
                              .part(FaceKind::fixed) :
                               Surface<3>(all_fixed);
              closed_wall =
                std::make_shared<const Wall<3>>(sheets_of(faces, shape),
                                                false,
                                                shape,
                                                WallFunction<3>(),
                                                faces.diameter());
            }
          return skin_of(
            moving, fixed, around.wall ? around.wall : closed_wall);
        };

        const auto star = as_radial_surface(moving);
        domain.no_star  = "The moving boundary is not star-shaped, has several "
                          "parts, or ends on a wall.";
        const bool has_two_walls =
          fixed.size() > 1 && fixed[0].n_faces() > 0 && fixed[1].n_faces() > 0;
        if (!star || has_two_walls)
          return domain;

        // Going back to the shape or the file each time keeps the fixed
        // boundary from drifting.
        RadialRegion region{
          *star, {}, moving.signed_volume(moving.components()[0])};
        for (unsigned int phase = 0; phase < fixed.size(); ++phase)
          if (fixed[phase].n_faces() == 0 && fixed.size() > 1)
            region.inner_phase = phase;
          else if (fixed[phase].n_faces() > 0)
            {
              if (auto &of_file = fixed_boundaries_of_file[phase];
                  file_mesh && !of_file)
                of_file =
                  as_radial_surface(file_mesh->boundary(max_degree, 0, phase)
                                      .part(FaceKind::fixed));
              region.fixed =
                file_mesh ? fixed_boundaries_of_file[phase] : first_space.wall;
              if (!region.fixed)
                {
                  domain.no_star = "The fixed boundary is not star-shaped, or "
                                   "has several parts.";
                  return domain;
                }
            }
        domain.star = std::move(region);
        domain.no_star.clear();
      }
    return domain;
  }

  template <int dim>
  CoarseMesh<dim>
  Geometry<dim>::initial_mesh(const Fineness        &fineness,
                              const EdgeLimits<dim> &limits) const
  {
    const MeshRequest  request = request_for(fineness, limits);
    const MeshingGuard guard   = [&](const auto &work) {
      blaming_input(section, work);
    };
    if (!file_mesh)
      return dim == 2 ? planar_mesh(first_boundaries, request, guard) :
                        spatial_mesh(first_space, request, guard);

    guard([&] { require_memory(request, dim, file_mesh->n_fine_cells()); });
    notes                  = {};
    CoarseMesh<dim> result = *file_mesh;
    result.n_refinements += fineness.level;
    return result;
  }

  template <int dim>
  double
  Geometry<dim>::mesh_size(const Surface<dim> &moving,
                           const Surface<dim> &fixed) const
  {
    return target_size(wishes, moving, fixed, communicator);
  }

  template <int dim>
  double
  Geometry<dim>::underresolution(const Surface<dim> &moving,
                                 const Surface<dim> &fixed,
                                 const Fineness     &fineness) const
  {
    const MeshRequest request = request_for(fineness, {});
    return worst_edge_ratio(request,
                            target_size(request, moving, fixed, communicator),
                            moving,
                            communicator);
  }

  template <int dim>
  auto
  Geometry<dim>::boundaries_between([[maybe_unused]] const Surface<dim> &moving,
                                    [[maybe_unused]] const Surface<dim> &fixed,
                                    const unsigned int phase) const
    -> Boundaries
  {
    // Going back to the shape or the file each time keeps the fixed boundary
    // from drifting.
    Boundaries boundaries = first_boundaries[phase];
    if constexpr (dim == 2)
      {
        Surface<2> joining = fixed;
        if (keeps_wall)
          {
            const WetWall wet(moving, around.wall.get());
            boundaries[FaceKind::fixed] = wet.closed_curves();
            if (fixed.n_faces() == 0)
              joining = wet.joining_faces(moving.degree);
          }
        else if (file_mesh && fixed.n_faces() > 0)
          {
            auto &of_file = fixed_boundaries_of_file[phase];
            if (!of_file)
              of_file =
                loops_with(file_mesh->boundary(max_degree, 0, phase), false);
            boundaries[FaceKind::fixed] = *of_file;
          }

        const bool has_ends = !rim_vertices(moving).empty();
        boundaries[FaceKind::moving] =
          loops_with({moving, has_ends ? joining : Surface<2>()}, true);
        if (has_ends && around.wall)
          for (Curve &loop : boundaries[FaceKind::moving])
            loop = with_true_wall(loop, around.wall);
      }
    return boundaries;
  }

  template <int dim>
  CoarseMesh<dim>
  Geometry<dim>::remesh(const Surface<dim>    &moving,
                        const Surface<dim>    &fixed,
                        const double           tolerance,
                        const Fineness        &fineness,
                        const EdgeLimits<dim> &limits,
                        const Surface<dim>    &second_fixed) const
  {
    Assert(tolerance > 0, ExcMessage("The tolerance must be positive."));
    MeshRequest request = request_for(fineness, limits);
    request.tolerance   = tolerance;

    std::vector<Surface<dim>> walls = {fixed};
    if (request.has_both_sides)
      walls.push_back(second_fixed);

    std::vector<Boundaries> phases;
    SpatialDomain           space;
    collectively(communicator, [&] {
      failing_softly([&] {
        if (dim == 3)
          space = domain_between(moving, walls);
        else
          for (unsigned int phase = 0; phase < walls.size(); ++phase)
            phases.push_back(boundaries_between(
              phase == 0 ? moving : reversed(moving), walls[phase], phase));
      });
    });
    return dim == 2 ? planar_mesh(phases, request, failing_softly) :
                      spatial_mesh(space, request, failing_softly);
  }

  template CoarseMesh<2>
  Geometry<2>::initial_mesh(const Fineness &, const EdgeLimits<2> &) const;
  template double
  Geometry<2>::mesh_size(const Surface<2> &, const Surface<2> &) const;
  template double
  Geometry<2>::underresolution(const Surface<2> &,
                               const Surface<2> &,
                               const Fineness &) const;
  template CoarseMesh<2>
  Geometry<2>::remesh(const Surface<2> &,
                      const Surface<2> &,
                      double,
                      const Fineness &,
                      const EdgeLimits<2> &,
                      const Surface<2> &) const;
  template CoarseMesh<3>
  Geometry<3>::initial_mesh(const Fineness &, const EdgeLimits<3> &) const;
  template double
  Geometry<3>::mesh_size(const Surface<3> &, const Surface<3> &) const;
  template double
  Geometry<3>::underresolution(const Surface<3> &,
                               const Surface<3> &,
                               const Fineness &) const;
  template CoarseMesh<3>
  Geometry<3>::remesh(const Surface<3> &,
                      const Surface<3> &,
                      double,
                      const Fineness &,
                      const EdgeLimits<3> &,
                      const Surface<3> &) const;
} // namespace comoving
