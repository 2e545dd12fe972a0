#pragma once

#include <comoving/solvers/laplace_operator.h>
#include <comoving/solvers/sparse_cholesky.h>

#include <vector>

namespace comoving
{
  /** What an elliptic problem solves for, and where that is held at zero. */
  struct Unknown
  {
    bool is_vector;
    bool is_held_on_moving;
    bool is_held_on_fixed;

    /** Whether cells have the weights of stiffening_of(). */
    bool is_stiffened = false;
  };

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
   * @f$(Nw)_i = \nu_i \cdot w_i@f$ for a vector. It maps fields that are zero
   * at the held nodes to such fields, and is valid until the mesh moves.
   */
  template <int dim>
  class EllipticOperator
  {
  public:
    EllipticOperator(const MovingMesh<dim> &mesh,
                     Unknown                unknown,
                     const RobinTerm       &robin);

    void
    vmult(NodalVector &result, const NodalVector &field) const;

    /** vmult() without the terms on the boundary. */
    void
    vmult_laplace(NodalVector &result, const NodalVector &field) const;

    /** @p space is that of the field, which may be a coarser one. */
    void
    clear_held_nodes(NodalVector &field, const NodalSpace<dim> &space) const;

    /** The diagonals of A + bS and of B, as scalar fields. */
    std::pair<NodalVector, NodalVector>
    diagonals() const;

    /** The lower triangle of all terms on the moving boundary, for the
     * components at its nodes. Collective. */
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
