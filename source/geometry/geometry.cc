#include <comoving/base/parallel.h>
#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/files/mesh_file.h>
#include <comoving/geometry/first_domain.h>
#include <comoving/geometry/geometry.h>
#include <comoving/geometry/planar/mesher.h>
#include <comoving/geometry/radial/mesher.h>
#include <comoving/geometry/resolution.h>
#include <comoving/geometry/shapes/mesh_shapes.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/geometry/shapes/wall_curves.h>
#include <comoving/geometry/true_wall.h>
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
                          WallData<dim>      given_wall_data)
    : section(root.subsection("Geometry"))
    , communicator(communicator)
    , wall_data(std::move(given_wall_data))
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
    if (!has_file)
      {
        if (wishes.has_both_sides)
          require_enclosure(section);
        checked([&] {
          take_shapes(*given[FaceKind::moving], given[FaceKind::fixed]);
        });
        doubts = Utilities::MPI::broadcast(communicator, doubts);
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
              !rim_vertices(boundary.part(FaceKind::moving)).empty())
            wall_loops =
              wall_loops_around(boundary, *fixed, around.is_axisymmetric);
      around = surroundings_of(*file_mesh,
                               projections[FaceKind::fixed],
                               wall_loops,
                               around.is_axisymmetric,
                               wall_data);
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
        FirstDomain domain(section, moving, fixed, around.is_axisymmetric);
        for (std::size_t phase = 0; phase < first_boundaries.size(); ++phase)
          for (const Curve &loop :
               phase == 0 ? domain.loops : domain.second_loops)
            first_boundaries[phase]
                            [loop.has(FaceKind::moving) ? FaceKind::moving :
                                                          FaceKind::fixed]
                              .push_back(loop);
        around = surroundings_of(
          domain.loops, domain.wall_loops, around.is_axisymmetric, wall_data);
        if (domain.is_afloat)
          doubts.push_back(
            section_of(section, FaceKind::fixed).origin("Shape") +
            ": The domain does not reach this boundary, so no data on it "
            "apply. If it should, check the Domain side of both boundaries.");
      }
    else
      {
        first_boundaries[0][FaceKind::moving] = moving.boundary();
        const bool is_wall_of_second =
          wishes.has_both_sides &&
          section_of(section, FaceKind::moving).text("Domain side") !=
            "outside";
        if (fixed != nullptr)
          first_boundaries[is_wall_of_second ? 1 : 0][FaceKind::fixed] =
            fixed->boundary();
        if (!wishes.has_both_sides)
          require_domain_between(section, first_boundaries[0]);
      }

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

    if constexpr (dim == 2)
      result.edge_limits = limits;
    for (const EdgeLimit<dim> &limit : limits)
      result.least_edge_limit = std::min(result.least_edge_limit, limit.length);
    return result;
  }


  template <int dim>
  CoarseMesh<dim>
  Geometry<dim>::mesh(
    const std::vector<Boundaries>               &phases,
    const MeshRequest                           &request,
    [[maybe_unused]] const std::optional<double> moving_volume,
    const Guard                                 &guard) const
  {
    // Rank 0 alone searches for cells, as unlike processors could differ.
    const auto cells_from_root =
      [&](const std::function<CurvedMesh<dim>()> &fill) {
        CurvedMesh<dim> cells;
        on_root(communicator,
                [&] { guard([&] { direct_edges(cells = fill()); }); });
        return Utilities::MPI::broadcast(communicator, cells);
      };

    CoarseMesh<dim> result;
    if constexpr (dim == 2)
      {
        result = MeshChart<2>::coarse_mesh(cells_from_root([&] {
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
          return mesh_phases(regions, request);
        }));
      }
    else
      {
        RadialRegion region{phases[0].at(FaceKind::moving), {}, moving_volume};
        for (unsigned int phase = 0; phase < phases.size(); ++phase)
          if (phases[phase].count(FaceKind::fixed) > 0)
            region.fixed = phases[phase].at(FaceKind::fixed);
          else if (request.has_both_sides)
            region.inner_phase = phase;
        if (request.has_both_sides && !region.inner_phase)
          guard([] {
            throw MeshingError(FaceKind::fixed,
                               "The fixed boundary has several parts, and in "
                               "3D such a domain cannot be meshed again.");
          });
        CurvedMesh<3> cells =
          cells_from_root([&] { return mesh_region(region, request); });
        region.moving_scale =
          Utilities::MPI::broadcast(communicator, region.moving_scale);
        result = MeshChart<3>::coarse_mesh(std::move(cells), region.shapes());
      }
    result.surroundings = around;
    return result;
  }

  template <int dim>
  CoarseMesh<dim>
  Geometry<dim>::initial_mesh(const Fineness        &fineness,
                              const EdgeLimits<dim> &limits) const
  {
    const MeshRequest request = request_for(fineness, limits);
    const Guard guard = [&](const auto &work) { blaming_input(section, work); };
    if (!file_mesh)
      return mesh(first_boundaries, request, {}, guard);

    guard([&] { require_memory(request, dim, file_mesh->n_fine_cells()); });
    CoarseMesh<dim> result = *file_mesh;
    result.n_refinements += fineness.level;
    return result;
  }

  template <int dim>
  double
  Geometry<dim>::mesh_size(const Surface<dim> &moving,
                           const Surface<dim> &fixed) const
  {
    return target_size(wishes, moving, fixed);
  }

  template <int dim>
  double
  Geometry<dim>::underresolution(const Surface<dim> &moving,
                                 const Surface<dim> &fixed,
                                 const Fineness     &fineness) const
  {
    const MeshRequest request = request_for(fineness, {});
    return worst_edge_ratio(
      request, target_size(request, moving, fixed), moving);
  }

  template <int dim>
  auto
  Geometry<dim>::boundaries_between(const Surface<dim> &moving,
                                    const Surface<dim> &fixed,
                                    const unsigned int  phase) const
    -> Boundaries
  {
    // Going back to the shape or the file each time keeps the fixed boundary
    // from drifting.
    Boundaries boundaries = first_boundaries[phase];
    if (file_mesh && fixed.n_faces() > 0)
      {
        auto &of_file = fixed_boundaries_of_file[phase];
        if (!of_file)
          of_file =
            closed_fixed_parts(file_mesh->boundary(max_degree, 0, phase));
        boundaries[FaceKind::fixed] = *of_file;
      }

    // The 3D mesher takes the moving surface from the first phase.
    if (dim == 3 && phase > 0)
      return boundaries;
    if (rim_vertices(moving).empty())
      boundaries[FaceKind::moving] =
        as_shape<dim>({moving, {}}, FaceKind::moving);
    else if constexpr (dim == 2)
      {
        boundaries[FaceKind::moving].clear();
        for (const Curve &loop : as_curves({moving, fixed}))
          if (loop.has(FaceKind::moving))
            boundaries[FaceKind::moving].push_back(
              around.wall ? with_true_wall(loop, around.wall) : loop);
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

    std::vector<Boundaries> phases;
    collectively(communicator, [&] {
      failing_softly([&] {
        phases.push_back(boundaries_between(moving, fixed, 0));
        if (request.has_both_sides)
          phases.push_back(
            boundaries_between(reversed(moving), second_fixed, 1));
      });
    });
    return mesh(phases,
                request,
                moving.signed_volume(moving.components()[0]),
                failing_softly);
  }

  template class Geometry<2>;
  template class Geometry<3>;
} // namespace comoving
