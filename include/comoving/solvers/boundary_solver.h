#pragma once

#include <comoving/mesh/boundary.h>
#include <comoving/solvers/sparse_cholesky.h>

namespace comoving
{
  /** Calls `visit(face, i, j, M_ij, S_ij)` for each face's part of each entry.
   */
  template <int dim, typename Visitor>
  void
  for_each_entry(const Boundary<dim> &boundary, const Visitor &visit)
  {
    for (unsigned int f = 0; f < boundary.surface().n_faces(); ++f)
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

  /** What the contact angle adds to bS, if that stands for the curvature. */
  template <int dim>
  std::vector<MatrixEntry>
  wetting_entries(const Boundary<dim> &boundary, const double b)
  {
    std::vector<MatrixEntry> entries;
    if (b > 0)
      for (const auto &[i, value] : boundary.contact_stiffness())
        entries.push_back({int(i), int(i), b * value});
    return entries;
  }

  /** Factorises aM + bS, plus any further @p entries, for the speeds of a
   * boundary, on every rank that calls it. */
  template <int dim>
  SparseCholesky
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
    return {int(boundary.n_nodes()), entries};
  }
} // namespace comoving
