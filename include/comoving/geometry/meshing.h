#pragma once

#include <comoving/base/memory_limit.h>
#include <comoving/geometry/boundary/tagged_surface.h>
#include <comoving/geometry/fineness.h>

#include <limits>
#include <optional>
#include <stdexcept>

namespace comoving
{
  /** With cubic cells, this follows a circle to a millionth of its size. */
  constexpr double usual_cells_per_turn = 24;

  /** What is asked of a mesh. */
  struct MeshRequest
  {
    /** The edge length; empty for `auto`. */
    std::optional<double> size;

    /** Edges for each full turn of the boundary; 0 for a uniform mesh. */
    double cells_per_turn;

    unsigned int degree;
    MemoryLimit  memory;

    /** `auto` gives about this many cells, if that is more than it would. */
    double min_auto_cells = 0;

    /** How many more times every cell is to be halved. */
    unsigned int level = 0;

    /** How far the new boundary may be from that of an old mesh. */
    double tolerance = std::numeric_limits<double>::infinity();

    /** See Fineness. */
    double auto_scale   = 1;
    double growth       = 0.3;
    double corner_depth = 1;
    double floor_scale  = 1;

    /** Whether the mesh fills all that is inside the fixed boundary. */
    bool has_both_sides = false;

    /** A 3D mesh is not graded along its boundary, and takes only the least. */
    EdgeLimits<2> edge_limits{};
    double        least_edge_limit = std::numeric_limits<double>::infinity();
  };

  /** Why there is no mesh. Geometry tells the user, in the form that fits. */
  class MeshingError : public std::runtime_error
  {
  public:
    MeshingError(const std::optional<FaceKind> culprit,
                 const std::string            &message)
      : std::runtime_error(message)
      , culprit(culprit)
    {}

    static MeshingError
    side_by_side();

    /** The boundary to blame, or else none but the mesh size. */
    std::optional<FaceKind> culprit;
  };

  /** Throws a MeshingError if @p n_cells at level 0 are too many. */
  void
  require_memory(const MeshRequest &request, int dim, double n_cells);

  /**
   * The edge length asked for, or what `auto` means for a domain of this area
   * or volume.
   */
  double
  target_size(const MeshRequest &request,
              int                dim,
              double             volume,
              double             diameter);

  /**
   * The edge length on the @p moving boundary, in a mesh of the given @p size.
   * With `auto`, a distant rim does not make it longer.
   */
  template <int dim>
  double
  moving_size(MeshRequest         request,
              double              size,
              const Surface<dim> &moving,
              MPI_Comm            communicator = MPI_COMM_SELF);

  /** The refinements that keep the coarse mesh to a few thousand cells. */
  unsigned int
  n_refinements_for(int dim, double n_cells);
} // namespace comoving
