#pragma once

#include <comoving/models/data_loads.h>
#include <comoving/models/fixed_boundary_data.h>
#include <comoving/models/interface.h>
#include <comoving/solvers/state_problem.h>

#include <optional>
#include <vector>

namespace comoving::models
{
  /** The subsection `Model/Hele-Shaw`, and its data on a mesh. */
  template <int dim>
  class HeleShawData
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm);

    HeleShawData(const Section         &section,
                 const MovingMesh<dim> &mesh,
                 SolverControls        &controls);

    /** f and q, on the mesh as it stands. Collective. */
    typename StateProblem<dim>::Data
    state_data(double time);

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

    /** See Interface::longest_step(). */
    double
    longest_step(double time, double step_size) const;

    FixedBoundaryData<dim> fixed_data;
    const double           surface_tension;

  private:
    const MovingMesh<dim>  &mesh;
    SolverControls         &controls;
    const DataLoads<dim>    loads;
    Expression              source;
    Expression              lambda;
    std::vector<Expression> background_flow;
  };
} // namespace comoving::models
