#include <comoving/models/interface.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>

using namespace comoving;

/** A body wears away at the speed u, a field that fades: du/dt = -u. */
template <int dim>
class Fading : public models::Interface<dim>
{
public:
  static void
  declare_parameters(ParameterHandler & /*prm*/)
  {}

  Fading(const Section & /*model*/, const models::Context<dim> &context)
    : models::Interface<dim>(context)
  {}

  bool
  carries_field() const override
  {
    return true;
  }

  /** The square of the distance from the origin. */
  NodalVector
  initial_field() override
  {
    const NodalVector &x = this->mesh.positions();
    NodalVector        u = models::Interface<dim>::initial_field();
    for (unsigned int k = 0; k < x.locally_owned_size(); ++k)
      u.local_element(k / dim) += x.local_element(k) * x.local_element(k);
    return u;
  }

  models::Motion
  motion(const double /*time*/, const double /*speed_tolerance*/) override
  {
    // (u - base) / tau - velocity . grad(predicted) = -u, node by node.
    const models::CarriedField &field = *this->carried;
    NodalVector                 u     = transport_of(field);
    for (unsigned int i = 0; i < u.locally_owned_size(); ++i)
      u.local_element(i) =
        (field.base.local_element(i) + field.tau * u.local_element(i)) /
        (1 + field.tau);

    models::Motion result;
    result.load =
      this->mesh.moving_boundary().apply_mass(this->mesh.values_on_moving(u));
    for (double &entry : result.load)
      entry = -entry;
    result.state = std::move(u);
    return result;
  }

private:
  /** The nodal values of velocity . grad(predicted), by a lumped mass matrix.
   */
  NodalVector
  transport_of(const models::CarriedField &field) const
  {
    const MovingMesh<dim>   &mesh = this->mesh;
    const QGaussLobatto<dim> rule(mesh.degree() + 1);
    FEValues<dim>            scalar(mesh.mapping(),
                         mesh.dof_handler().get_fe(),
                         rule,
                         update_values | update_gradients | update_JxW_values);
    FEValues<dim>            vector(
      mesh.vector_dof_handler().get_fe(), rule, update_values);

    std::vector<Tensor<1, dim>> gradients(rule.size()), velocities(rule.size());
    std::vector<types::global_dof_index> dofs(rule.size());
    NodalVector load(field.base.get_partitioner()), weights(load);
    auto        vector_cell = mesh.vector_dof_handler().begin_active();
    for (auto cell = mesh.dof_handler().begin_active();
         cell != mesh.dof_handler().end();
         ++cell, ++vector_cell)
      if (cell->is_locally_owned())
        {
          scalar.reinit(cell);
          vector.reinit(vector_cell);
          scalar.get_function_gradients(field.predicted, gradients);
          vector[FEValuesExtractors::Vector(0)].get_function_values(
            field.velocity, velocities);
          cell->get_dof_indices(dofs);
          for (const unsigned int q : scalar.quadrature_point_indices())
            for (const unsigned int i : scalar.dof_indices())
              {
                const double weight = scalar.shape_value(i, q) * scalar.JxW(q);
                load(dofs[i]) += weight * (velocities[q] * gradients[q]);
                weights(dofs[i]) += weight;
              }
        }
    load.compress(VectorOperation::add);
    weights.compress(VectorOperation::add);
    for (unsigned int i = 0; i < load.locally_owned_size(); ++i)
      load.local_element(i) /= weights.local_element(i);
    return load;
  }
};

COMOVING_REGISTER_MODEL(Fading, "fading wear", "V = -u, where du/dt = -u.");
