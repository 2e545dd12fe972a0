#pragma once

#include <comoving/solvers/constraints.h>
#include <comoving/solvers/laplace_operator.h>
#include <comoving/solvers/sparse_cholesky.h>

#include <vector>

namespace comoving
{
  /**
   * The matrices @f$B = aM + \mathrm{diag}(d_i m_i)@f$ and bS on the nodes of
   * the moving boundary.
   */
  struct RobinTerm
  {
    double mass      = 0;
    double stiffness = 0;

    /** The @f$d_i@f$, or empty. */
    std::vector<double> lumped;
  };

  /**
   * @f$A + bS + B@f$ for a scalar, and @f$(A + bS) \otimes I + N^T B N@f$ with
   * @f$(Nw)_i = \nu_i \cdot w_i@f$ for a vector. It maps fields that meet
   * the constraints to such fields, and is valid until the mesh moves.
   */
  template <int dim>
  class EllipticOperator
  {
  public:
    EllipticOperator(const MovingMesh<dim> &mesh,
                     const Unknown         &unknown,
                     const RobinTerm       &robin);

    void
    vmult(NodalVector &result, const NodalVector &field) const;

    /** vmult() without the terms on the boundary. */
    void
    vmult_laplace(NodalVector &result, const NodalVector &field) const;

    /** The diagonals of A + bS and of B, as scalar fields. */
    std::pair<NodalVector, NodalVector>
    diagonals() const;

    /** The lower triangle of all terms on this rank's faces of the moving
     * boundary, for the components at its nodes. */
    std::vector<MatrixEntry>
    boundary_entries() const;

    /** The part of B from the own face with this index, row by row. */
    ArrayView<const double>
    face_matrix(unsigned int own_face) const;

    /** How many own faces have a face_matrix(): all, or none if B is zero. */
    unsigned int
    n_robin_faces() const;

    const MovingMesh<dim> &mesh;
    const Unknown          unknown;
    const unsigned int     n_components;

    /** The moving one, with or without the weight of an axis. */
    const Boundary<dim> &boundary;

    const Constraints<dim> constraints;

    /** b. */
    const double stiffness;

    const LaplaceOperator<dim> laplace;

  private:
    void
    apply(NodalVector &result, const NodalVector &field, bool with_robin) const;

    void
    add_faces(NodalVector &result, const NodalVector &field) const;

    void
    add_stiffness(NodalVector &result, const NodalVector &field) const;

    std::vector<double>       face_matrices;
    std::vector<unsigned int> face_nodes;
  };
} // namespace comoving
