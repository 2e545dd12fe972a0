#pragma once

#include <comoving/models/data_loads.h>
#include <comoving/models/fixed_boundary_data.h>
#include <comoving/models/front_condition.h>
#include <comoving/models/interface.h>
#include <comoving/models/wells.h>
#include <comoving/solvers/state_problem.h>

#include <optional>
#include <vector>

namespace comoving::models
{
  /** The entries that `hele-shaw` and `stefan` share, and their data on a mesh.
   */
  template <int dim>
  class LawData
  {
  public:
    /** In the present subsection. */
    static void
    declare_parameters(ParameterHandler &prm);

    LawData(const Section      &section,
            const Context<dim> &context,
            Coupling            coupling,
            bool                seals_bubbles);

    /** f, q and the point sources. */
    struct Sources
    {
      typename StateProblem<dim>::Data of_state;
      std::vector<SealedPart>          of_bubbles;
    };

    /** On the mesh as it stands. Collective. */
    Sources
    sources(double time);

    /** @f$\gamma \cdot \nu + \lambda@f$. */
    double
    drift(const BoundaryPoint<dim> &point, double time) const;

    /** The load of drift() on the moving boundary. Collective. */
    std::vector<double>
    drift_load(double time) const;

    /** @f$\gamma@f$ on the moving boundary, if there is one. Collective. */
    std::optional<Flow<dim>>
    background_flow_at(double time) const;

    /** The largest @f$|\lambda|@f$ on the moving boundary. Collective. */
    double
    largest_lambda(double time) const;

    /** See Motion::corner_excess; @p load is that of V. Collective. */
    double
    corner_excess(const std::vector<double> &load, double time) const;

    std::string
    time_dependent_parameter() const;

    /** See Interface::longest_step(). It watches some @p capacities too. */
    double
    longest_step(double                          time,
                 double                          step_size,
                 const std::vector<Coefficient> &capacities) const;

    FixedBoundaryData<dim>    fixed_data;
    const FrontCondition<dim> front;
    Wells<dim>                wells;

    /** By phase. */
    std::vector<Coefficient> mobilities;

  private:
    /** If nothing can take up a net inflow, refuses one, and removes its trace.
     */
    void
    balance(Sources &sources, double time) const;

    const Section           section;
    const MovingMesh<dim>  &mesh;
    SolverControls         &controls;
    const DataLoads<dim>    loads;
    const bool              is_jump;
    std::vector<Expression> sources_of_phases;
    Expression              lambda;
    std::vector<Expression> background_flow;
  };
} // namespace comoving::models
