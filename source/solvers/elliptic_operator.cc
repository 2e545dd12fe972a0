#include <comoving/mesh/nodal_space.h>
#include <comoving/numerics/lagrange_basis.h>
#include <comoving/solvers/elliptic_operator.h>

#include <numeric>

namespace comoving
{
  namespace
  {
    constexpr unsigned int most_face_nodes =
      (max_degree + 1) * (max_degree + 1);

    /** Of a symmetric n by n @p matrix, whose columns are its rows. */
    COMOVING_VECTORIZED void
    multiply_on_face(const double     *matrix,
                     const std::size_t n,
                     const double     *values,
                     double           *product)
    {
      std::fill_n(product, n, 0.);
      for (std::size_t j = 0; j < n; ++j, matrix += n)
        {
          const double value = values[j];
#pragma omp simd
          for (std::size_t i = 0; i < n; ++i)
            product[i] += matrix[i] * value;
        }
    }
  } // namespace

  template <int dim>
  EllipticOperator<dim>::EllipticOperator(const MovingMesh<dim> &mesh,
                                          const Unknown         &unknown,
                                          const RobinTerm       &robin)
    : mesh(mesh)
    , unknown(unknown)
    , n_components(unknown.is_vector ? dim : 1)
    , boundary(unknown.is_stiffened ? mesh.plane_boundary() :
                                      mesh.moving_boundary())
    , constraints(mesh, unknown, mesh.space())
    , stiffness(robin.stiffness)
    , laplace(mesh, unknown.is_stiffened, unknown.medium)
  {
    Assert(robin.lumped.empty() || robin.lumped.size() == boundary.n_nodes(),
           ExcMessage("The lumped term needs a value at each node."));
    if (unknown.is_held_on_moving)
      return;


    const unsigned int n = boundary.surface().nodes_per_face();
    for (const auto &face : mesh.space().moving.own_faces)
      {
        const double *mass = boundary.face_mass(face.on_boundary).data();
        for (unsigned int i = 0; i < n; ++i)
          {
            face_nodes.push_back(mesh.space().moving.local_node(face, i));
            for (unsigned int k = i * n; k < (i + 1) * n; ++k)
              face_matrices.push_back(robin.mass * mass[k]);
            if (!robin.lumped.empty())
              face_matrices[face_matrices.size() - n + i] +=
                robin.lumped[boundary.surface().face(face.on_boundary)[i]] *
                std::accumulate(mass + i * n, mass + (i + 1) * n, 0.);
          }
      }
  }

  template <int dim>
  unsigned int
  EllipticOperator<dim>::n_robin_faces() const
  {
    return face_nodes.size() / mesh.space().moving.topology.nodes_per_face();
  }

  template <int dim>
  ArrayView<const double>
  EllipticOperator<dim>::face_matrix(const unsigned int own_face) const
  {
    AssertIndexRange(own_face, n_robin_faces());
    const std::size_t n = mesh.space().moving.topology.nodes_per_face();
    return {&face_matrices[own_face * n * n], n * n};
  }

  template <int dim>
  std::vector<MatrixEntry>
  EllipticOperator<dim>::boundary_entries() const
  {
    const int  n      = n_components;
    const auto normal = [&](const int k) {
      return unknown.is_vector ? boundary.normals()[k / n][k % n] : 1.;
    };

    std::vector<MatrixEntry> entries;
    for (unsigned int f = 0; f < n_robin_faces(); ++f)
      {
        const unsigned int face = mesh.space().moving.own_faces[f].on_boundary;
        const double      *b    = face_matrix(f).data();
        const double      *s    = boundary.face_stiffness(face).data();
        for (const int i : boundary.surface().face(face))
          for (const int j : boundary.surface().face(face))
            {
              for (int row = n * i; row < n * (i + 1); ++row)
                for (int column = n * j; column < n * (j + 1) && column <= row;
                     ++column)
                  entries.push_back(
                    {row,
                     column,
                     normal(row) * *b * normal(column) +
                       (row % n == column % n ? stiffness * *s : 0)});
              ++b;
              ++s;
            }
      }
    return entries;
  }

