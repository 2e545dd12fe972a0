#include <comoving/base/parallel.h>
#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/files/mesh_file.h>
#include <comoving/geometry/geometry.h>
#include <comoving/geometry/numerics/lagrange_basis.h>
#include <comoving/geometry/planar/mesher.h>
#include <comoving/geometry/radial/mesher.h>
#include <comoving/geometry/resolution.h>
#include <comoving/geometry/shapes/interface.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/input/patterns.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/parameter_handler.h>

#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

namespace comoving
{
  namespace
  {
    constexpr const char *moving_section = "Moving boundary";
    constexpr const char *fixed_section  = "Fixed boundary";

    template <int dim>
    void
    declare_boundary(ParameterHandler  &prm,
                     const std::string &name,
                     const std::string &default_groups)
    {
      std::string choices = "The kind of shape. none: no such boundary, or the "
                            "mesh file's as it stands.";
      for (const auto &[shape, entry] : shapes::Plugins<dim>::entries())
        choices += " " + shape + ": " + entry.description + ".";

      prm.enter_subsection(name);
      prm.declare_entry(
        "Shape",
        "none",
        Patterns::Selection("none|" + shapes::Plugins<dim>::names()),
        choices);
      for (const auto &plugin : shapes::Plugins<dim>::entries())
        plugin.second.declare_parameters(prm);
      prm.declare_entry(
        "Groups",
        "",
        Patterns::Anything(),
        "With a mesh file: the names or numbers of the physical "
        "groups that make up this boundary, separated by "
        "commas. Empty means " +
          default_groups + ".");
      prm.leave_subsection();
    }

