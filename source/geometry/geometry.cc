#include <comoving/base/parallel.h>
#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/files/mesh_file.h>
#include <comoving/geometry/geometry.h>
#include <comoving/geometry/planar/mesher.h>
#include <comoving/geometry/radial/mesher.h>
#include <comoving/geometry/resolution.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/numerics/lagrange_basis.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

namespace comoving
{
  namespace
  {
    Section
    section_of(const Section &geometry, const FaceKind kind)
    {
      return geometry.subsection(kind == FaceKind::moving ? "Moving boundary" :
                                                            "Fixed boundary");
    }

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

    /** The loops of a mesh's boundary, or its faces of one @p kind as a star.
     */
    template <int dim>
    shapes::Boundary<dim>
    as_shape(const TaggedSurface<dim>       &boundary,
             [[maybe_unused]] const FaceKind kind)
    {
      if constexpr (dim == 2)
        return as_curves(boundary);
      else if (auto star = as_radial_surface(boundary.part(kind)))
        return std::move(*star);
      else
        throw MeshingError(
          kind,
          std::string(kind == FaceKind::moving ? "The moving" : "The fixed") +
            (boundary.components().size() == 1 ?
               " boundary is not star-shaped from any point" :
               " boundary has several parts") +
            ", and in 3D only star-shaped domains can be meshed again.");
    }
  } // namespace

  template <int dim>
  Geometry<dim>::Geometry(const Section     &root,
                          const unsigned int degree,
                          const MPI_Comm     communicator,
                          const Progress    &progress)
    : section(root.subsection("Geometry"))
    , communicator(communicator)
    , wishes{
        section.number_or_auto("Mesh size"),
        section.number_or_auto("Cells per turn").value_or(usual_cells_per_turn),
        degree,
        MemoryLimit(communicator)}
  {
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
        collectively(communicator, [&] {
          if (has_file)
            return blaming_input(
              section, [&] { projections[kind] = shape->projection(); });

          first_boundaries[kind] = shape->boundary();
          if constexpr (dim == 2)
            for (Curve &curve : first_boundaries[kind])
              curve.tags = {{kind}};
          for (const std::string &warning : shape->warnings())
            doubts.push_back(boundary.origin(defining_entry(boundary)) + ": " +
                             warning);
        });
      }
    doubts = Utilities::MPI::broadcast(communicator, doubts);
    if (!has_file)
      return;

    MeshFromFile<dim> read =
      read_mesh_file(section, projections, degree, communicator, progress);
    file_mesh = MeshChart<dim>::coarse_mesh(std::move(read.cells), projections);
    files     = std::move(read.files);

    // Whoever brings a fine mesh does not want a coarse one after remeshing.
    wishes.min_auto_cells = file_mesh->n_fine_cells();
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
    const Boundaries                            &boundaries,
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

    if constexpr (dim == 2)
      {
        std::vector<Curve> loops;
        for (const auto &entry : boundaries)
          loops.insert(loops.begin(), entry.second.begin(), entry.second.end());
        return MeshChart<2>::coarse_mesh(
          cells_from_root([&] { return mesh_region(Region(loops), request); }));
      }
    else
      {
        RadialRegion region{boundaries.at(FaceKind::moving), {}, moving_volume};
        if (boundaries.count(FaceKind::fixed) > 0)
          region.fixed = boundaries.at(FaceKind::fixed);
        CurvedMesh<3> cells =
          cells_from_root([&] { return mesh_region(region, request); });
        region.moving_scale =
          Utilities::MPI::broadcast(communicator, region.moving_scale);
        return MeshChart<3>::coarse_mesh(std::move(cells), region.shapes());
      }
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
  CoarseMesh<dim>
  Geometry<dim>::remesh(const Surface<dim>    &moving,
                        const Surface<dim>    &fixed,
                        const double           tolerance,
                        const Fineness        &fineness,
                        const EdgeLimits<dim> &limits) const
  {
    Assert(tolerance > 0, ExcMessage("The tolerance must be positive."));
    MeshRequest request = request_for(fineness, limits);
    request.tolerance   = tolerance;

    // Going back to the shape or the file each time keeps the fixed boundary
    // from drifting. One that the moving boundary ends on is taken as it
    // stands.
    const bool are_apart  = rim_vertices(moving).empty();
    Boundaries boundaries = are_apart ? first_boundaries : Boundaries();
    collectively(communicator, [&] {
      failing_softly([&] {
        if (file_mesh && are_apart && fixed.n_faces() > 0)
          {
            if (!fixed_boundary_of_file)
              fixed_boundary_of_file = as_shape<dim>(
                {{max_degree, {}, {}, {}},
                 file_mesh->boundary(max_degree, 0).part(FaceKind::fixed)},
                FaceKind::fixed);
            boundaries[FaceKind::fixed] = *fixed_boundary_of_file;
          }
        boundaries[FaceKind::moving] = as_shape<dim>(
          {moving, are_apart ? Surface<dim>() : fixed}, FaceKind::moving);
      });
    });
    return mesh(boundaries,
                request,
                moving.signed_volume(moving.components()[0]),
                failing_softly);
  }

  template class Geometry<2>;
  template class Geometry<3>;
} // namespace comoving
