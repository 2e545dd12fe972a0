#pragma once

#include <comoving/geometry/surface.h>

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
   * The narrowest gap below @p max_gap between the moving boundary and the
   * fixed one, or between two parts of the moving boundary that face each
   * other and are far apart along it, as seen from the gap's width. The sides
   * of a corner, or of a small round component, are not such parts. Takes
   * time n log n in the number of faces, and does not communicate.
   */
  template <int dim>
  std::optional<Contact<dim>>
  find_contact(const Surface<dim> &moving,
               const Surface<dim> &fixed,
               double              max_gap);
} // namespace comoving
