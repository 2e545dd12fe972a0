#include <comoving/base/parallel.h>
#include <comoving/geometry/boundary_surface.h>
#include <comoving/geometry/geometry.h>
#include <comoving/geometry/lagrange_basis.h>
#include <comoving/geometry/planar/mesher.h>
#include <comoving/geometry/planar/surface_curves.h>
#include <comoving/geometry/radial/mesher.h>
#include <comoving/geometry/resolution.h>
#include <comoving/geometry/shapes/interface.h>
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

    /** With cubic cells, this follows a circle to a millionth of its size. */
    constexpr double usual_cells_per_turn = 24;

    template <int dim>
    void
    declare_boundary(ParameterHandler  &prm,
                     const std::string &name,
                     const std::string &default_groups)
    {
      std::string choices = "The kind of shape. none: no such boundary, or the "
                            "mesh file's as it stands.";
      for (const auto &[shape, entry] : Shapes::Plugins<dim>::entries())
        choices += " " + shape + ": " + entry.description + ".";

      prm.enter_subsection(name);
      prm.declare_entry(
        "Shape",
        "none",
        Patterns::Selection("none|" + Shapes::Plugins<dim>::names()),
        choices);
      for (const auto &plugin : Shapes::Plugins<dim>::entries())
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
    std::unique_ptr<Shapes::Interface<dim>>
    create_shape(const Section &boundary)
    {
      const std::string name = boundary.text("Shape");
      if (name == "none")
        return nullptr;
      return Shapes::Plugins<dim>::entries().at(name).create(boundary);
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

    /** The boundary of a mesh in the form of a shape's. */
    template <int dim>
    Shapes::Boundary<dim>
    as_boundary(const Surface<dim> &surface, const bool is_moving)
    {
      if constexpr (dim == 2)
        return as_curves(
          surface, is_moving ? Curve::Joints::computed : Curve::Joints::kinked);
      else
        {
          if (auto radial = as_radial_surface(surface))
            return std::move(*radial);
          throw MeshingError(
            MeshingError::Culprit::moving_boundary,
            std::string("The ") + (is_moving ? "moving" : "fixed") +
              (surface.components().size() == 1 ?
                 " boundary is not star-shaped from any point" :
                 " boundary has several parts") +
              ", and in 3D only star-shaped domains can be meshed again.");
        }
    }
  } // namespace

  template <int dim>
  struct Geometry<dim>::Implementation
  {
    using Boundary = Shapes::Boundary<dim>;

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
      add_warnings(*moving_shape, section.subsection(moving_section));
      if (fixed_shape)
        add_warnings(*fixed_shape, section.subsection(fixed_section));
      warnings = Utilities::MPI::broadcast(communicator, warnings);
    }

    void
    add_warnings(const Shapes::Interface<dim> &shape, const Section &boundary)
    {
      for (const std::string &warning : shape.warnings())
        warnings.push_back(boundary.origin(defining_entry(boundary)) + ": " +
                           warning);
    }

    void
    read_file(const Progress &progress)
    {
      Projection<dim> onto_moving, onto_fixed;
      collectively(communicator, [&] {
        blaming_input([&] {
          if (moving_shape)
            onto_moving = moving_shape->projection();
          if (fixed_shape)
            onto_fixed = fixed_shape->projection();
        });
      });
      MeshFromFile<dim> read = read_mesh_file<dim>(section,
                                                   onto_moving,
                                                   onto_fixed,
                                                   request.degree,
                                                   communicator,
                                                   progress);
      file_mesh              = std::move(read.mesh);
      input_files            = std::move(read.files);

      // Whoever brings a fine mesh does not want a coarse one after remeshing.
      request.min_auto_cells =
        std::ldexp(file_mesh->cells.size(), dim * file_mesh->n_refinements);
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

    /**
     * Meshes the domain between @p moving and the fixed boundary. Collective;
     * @p guard runs the work that may throw a MeshingError.
     */
    template <typename Guard>
    CoarseMesh<dim>
    mesh(const Boundary              &moving,
         const MeshRequest           &this_request,
         const std::optional<double> &moving_volume,
         const Guard                 &guard) const
    {
      if constexpr (dim == 2)
        {
          PlanarMesh result;
          on_root(communicator, [&] {
            guard([&] {
              result = mesh_region(
                {moving, fixed_boundary.value_or(Boundary())}, this_request);
            });
          });
          result.broadcast(communicator);
          return result.curved();
        }
      else
        {
          CoarseMesh<dim> result;
          collectively(communicator, [&] {
            guard([&] {
              result = mesh_between(
                moving, fixed_boundary, this_request, moving_volume);
            });
          });
          return result;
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


    const std::unique_ptr<Shapes::Interface<dim>> moving_shape, fixed_shape;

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
      return self.mesh(self.initial_boundary, request, {}, guard);

    CoarseMesh<dim> mesh = *self.file_mesh;
    guard([&] {
      require_memory(
        request, dim, std::ldexp(mesh.cells.size(), dim * mesh.n_refinements));
    });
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

    const auto guard = [](const auto &work) {
      try
        {
          work();
        }
      catch (const std::runtime_error &error)
        {
          throw Failure(Status::mesh_failure, error.what());
        }
    };

    // Going back to the file each time keeps the fixed boundary from drifting.
    if (!self.fixed_boundary && fixed.n_faces() > 0)
      guard([&] {
        self.fixed_boundary = as_boundary(
          self.file_mesh ?
            boundary_surface(*self.file_mesh, false, max_degree, 0) :
            fixed,
          false);
      });

    Shapes::Boundary<dim> boundary;
    guard([&] { boundary = as_boundary(moving, true); });
    return self.mesh(
      boundary, request, moving.signed_volume(moving.components()[0]), guard);
  }

  template class Geometry<2>;
  template class Geometry<3>;
} // namespace comoving