  template <int dim>
  void
  EllipticOperator<dim>::add_faces(NodalVector       &result,
                                   const NodalVector &field) const
  {
    const BoundaryLink<dim> &link    = mesh.space().moving;
    const auto              &normals = boundary.normals();
    const unsigned int       n       = link.topology.nodes_per_face();
    const double            *source  = field.begin();
    double                  *target  = result.begin();
    for (unsigned int f = 0, n_faces = n_robin_faces(); f < n_faces; ++f)
      {
        const unsigned int *local = &face_nodes[f * n];
        const unsigned int *on_boundary =
          link.topology.face(link.own_faces[f].on_boundary).data();

        double values[most_face_nodes], loads[most_face_nodes];
        for (unsigned int j = 0; j < n; ++j)
          {
            values[j] = unknown.is_vector ? 0 : source[local[j]];
            for (int d = 0; d < dim && unknown.is_vector; ++d)
              values[j] +=
                normals[on_boundary[j]][d] * source[dim * local[j] + d];
          }
        multiply_on_face(face_matrix(f).data(), n, values, loads);
        for (unsigned int i = 0; i < n; ++i)
          if (unknown.is_vector)
            for (int d = 0; d < dim; ++d)
              target[dim * local[i] + d] +=
                normals[on_boundary[i]][d] * loads[i];
          else
            target[local[i]] += loads[i];
      }
  }

  template <int dim>
  void
  EllipticOperator<dim>::add_stiffness(NodalVector       &result,
                                       const NodalVector &field) const
  {
    const BoundaryLink<dim> &link = mesh.space().moving;
    const unsigned int       n    = link.topology.nodes_per_face();
    for (unsigned int f = 0, n_faces = n_robin_faces(); f < n_faces; ++f)
      for (unsigned int c = 0; c < n_components; ++c)
        {
          const unsigned int *local = &face_nodes[f * n];
          const double       *matrix =
            boundary.face_stiffness(link.own_faces[f].on_boundary).data();

          double values[most_face_nodes], loads[most_face_nodes];
          for (unsigned int j = 0; j < n; ++j)
            values[j] =
              stiffness * field.local_element(n_components * local[j] + c);
          multiply_on_face(matrix, n, values, loads);
          for (unsigned int i = 0; i < n; ++i)
            result.local_element(n_components * local[i] + c) += loads[i];
        }
  }

  template <int dim>
  void
  EllipticOperator<dim>::apply(NodalVector       &result,
                               const NodalVector &field,
                               const bool         with_robin) const
  {
    field.update_ghost_values();
    result = 0;
    laplace.add_cells(result, field, n_components);
    if (with_robin)
      add_faces(result, field);
    if (with_robin && stiffness != 0)
      add_stiffness(result, field);
    result.compress(VectorOperation::add);
    field.zero_out_ghost_values();
    constraints.apply(result);
  }

  template <int dim>
  void
  EllipticOperator<dim>::vmult(NodalVector       &result,
                               const NodalVector &field) const
  {
    apply(result, field, true);
  }

  template <int dim>
  void
  EllipticOperator<dim>::vmult_laplace(NodalVector       &result,
                                       const NodalVector &field) const
  {
    apply(result, field, false);
  }

  template <int dim>
  std::pair<NodalVector, NodalVector>
  EllipticOperator<dim>::diagonals() const
  {
    const BoundaryLink<dim> &link = mesh.space().moving;
    const std::size_t        n    = link.topology.nodes_per_face();
    std::pair result(laplace.diagonal(), mesh.space().make_vector());
    for (std::size_t k = 0; k < face_nodes.size(); ++k)
      {
        if (stiffness != 0)
          result.first.local_element(face_nodes[k]) +=
            stiffness * boundary.face_stiffness(
                          link.own_faces[k / n].on_boundary)[k % n * (n + 1)];
        result.second.local_element(face_nodes[k]) +=
          face_matrices[k * n + k % n];
      }
    result.first.compress(VectorOperation::add);
    result.second.compress(VectorOperation::add);
    return result;
  }

  template class EllipticOperator<2>;
  template class EllipticOperator<3>;
} // namespace comoving
