#pragma once

#include <comoving/mesh/boundary.h>
#include <comoving/solvers/sparse_cholesky.h>

namespace comoving
{
  /** Factorises aM + bS on a boundary, on every rank that calls it. */
  template <int dim>
  SparseCholesky
  factorise_on(const Boundary<dim> &boundary, const double a, const double b)
  {
    std::vector<MatrixEntry> entries;
    for (unsigned int f = 0; f < boundary.surface().n_faces(); ++f)
      {
        const double *mass      = boundary.face_mass(f).data();
        const double *stiffness = boundary.face_stiffness(f).data();
        for (const unsigned int i : boundary.surface().face(f))
          for (const unsigned int j : boundary.surface().face(f))
            if (const double value = a * *mass++ + b * *stiffness++; j <= i)
              entries.push_back({int(i), int(j), value});
      }
    return {int(boundary.n_nodes()), entries};
  }
} // namespace comoving
