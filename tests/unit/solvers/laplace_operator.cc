#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/laplace_operator.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>

#include <gtest/gtest.h>
#include <support/test_meshes.h>

namespace comoving
{
  namespace
  {
    /** Our kernels against deal.II's FEValues, which sees the mesh through
     * MappingFEField. */
    template <int dim>
    void
    expect_agreement_with_fe_values(const unsigned int degree,
                                    const unsigned int level = 0)
    {
      const auto mesh = make_shell<dim>(degree, dim == 2 ? 0.6 : 1.5, level);
      ASSERT_EQ(mesh->metric().edge_matrix.has_value(), level > 0);
      NodalVector field     = mesh->space().make_vector();
      NodalVector positions = mesh->space().make_vector(dim);
      for (unsigned int node = 0; node < field.locally_owned_size(); ++node)
        {
          const Point<dim> x        = position_of(*mesh, node);
          field.local_element(node) = std::sin(3 * x[0] + 2 * x[dim - 1]);
          for (int d = 0; d < dim; ++d)
            positions.local_element(dim * node + d) =
              x[d] + 0.2 * (x.norm() - 0.5) * x[(d + 1) % dim];
        }
      mesh->move_to(positions);

      const LaplaceOperator<dim> laplace(*mesh);
      NodalVector                product  = mesh->space().make_vector();
      NodalVector                diagonal = laplace.diagonal();
      laplace.vmult(product, field);
      const double product_norm  = product.l2_norm();
      const double diagonal_norm = diagonal.l2_norm();

      field.update_ghost_values();
      FEValues<dim>                        values(mesh->mapping(),
                           mesh->dof_handler().get_fe(),
                           QGauss<dim>(degree + 1),
                           update_gradients | update_JxW_values);
      std::vector<types::global_dof_index> dofs(values.dofs_per_cell);
      std::vector<Tensor<1, dim>> gradients(values.n_quadrature_points);
      for (const auto &cell : mesh->dof_handler().active_cell_iterators())
        if (cell->is_locally_owned())
          {
            values.reinit(cell);
            cell->get_dof_indices(dofs);
            values.get_function_gradients(field, gradients);
            for (const unsigned int q : values.quadrature_point_indices())
              for (const unsigned int i : values.dof_indices())
                {
                  product(dofs[i]) -=
                    values.shape_grad(i, q) * gradients[q] * values.JxW(q);
                  diagonal(dofs[i]) -=
                    values.shape_grad(i, q).norm_square() * values.JxW(q);
                }
          }
      product.compress(VectorOperation::add);
      diagonal.compress(VectorOperation::add);
      EXPECT_LT(product.l2_norm(), 1e-11 * product_norm) << "degree " << degree;
      EXPECT_LT(diagonal.l2_norm(), 1e-11 * diagonal_norm)
        << "degree " << degree;
    }
  } // namespace

  TEST(ParallelLaplaceOperator, AgreesWithFEValuesIn2D)
  {
    for (unsigned int degree = 1; degree <= max_degree; ++degree)
      expect_agreement_with_fe_values<2>(degree);
  }

  TEST(ParallelLaplaceOperator, AgreesWithFEValuesIn3D)
  {
    for (unsigned int degree = 1; degree <= 3; ++degree)
      expect_agreement_with_fe_values<3>(degree);
  }

  TEST(ParallelLaplaceOperator, AgreesWithFEValuesByFamilies)
  {
    for (const unsigned int level : {1, 2})
      {
        expect_agreement_with_fe_values<2>(1, level);
        expect_agreement_with_fe_values<3>(1, level);
      }
  }
} // namespace comoving
