#pragma once

#include <comoving/formats/progress.h>
#include <comoving/geometry/cells/coarse_mesh.h>
#include <comoving/geometry/fineness.h>
#include <comoving/geometry/surface.h>
#include <comoving/input/section.h>

#include <mpi.h>

#include <filesystem>
#include <memory>
#include <vector>

namespace dealii
{
  class ParameterHandler;
}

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
     * Reading a mesh file reports to @p progress.
     */
    Geometry(const Section  &root,
             unsigned int    degree,
             MPI_Comm        communicator,
             const Progress &progress = {});
    ~Geometry();

    NamedSizes
    named_sizes() const;

    /** Where a shape may not be what the user meant. The same on all ranks. */
    std::vector<std::string>
    warnings() const;

    /**
     * The absolute paths of the mesh file and of every file that it pulled in;
     * none without a mesh file. The same on all ranks.
     */
    std::vector<std::filesystem::path>
    input_files() const;

    /**
     * The mesh at the start. That of a file only takes the level from the
     * arguments. Collective, and throws InputError on all ranks.
     */
    CoarseMesh<dim>
    initial_mesh(const Fineness        &fineness = {},
                 const EdgeLimits<dim> &limits   = {}) const;

    /**
     * The edge length asked for, or what `auto` means for a domain with these
     * boundaries.
     */
    double
    mesh_size(const Surface<dim> &moving, const Surface<dim> &fixed) const;

    /**
     * How many times longer than the parameters ask the worst edge of the
     * moving boundary is: about 1 on a new mesh. Cheap enough for every step,
     * and does not communicate.
     */
    double
    underresolution(const Surface<dim> &moving,
                    const Surface<dim> &fixed,
                    const Fineness     &fineness) const;

    /**
     * A new mesh of the domain between the boundaries of the current one.
     * Interpolated at the full degree, its moving boundary is within the
     * distance @p tolerance of @p moving. Collective, and throws a Failure
     * with Status::mesh_failure on all ranks if there is none to be had.
     */
    CoarseMesh<dim>
    remesh(const Surface<dim>    &moving,
           const Surface<dim>    &fixed,
           double                 tolerance,
           const Fineness        &fineness,
           const EdgeLimits<dim> &limits = {}) const;

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace comoving
