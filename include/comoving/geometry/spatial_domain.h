#pragma once

#include <comoving/geometry/cells/coarse_mesh.h>
#include <comoving/geometry/radial/mesher.h>
#include <comoving/geometry/shapes/interface.h>
#include <comoving/geometry/volume/skin.h>

#include <mpi.h>

namespace comoving
{
  /** Runs work that may throw a MeshingError, and says it as the caller needs.
   */
  using MeshingGuard = std::function<void(const std::function<void()> &)>;

  /** A 3D domain, in the forms that the two meshers take. */
  struct SpatialDomain
  {
    /**
     * For shapes, which must outlive it, and the subsection @p geometry.
     * Without a fixed shape, @p fixed is null. Throws InputError, and does not
     * communicate.
     */
    static SpatialDomain
    of_shapes(const Section              &geometry,
              const shapes::Interface<3> &moving,
              const shapes::Interface<3> *fixed);

    struct Result
    {
      CoarseMesh<3> mesh;
      bool          is_star;

      /** A warning, or nothing. */
      std::string doubt;
    };

    /** Cubed spheres if it is a star that they resolve, and otherwise Gmsh's
     * cells. Collective. */
    Result
    mesh(const MeshRequest  &request,
         const MeshingGuard &guard,
         MPI_Comm            communicator) const;

    /** Empty unless it is one. */
    std::optional<RadialRegion> star;

    /** The fixed shape, if that is a star. */
    std::optional<RadialSurface> wall;

    /** Says why it is none. */
    std::string no_star;

    /** Sets any doubt, and throws a MeshingError. */
    std::function<Skin(std::string &doubt)> skin;
  };
} // namespace comoving
