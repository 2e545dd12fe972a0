#pragma once

#include <comoving/formats/progress.h>
#include <comoving/geometry/boundary/wall_data.h>
#include <comoving/geometry/cells/coarse_mesh.h>
#include <comoving/geometry/meshing.h>
#include <comoving/geometry/shapes/interface.h>
#include <comoving/geometry/spatial_domain.h>

#include <mpi.h>

#include <filesystem>

namespace comoving
{
  /** The subsection `Geometry`: it meshes the domain, at first and again. */
  template <int dim>
  class Geometry
  {
  public:
    /** Declares the subsection `Geometry`. */
    static void
    declare_parameters(ParameterHandler &prm);

    /**
     * Reads and checks the subsection `Geometry` of @p root, for elements of
     * the given degree. Collective, and throws InputError on all ranks.
     * Reading a mesh file reports to @p progress. If it @p changes_topology,
     * the moving boundary may come to end on any part of a 2D wall.
     */
    Geometry(const Section  &root,
             unsigned int    degree,
             MPI_Comm        communicator,
             const Progress &progress         = {},
             WallData<dim>   wall_data        = {},
             bool            changes_topology = false);

    NamedSizes
    named_sizes() const;

    /** Whether the shapes are 3D ones that can be meshed along rays. */
    bool
    starts_as_star() const
    {
      return first_space.star.has_value();
    }

    /** That of the volumes: 3 for a body of revolution. */
    int
    body_dimension() const
    {
      return around.is_axisymmetric ? dim + 1 : dim;
    }

    const Surroundings<dim> &
    surroundings() const
    {
      return around;
    }

    /** Where a shape may not be what the user meant. The same on all ranks. */
    const std::vector<std::string> &
    warnings() const
    {
      return doubts;
    }

    /** The absolute paths of the mesh file, if any, and of all that it pulled
     * in. */
    const std::vector<std::filesystem::path> &
    input_files() const
    {
      return files;
    }

    /**
     * The mesh at the start. That of a file only takes the level from the
     * arguments. Collective, and throws InputError on all ranks.
     */
    CoarseMesh<dim>
    initial_mesh(const Fineness        &fineness = {},
                 const EdgeLimits<dim> &limits   = {}) const;

    struct MeshNotes
    {
      /** Each gives many cells. */
      bool has_split_tetrahedra = false;

      /** Where the mesh may miss the shape. */
      std::string doubt;
    };

    /** About the mesh that it made last. */
    const MeshNotes &
    last_mesh() const
    {
      return notes;
    }

    /** The edge length asked for, or what `auto` means between these
     * boundaries. */
    double
    mesh_size(const Surface<dim> &moving, const Surface<dim> &fixed) const;

    /**
     * How many times longer than the parameters ask the worst edge of the
     * moving boundary is: about 1 on a new mesh. Cheap enough for every step.
     * Collective, as mesh_size() is.
     */
    double
    underresolution(const Surface<dim> &moving,
                    const Surface<dim> &fixed,
                    const Fineness     &fineness) const;

    /**
     * A new mesh of the domain between the boundaries of the current one.
     * Interpolated at the full degree, its moving boundary is within the
     * distance @p tolerance of @p moving. Collective, and throws a Failure
     * with Status::mesh_failure on all ranks if there is none to be had. With
     * both sides, @p fixed is the first phase's part of the wall. After a
     * change of topology in 2D, it has no faces.
     */
    CoarseMesh<dim>
    remesh(const Surface<dim>    &moving,
           const Surface<dim>    &fixed,
           double                 tolerance,
           const Fineness        &fineness,
           const EdgeLimits<dim> &limits       = {},
           const Surface<dim>    &second_fixed = {}) const;

  private:
    /** For each kind of face that has them. */
    using Boundaries = std::map<FaceKind, shapes::Boundary<dim>>;


    /** Sets the first boundaries. @p fixed may be null. */
    void
    take_shapes(const shapes::Interface<dim> &moving,
                const shapes::Interface<dim> *fixed);

    MeshRequest
    request_for(const Fineness &fineness, const EdgeLimits<dim> &limits) const;

    /** In 2D, the boundaries for a new mesh of a @p phase, between those of the
     * current one. */
    Boundaries
    boundaries_between(const Surface<dim> &moving,
                       const Surface<dim> &fixed,
                       unsigned int        phase) const;

    /** The pipeline in 2D. */
    CoarseMesh<dim>
    planar_mesh(const std::vector<Boundaries> &phases,
                const MeshRequest             &request,
                const MeshingGuard            &guard) const;

    /** And in 3D. */
    CoarseMesh<dim>
    spatial_mesh(const SpatialDomain &domain,
                 const MeshRequest   &request,
                 const MeshingGuard  &guard) const;

    /** The 3D domain between the boundaries of a mesh. */
    SpatialDomain
    domain_between(const Surface<dim>              &moving,
                   const std::vector<Surface<dim>> &fixed) const;

    const Section       section;
    const MPI_Comm      communicator;
    const WallData<dim> wall_data;
    const bool          keeps_wall;
    MeshRequest         wishes;
    Surroundings<dim>   around;

    /** Their boundaries and projections may refer to them. */
    std::vector<std::unique_ptr<shapes::Interface<dim>>> plugins;

    /** In 2D, by phase. A loop counts as moving if any of its pieces does. */
    std::vector<Boundaries> first_boundaries;
    SpatialDomain           first_space;

    /** The fixed boundary's, or null. */
    const shapes::Interface<dim> *fixed_shape = nullptr;

    /** In 3D, found at the first remeshing that needs it. */
    mutable std::shared_ptr<const Wall<dim>> closed_wall;

    std::optional<CoarseMesh<dim>> file_mesh;

    /** Taken from the file at the first remeshing. */
    mutable std::optional<shapes::Boundary<dim>> fixed_boundaries_of_file[2];

    std::vector<std::filesystem::path> files;

    mutable MeshNotes notes;

    std::vector<std::string> doubts;
  };
} // namespace comoving
