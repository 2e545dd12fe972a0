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

  /** Factorises aM + bS on a boundary, on every rank that calls it. */
  template <int dim>
  SparseCholesky
  factorise_on(const Boundary<dim> &boundary, const double a, const double b)
  {
    std::vector<MatrixEntry> entries;
    for_each_entry(
      boundary, [&](unsigned int, int i, int j, double mass, double stiffness) {
        if (j <= i)
          entries.push_back({i, j, a * mass + b * stiffness});
      });
    return {int(boundary.n_nodes()), entries};
  }
} // namespace comoving
