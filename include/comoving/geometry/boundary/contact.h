#pragma once


#include <comoving/geometry/boundary/tagged_surface.h>

#include <mpi.h>

#include <optional>

namespace comoving
{
  /** A place where the moving boundary meets, or nearly meets, a boundary. */
  template <int dim>
  struct Contact
  {
    Point<dim> place;

    /** The width of the gap; zero where the boundaries cross. */
    double gap;

    /** Whether the other side is the fixed boundary. */
    bool with_fixed_boundary;

    /** Whether the gap is a thin part of the domain, or else lies outside it.
     */
    bool across_domain;
  };

  /**
   * The narrowest gap below @p max_gap between a moving face and another,
   * where the two are far apart along the boundary, as seen from the gap's
   * width. The sides of a corner or of a contact line, or of a small round
   * component, are not. Takes time n log n in the number of faces, which the
   * ranks of the @p communicator share.
   */
  template <int dim>
  std::optional<Contact<dim>>
  find_contact(const TaggedSurface<dim> &boundary,
               double                    max_gap,
               MPI_Comm                  communicator = MPI_COMM_SELF);

  template <int dim>
  std::optional<Contact<dim>>
  find_contact(const Surface<dim> &moving,
               const Surface<dim> &fixed,
               const double        max_gap,
               const MPI_Comm      communicator = MPI_COMM_SELF)
  {
    return find_contact(
      TaggedSurface<dim>(moving, fixed), max_gap, communicator);
  }
} // namespace comoving
