#pragma once

#include <comoving/mesh/boundary.h>
#include <comoving/mesh/face_share.h>
#include <comoving/solvers/shared_cholesky.h>

namespace comoving
{
  /** Calls `visit(face, i, j, M_ij, S_ij)` for the part of each entry that is
   * from one of this rank's faces. */
  template <int dim, typename Visitor>
  void
  for_each_entry(const Boundary<dim> &boundary, const Visitor &visit)
  {
    for (const unsigned int f : boundary.share().faces)
      {
        const double *mass      = boundary.face_mass(f).data();
        const double *stiffness = boundary.face_stiffness(f).data();
        for (const int i : boundary.surface().face(f))
          for (const int j : boundary.surface().face(f))
            visit(f, i, j, *mass++, *stiffness++);
      }
  }

  /** So many times its own diagonal entry holds a node at zero, to round-off.
   */
  constexpr double pinning_factor = 1e14;

  /** Holds the boundary's pinned nodes in a matrix with these @p entries. */
  template <int dim>
  void
  hold_pinned_nodes(const Boundary<dim>      &boundary,
                    std::vector<MatrixEntry> &entries)
  {
    for (const int node : boundary.pinned_nodes())
      for (MatrixEntry &entry : entries)
        if (entry.row == node && entry.column == node)
          entry.value *= pinning_factor;
  }

  /** What the contact angle adds to bS at this rank's nodes, if that stands for
   * the curvature. */
  template <int dim>
  std::vector<MatrixEntry>
  wetting_entries(const Boundary<dim> &boundary, const double b)
  {
    std::vector<MatrixEntry> entries;
    if (b > 0)
      for (const auto &[i, value] : boundary.contact_stiffness())
        if (boundary.share().owns(i))
          entries.push_back({int(i), int(i), b * value});
    return entries;
  }

  /** Factorises aM + bS, plus any further @p entries of each rank, for the
   * speeds of a boundary. Collective. */
  template <int dim>
  SharedCholesky
  factorise_on(const Boundary<dim>     &boundary,
               const double             a,
               const double             b,
               std::vector<MatrixEntry> entries = {})
  {
    for_each_entry(
      boundary, [&](unsigned int, int i, int j, double mass, double stiffness) {
        if (j <= i)
          entries.push_back({i, j, a * mass + b * stiffness});
      });
    hold_pinned_nodes(boundary, entries);
    return {boundary.share().communicator,
            int(boundary.n_nodes()),
            std::move(entries)};
  }
} // namespace comoving
