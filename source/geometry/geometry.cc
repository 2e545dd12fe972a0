#include <comoving/base/parallel.h>
#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/files/mesh_file.h>
#include <comoving/geometry/first_domain.h>
#include <comoving/geometry/geometry.h>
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

namespace comoving
{
  namespace
  {
    /** The entry that says most about a boundary's shape. */
    std::string
    defining_entry(const Section &boundary)
    {
      for (const char *name : {"Points file", "Points", "Expression", "Radius"})
        if (!boundary.is_default(name))
          return name;
      return "Shape";
    }

    /** Runs @p work, and turns a MeshingError into an error about an entry. */
    void
    blaming_input(const Section &geometry, const std::function<void()> &work)
    {
      try
        {
          work();
        }
      catch (const MeshingError &error)
        {
          if (!error.culprit)
            throw geometry.error(geometry.is_default("Mesh size") &&
                                     !geometry.is_default("Cells per turn") ?
                                   "Cells per turn" :
                                   "Mesh size",
                                 error.what());
          const Section boundary = section_of(geometry, *error.culprit);
          throw boundary.error(defining_entry(boundary), error.what());
        }
    }

    /** Runs @p work, and makes a mesh failure of what it or a library throws.
     */
    void
    failing_softly(const std::function<void()> &work)
    {
      try
        {
          work();
        }
      catch (const std::bad_alloc &)
        {
          throw;
        }
      catch (const std::exception &error)
        {
          throw Failure(Status::mesh_failure, error.what());
        }
    }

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

    void
    require_enclosure(const Section &geometry)
    {
      const Section fixed = section_of(geometry, FaceKind::fixed);
      if (fixed.text("Shape") == "none" ||
          fixed.text("Domain side") == "outside")
        throw geometry.error(
          "Both sides",
          "it meshes the inside of the fixed boundary. Give that a Shape "
          "around the moving one, and leave its Domain side at auto.");
    }

    /** Leaves the axis, which is fixed, where it is, and poles on it. */
    template <int dim>
    Projection<dim>
    sparing_axis(const Projection<dim> &projection, const FaceKind kind)
    {
      return [projection, kind](Point<dim> point) {
        constexpr double round_off = 1e-10;
        if (std::abs(point[0]) > round_off * point.norm())
          return projection(point);
        if (kind == FaceKind::moving)
          point = projection(point);
        point[0] = 0;
        return point;
      };
    }
  } // namespace

