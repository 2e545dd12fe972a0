#pragma once

#include <comoving/models/heat.h>
#include <comoving/models/interface.h>
#include <comoving/models/law_data.h>

namespace comoving::models
{
  /**
   * @f$C u_t - \nabla \cdot k \nabla u = f@f$ in one or two phases, with
   * @f$u = \sigma\kappa + p + \delta V@f$ and
   * @f$V = (-k \nabla u + \gamma) \cdot \nu + \lambda@f$ on the moving
   * boundary.
   */
  template <int dim>
  class GeneralLaw : public Interface<dim>
  {
  public:
    /** What a model makes of it. */
    struct Parts
    {
      Coupling coupling;
      bool     has_heat      = false;
      bool     seals_bubbles = false;
    };

    /** The @p section has the entries of LawData, and perhaps those of Heat. */
    GeneralLaw(const Section      &section,
               const Context<dim> &context,
               const Parts        &parts);

    Motion
    motion(double time, double speed_tolerance) override;

    std::optional<Motion>
    corrected_motion(double time, const Prediction &prediction) override;

    std::optional<Flow<dim>>
    carrying_flow(const double time) const override
    {
      return data.background_flow_at(time);
    }

    bool
    is_implicit() const override
    {
      return data.front.has_tension() || is_coupled();
    }

    std::vector<double>
    implicit_load(double time,
                  double tau,
                  double c,
                  double speed_tolerance) override;

    ClassicMotion<dim>
    classic_motion(double time) override;

    bool
    is_damped_by_curvature() const override
    {
      return data.fixed_data.has_dirichlet_faces();
    }

    bool
    has_fixed_volumes() const override
    {
      return data.wells.has_sealed_bubbles();
    }

    bool
    supports_axisymmetry() const override
    {
      return true;
    }

    bool
    supports_both_sides() const override
    {
      return true;
    }

    bool
    carries_field() const override
    {
      return heat.has_value();
    }

    NodalVector
    initial_field() override
    {
      return heat->initial_value();
    }

    std::optional<InitialLayer>
    initial_layer() override;

    double
    capacity(const Point<dim>  &place,
             const double       time,
             const unsigned int phase) const override
    {
      return heat->capacities[phase].at(place, time);
    }

    std::string
    time_dependent_parameter() const override;

    double
    longest_step(const double time, const double step_size) const override
    {
      return data.longest_step(
        time, step_size, heat ? heat->capacities : std::vector<Coefficient>());
    }

  private:
    using Sources  = typename LawData<dim>::Sources;
    using Solution = typename StateProblem<dim>::Solution;

    /** Whether u on the moving boundary is unknown even without a step. */
    bool
    is_coupled() const
    {
      return data.front.has_undercooling() || data.wells.has_sealed_bubbles() ||
             problem.is_jump;
    }

    /** Whether only u, and not its flux, tells how ripples are pulled back. */
    bool
    is_pulled_by_state() const
    {
      return heat || (this->mesh.n_phases() > 1 && !problem.is_jump);
    }

    /** Must come before the solves of each time. */
    Sources
    prepare(double time);

    /** The load of @f$\sigma\kappa + p@f$. */
    std::vector<double>
    value_load(double time) const;

    /** See Heat::delay(). */
    std::vector<double>
    delay(const double time, std::vector<double> &load) const
    {
      return heat ? heat->delay(*this->carried, time, load) :
                    std::vector<double>();
    }

    /** Empty if the @p load is zero. */
    std::vector<double>
    values_of(const std::vector<double> &load) const;

    /** The mobility times @f$\partial p / \partial\nu@f$, which damps ripples
     * as an outward flux does. */
    std::vector<double>
    pull_of_value(double time) const;

    /** See StateProblem::pull_of_flux(). */
    std::vector<double>
    pull_of(const Solution &solution) const;

    /** For ripples that decay at these @p speeds times their wave number. */
    ImplicitLaw
    law_at(double              time,
           const Sources      &sources,
           std::vector<double> speeds) const;

    /** The state of the shape as it stands, given the load of the @p values on
     * it. */
    Solution
    solve(const Sources             &sources,
          std::vector<double>        values,
          const std::vector<double> &drift,
          double                     time,
          double                     speed_tolerance);

    Ripples
    ripples_of(const std::vector<double> &pull, double time) const;

    Motion
    motion_of(Solution solution, const std::vector<double> &drift, double time);

    const Boundary<dim> &boundary;
    Section              section;
    LawData<dim>         data;
    StateProblem<dim>    problem;

    /** Empty if C is zero. */
    std::optional<Heat<dim>> heat;

    /** Of the last motion. Only stability rests on it. */
    std::vector<double> last_pull;
  };
} // namespace comoving::models
