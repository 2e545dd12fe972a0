#pragma once

#include <comoving/geometry/boundary/bounded_face.h>
#include <comoving/geometry/boundary/tagged_surface.h>
#include <comoving/numerics/box_tree.h>

#include <mpi.h>

namespace comoving
{
  /** Finds faces of a Surface, which must outlive it. */
  template <int dim>
  class FaceIndex
  {
  public:
    explicit FaceIndex(const Surface<dim> &surface);

    struct Foot
    {
      unsigned int   face;
      Point<dim - 1> unit_point;
      double         distance;
    };

    /** The nearest point. See BoundedFace::foot() for the @p slack. */
    Foot
    nearest(const Point<dim> &point,
            double            slack = BoundedFace<dim>::usual_slack) const;

    /** The largest distance to here from @p other, at and between its nodes.
     * The ranks of the @p communicator share the work. */
    double
    farthest_of(const Surface<dim> &other,
                MPI_Comm            communicator = MPI_COMM_SELF) const;

    /** Goes to the nearest point, to round-off, of its own copy of a surface.
     */
    static Projection<dim>
    projection_onto(Surface<dim> surface);

    std::vector<BoundedFace<dim>> faces;
    BoxTree<dim>                  tree;
  };

  /** The largest distance from a point of either surface to the other. */
  template <int dim>
  double
  distance_between(const Surface<dim> &a,
                   const Surface<dim> &b,
                   const MPI_Comm      communicator = MPI_COMM_SELF)
  {
    return std::max(FaceIndex<dim>(a).farthest_of(b, communicator),
                    FaceIndex<dim>(b).farthest_of(a, communicator));
  }
} // namespace comoving
