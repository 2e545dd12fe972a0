#pragma once

#include <comoving/models/coefficient.h>
#include <comoving/models/interface.h>
#include <comoving/solvers/state_problem.h>

namespace comoving::models
{
  /** The term @f$C u_t@f$ and the initial value, on a mesh. */
  template <int dim>
  class Heat
  {
  public:
    /** In the present subsection. */
    static void
    declare_parameters(ParameterHandler &prm);

    Heat(const Section         &section,
         const MovingMesh<dim> &mesh,
         SolverControls        &controls);

    /** Whether C is other than zero. */
    bool
    is_stored() const;

    /** The @f$L^2@f$ projection, which has the heat of narrow features too.
     * Collective. */
    NodalVector
    initial_value() const;

    /** Must come before the functions below, unless there is no lag.
     * Collective. */
    void
    take_first_values(const NodalVector &first_field);

    /** Given the @p load of u on the moving boundary at t = 0. */
    std::optional<InitialLayer>
    initial_layer(const std::vector<double>      &load,
                  const std::vector<Coefficient> &mobilities,
                  const Coefficient              &undercooling) const;

    /** Gives a @p problem and its @p data the terms of a step. The fixed
     * boundary
     * @p is_held at some nodes. Collective. */
    void
    add_step(const CarriedField               &field,
             double                            time,
             const std::vector<bool>          &is_held,
             StateProblem<dim>                &problem,
             typename StateProblem<dim>::Data &data);

    /**
     * Takes CarriedField::lag into the @p load of u on the moving boundary.
     * What that sweeps then has more heat than it should, so this gives the
     * latent heat at the nodes that makes up for it; nothing without a lag.
     */
    std::vector<double>
    delay(const CarriedField  &field,
          double               time,
          std::vector<double> &load) const;

    /** By phase. */
    std::vector<Coefficient> capacities;

  private:
    const MovingMesh<dim>  &mesh;
    SolverControls         &controls;
    std::vector<Expression> initial_values;

    /** The initial value on the fixed boundary, and on each side of the moving
     * one. */
    std::vector<double>              first_on_fixed;
    std::vector<std::vector<double>> first_on_moving;
  };
} // namespace comoving::models