    template <int dim>
    std::unique_ptr<shapes::Interface<dim>>
    create_shape(const Section &boundary)
    {
      const std::string name = boundary.text("Shape");
      if (name == "none")
        return nullptr;
      return shapes::Plugins<dim>::entries().at(name).create(boundary);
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

    RadialSurface
    as_star(const Surface<3> &surface, const std::string &name)
    {
      if (auto radial = as_radial_surface(surface))
        return std::move(*radial);
      throw MeshingError(
        MeshingError::Culprit::moving_boundary,
        "The " + name +
          (surface.components().size() == 1 ?
             " boundary is not star-shaped from any point" :
             " boundary has several parts") +
          ", and in 3D only star-shaped domains can be meshed again.");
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
  } // namespace

  template <int dim>
  struct Geometry<dim>::Implementation
  {
    using Boundary = shapes::Boundary<dim>;

    /** Runs work that may throw a MeshingError, and says it as the caller
     * needs. */
    using Guard = std::function<void(const std::function<void()> &)>;

    Implementation(const Section     &root,
                   const unsigned int degree,
                   const MPI_Comm     communicator,
                   const Progress    &progress)
      : section(root.subsection("Geometry"))
      , communicator(communicator)
      , request{section.number_or_auto("Mesh size"),
                section.number_or_auto("Cells per turn")
                  .value_or(usual_cells_per_turn),
                degree,
                MemoryLimit(communicator)}

      , moving_shape(create_shape<dim>(section.subsection(moving_section)))
      , fixed_shape(create_shape<dim>(section.subsection(fixed_section)))
    {
      if (!section.text("Mesh file").empty())
        {
          read_file(progress);
          return;
        }
      if (!moving_shape)
        throw section.subsection(moving_section)
          .error("Shape",
                 "There is no moving boundary. Give it a Shape, such as ball "
                 "with a Radius, or set Geometry/Mesh file.");
      collectively(communicator, [&] {
        initial_boundary = moving_shape->boundary();
        if (fixed_shape)
          fixed_boundary = fixed_shape->boundary();
      });
      if constexpr (dim == 2)
        if (fixed_boundary)
          for (Curve &curve : *fixed_boundary)
            curve.tags = {{FaceKind::fixed}};
      add_warnings(*moving_shape, section.subsection(moving_section));
      if (fixed_shape)
        add_warnings(*fixed_shape, section.subsection(fixed_section));
      warnings = Utilities::MPI::broadcast(communicator, warnings);
    }

    void
    add_warnings(const shapes::Interface<dim> &shape, const Section &boundary)
    {
      for (const std::string &warning : shape.warnings())
        warnings.push_back(boundary.origin(defining_entry(boundary)) + ": " +
                           warning);
    }

    void
    read_file(const Progress &progress)
    {
      BoundaryShapes<dim> shapes;
      collectively(communicator, [&] {
        blaming_input([&] {
          if (moving_shape)
            shapes[FaceKind::moving] = moving_shape->projection();
          if (fixed_shape)
            shapes[FaceKind::fixed] = fixed_shape->projection();
        });
      });
      auto [cells, files] =
        read_mesh_file(section, shapes, request.degree, communicator, progress);
      file_mesh   = MeshChart<dim>::coarse_mesh(std::move(cells), shapes);
      input_files = std::move(files);

      // Whoever brings a fine mesh does not want a coarse one after remeshing.
      request.min_auto_cells = file_mesh->n_fine_cells();
    }

    /** Runs @p work, and turns a MeshingError into an error about an entry. */
    void
    blaming_input(const std::function<void()> &work) const
    {
      try
        {
          work();
        }
      catch (const MeshingError &error)
        {
          using Culprit = MeshingError::Culprit;
          if (error.culprit == Culprit::mesh_size)
            throw section.error(section.is_default("Mesh size") &&
                                    !section.is_default("Cells per turn") ?
                                  "Cells per turn" :
                                  "Mesh size",
                                error.what());
          const Section boundary = section.subsection(
            error.culprit == Culprit::fixed_boundary ? fixed_section :
                                                       moving_section);
          throw boundary.error(defining_entry(boundary), error.what());
        }
    }

    /** Rank 0 alone searches for cells, as unlike processors could differ. */
    CurvedMesh<dim>
    cells_from_root(const Guard                            &guard,
                    const std::function<CurvedMesh<dim>()> &fill) const
    {
      std::string bytes;
      on_root(communicator, [&] {
        guard([&] {
          CurvedMesh<dim> cells = fill();
          direct_edges(cells);
          bytes = cells.to_bytes();
        });
      });
      broadcast(communicator, bytes);
      return CurvedMesh<dim>::from_bytes(bytes);
    }

    /** Meshes the domain between @p boundary and, if given, @p fixed.
     * Collective. */
    CoarseMesh<dim>
    mesh(Boundary                       boundary,
         const std::optional<Boundary> &fixed,
         const MeshRequest             &this_request,
         const std::optional<double>   &moving_volume,
         const Guard                   &guard) const
    {
      if constexpr (dim == 2)
        {
          if (fixed)
            boundary.insert(boundary.end(), fixed->begin(), fixed->end());
          return MeshChart<2>::coarse_mesh(cells_from_root(guard, [&] {
            return mesh_region(Region(boundary), this_request);
          }));
        }
      else
        {
          RadialRegion  region{boundary, fixed, moving_volume};
          CurvedMesh<3> cells = cells_from_root(
            guard, [&] { return mesh_region(region, this_request); });
          region.moving_scale =
            Utilities::MPI::broadcast(communicator, region.moving_scale);
          return MeshChart<3>::coarse_mesh(std::move(cells), region.shapes());
        }
    }

    MeshRequest
    request_for(const Fineness &fineness, const EdgeLimits<dim> &limits) const
    {
      MeshRequest result = request;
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
        result.least_edge_limit =
          std::min(result.least_edge_limit, limit.length);
      return result;
    }

    const Section  section;
    const MPI_Comm communicator;
    MeshRequest    request;


    const std::unique_ptr<shapes::Interface<dim>> moving_shape, fixed_shape;

    Boundary                       initial_boundary;
    std::optional<Boundary>        fixed_boundary;
    std::optional<CoarseMesh<dim>> file_mesh;

    std::vector<std::filesystem::path> input_files;
    std::vector<std::string>           warnings;
  };

  template <int dim>
  void
  Geometry<dim>::declare_parameters(ParameterHandler &prm)
  {
    prm.enter_subsection("Geometry");
    prm.declare_entry("Mesh size",
                      "auto",
                      AutoOr(positive_number()),
                      "The target length of an edge. auto follows the size of "
                      "the domain as it grows or shrinks.");
    prm.declare_entry(
      "Cells per turn",
      "auto",
      AutoOr(Patterns::Double(0)),
      "Makes the mesh finer where a boundary bends: the number "
      "of edges for each full turn. Unless it is 0, which gives "
      "a uniform mesh, 2D meshes are also graded in narrow gaps "
      "and towards corners. auto is 24, or fewer where Degree = auto takes a "
      "high degree.");
    prm.declare_entry(
      "Mesh file",
      "",
      Patterns::FileName(),
      "A mesh, a Gmsh script or a CAD model, in place of meshing the shapes.");
    declare_boundary<dim>(prm, moving_section, "all that is not fixed");
    declare_boundary<dim>(prm, fixed_section, "none");
    prm.leave_subsection();
  }

  template <int dim>
  Geometry<dim>::Geometry(const Section     &root,
                          const unsigned int degree,
                          const MPI_Comm     communicator,
                          const Progress    &progress)
    : implementation(
        std::make_unique<Implementation>(root, degree, communicator, progress))
  {}

  template <int dim>
  Geometry<dim>::~Geometry() = default;

  template <int dim>
  NamedSizes
  Geometry<dim>::named_sizes() const
  {
    const Implementation &self = *implementation;
    return {self.file_mesh.has_value(),
            self.request.size.has_value(),
            !self.section.is_default("Cells per turn"),
            self.request.cells_per_turn == 0};
  }

  template <int dim>
  std::vector<std::filesystem::path>
  Geometry<dim>::input_files() const
  {
    return implementation->input_files;
  }

  template <int dim>
  std::vector<std::string>
  Geometry<dim>::warnings() const
  {
    return implementation->warnings;
  }

  template <int dim>
  CoarseMesh<dim>
  Geometry<dim>::initial_mesh(const Fineness        &fineness,
                              const EdgeLimits<dim> &limits) const
  {
    Implementation   &self    = *implementation;
    const MeshRequest request = self.request_for(fineness, limits);
    const auto guard = [&](const auto &work) { self.blaming_input(work); };
    if (!self.file_mesh)
      return self.mesh(
        self.initial_boundary, self.fixed_boundary, request, {}, guard);

    CoarseMesh<dim> mesh = *self.file_mesh;
    guard([&] { require_memory(request, dim, mesh.n_fine_cells()); });
    mesh.n_refinements += fineness.level;
    return mesh;
  }

  template <int dim>
  double
  Geometry<dim>::mesh_size(const Surface<dim> &moving,
                           const Surface<dim> &fixed) const
  {
    return target_size(implementation->request, moving, fixed);
  }

  template <int dim>
  double
  Geometry<dim>::underresolution(const Surface<dim> &moving,
                                 const Surface<dim> &fixed,
                                 const Fineness     &fineness) const
  {
    const MeshRequest request = implementation->request_for(fineness, {});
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
    Implementation &self    = *implementation;
    MeshRequest     request = self.request_for(fineness, limits);
    request.tolerance       = tolerance;

    Assert(tolerance > 0, ExcMessage("The tolerance must be positive."));

    // Going back to the shape or the file each time keeps the fixed boundary
    // from drifting. One that the moving boundary ends on is taken as it
    // stands.
    const bool            are_apart = rim_vertices(moving).empty();
    shapes::Boundary<dim> boundary;
    collectively(self.communicator, [&] {
      failing_softly([&] {
        if (are_apart && !self.fixed_boundary && fixed.n_faces() > 0)
          {
            const Surface<dim> exact =
              self.file_mesh ?
                self.file_mesh->boundary(max_degree, 0).part(FaceKind::fixed) :
                fixed;
            if constexpr (dim == 2)
              self.fixed_boundary =
                as_curves({{exact.degree, {}, {}, {}}, exact});
            else
              self.fixed_boundary = as_star(exact, "fixed");
          }
        if constexpr (dim == 2)
          boundary = as_curves({moving, are_apart ? Surface<2>() : fixed});
        else
          boundary = as_star(moving, "moving");
      });
    });
    return self.mesh(std::move(boundary),
                     are_apart ? self.fixed_boundary : std::nullopt,
                     request,
                     moving.signed_volume(moving.components()[0]),
                     failing_softly);
  }

  template class Geometry<2>;
  template class Geometry<3>;
} // namespace comoving