  template <int dim>
  Geometry<dim>::Geometry(const Section     &root,
                          const unsigned int degree,
                          const MPI_Comm     communicator,
                          const Progress    &progress,
                          WallData<dim>      given_wall_data,
                          const bool         changes_topology)
    : section(root.subsection("Geometry"))
    , communicator(communicator)
    , wall_data(std::move(given_wall_data))
    , keeps_wall(dim == 2 && changes_topology)
    , wishes{
        section.number_or_auto("Mesh size"),
        section.number_or_auto("Cells per turn").value_or(usual_cells_per_turn),
        degree,
        MemoryLimit(communicator)}
  {
    around.is_axisymmetric = section.flag("Axisymmetric");
    if (around.is_axisymmetric && dim != 2)
      throw section.error(
        "Axisymmetric",
        "A body of revolution is computed in its cross section. Set Dimension "
        "= 2, or this entry to false.");
    wishes.has_both_sides = section.flag("Both sides");
    first_boundaries.resize(wishes.has_both_sides ? 2 : 1);
    const auto checked = [&](const std::function<void()> &work) {
      collectively(communicator, [&] { blaming_input(section, work); });
    };

    std::map<FaceKind, const shapes::Interface<dim> *> given;
    const bool          has_file = !section.text("Mesh file").empty();
    BoundaryShapes<dim> projections;
    for (const FaceKind kind : {FaceKind::moving, FaceKind::fixed})
      {
        const Section     boundary = section_of(section, kind);
        const std::string name     = boundary.text("Shape");
        if (name == "none" && kind == FaceKind::moving && !has_file)
          throw boundary.error(
            "Shape",
            "There is no moving boundary. Give it a Shape, such as ball with a "
            "Radius, or set Geometry/Mesh file.");
        if (name == "none")
          continue;

        const auto &shape = plugins.emplace_back(
          shapes::Plugins<dim>::entries().at(name).create(boundary));
        if (has_file)
          checked([&] {
            projections[kind] = shape->projection();
            if (around.is_axisymmetric)
              projections[kind] = sparing_axis(projections[kind], kind);
          });
        given[kind] = shape.get();
      }
    fixed_shape = given[FaceKind::fixed];
    if (!has_file)
      {
        if (wishes.has_both_sides)
          require_enclosure(section);
        checked([&] {
          take_shapes(*given[FaceKind::moving], given[FaceKind::fixed]);
        });
        doubts = Utilities::MPI::broadcast(communicator, doubts);

        // The sheets of a 3D wall are those that a first mesh shows, as for a
        // file.
        if (dim == 3 && !first_space.star && fixed_shape != nullptr &&
            (wishes.has_both_sides ||
             !section_of(section, FaceKind::moving).is_default("Domain side")))
          {
            const CoarseMesh<dim> first = initial_mesh();
            checked([&] {
              around = surroundings_of(
                first, fixed_shape->projection(), {}, false, wall_data, false);
            });
          }
        return;
      }

    MeshFromFile<dim> read =
      read_mesh_file(section, projections, degree, communicator, progress);
    file_mesh = MeshChart<dim>::coarse_mesh(std::move(read.cells), projections);
    files     = std::move(read.files);

    // Whoever brings a fine mesh does not want a coarse one after remeshing.
    wishes.min_auto_cells = file_mesh->n_fine_cells();

    checked([&] {
      std::vector<Curve> wall_loops;
      if constexpr (dim == 2)
        if (const auto *const fixed = given[FaceKind::fixed])
          if (const TaggedSurface<2> boundary = file_mesh->boundary(2, 0);
              !rim_vertices(boundary.part(FaceKind::moving)).empty() ||
              (keeps_wall && file_mesh->boundary(1, 0, std::nullopt)
                                 .part(FaceKind::fixed)
                                 .n_faces() > 0))
            wall_loops =
              wall_loops_around(boundary, *fixed, around.is_axisymmetric);
      around = surroundings_of(*file_mesh,
                               projections[FaceKind::fixed],
                               wall_loops,
                               around.is_axisymmetric,
                               wall_data,
                               keeps_wall);
    });
    file_mesh->surroundings = around;
  }

  template <int dim>
  void
  Geometry<dim>::take_shapes(const shapes::Interface<dim> &moving,
                             const shapes::Interface<dim> *fixed)
  {
    if constexpr (dim == 2)
      {
        FirstDomain domain(
          section, moving, fixed, around.is_axisymmetric, keeps_wall);
        for (std::size_t phase = 0; phase < first_boundaries.size(); ++phase)
          for (const Curve &loop :
               phase == 0 ? domain.loops : domain.second_loops)
            first_boundaries[phase]
                            [loop.has(FaceKind::moving) ? FaceKind::moving :
                                                          FaceKind::fixed]
                              .push_back(loop);
        around = surroundings_of(
          domain.loops, domain.wall_loops, around.is_axisymmetric, wall_data);
        if (domain.is_afloat && !keeps_wall)
          doubts.push_back(
            section_of(section, FaceKind::fixed).origin("Shape") +
            ": The domain does not reach this boundary, so no data on it "
            "apply. If it should, check the Domain side of both boundaries.");
      }
    else
      first_space = SpatialDomain::of_shapes(section, moving, fixed);

    for (const auto &[kind, shape] : {std::pair(FaceKind::moving, &moving),
                                      std::pair(FaceKind::fixed, fixed)})
      if (const Section boundary = section_of(section, kind); shape != nullptr)
        for (const std::string &warning : shape->warnings())
          doubts.push_back(boundary.origin(defining_entry(boundary)) + ": " +
                           warning);
  }

  template <int dim>
  NamedSizes
  Geometry<dim>::named_sizes() const
  {
    return {file_mesh.has_value(),
            wishes.size.has_value(),
            !section.is_default("Cells per turn"),
            wishes.cells_per_turn == 0};
  }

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

  template class Geometry<2>;
  template class Geometry<3>;
} // namespace comoving
