#pragma once

#include <comoving/input/section.h>
#include <comoving/models/coefficient.h>
#include <comoving/models/data_loads.h>

namespace dealii
{
  class ParameterHandler;
}

namespace comoving::models
{
  /** @f$u = \sigma\kappa + p + \delta V@f$ on the moving boundary as it stands.
   */
  template <int dim>
  class FrontCondition
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm);

    FrontCondition(const Section         &section,
                   const MovingMesh<dim> &mesh,
                   SolverControls        &controls);

    bool
    has_tension() const
    {
      return tension.constant != 0.;
    }

    bool
    has_undercooling() const
    {
      return undercooling.constant != 0.;
    }

    /** The load of @f$\sigma\kappa@f$. */
    std::vector<double>
    tension_load(double time) const;

    /** The load of p. Collective. */
    std::vector<double>
    value_load(double time) const;

    /** @f$\partial p / \partial\nu@f$ at the nodes. */
    std::vector<double>
    value_slopes(double time) const;

    /**
     * For Ripples::tensions, given the @p drive and the @p mobility at the
     * nodes. Undercooling enters as the tension that makes the same wave the
     * fastest.
     */
    std::vector<double>
    ripple_tensions(const std::vector<double> &drive,
                    const std::vector<double> &mobility,
                    double                     time) const;

    const Coefficient tension, undercooling;
    const Expression  value;

  private:
    const Boundary<dim> &boundary;
    const DataLoads<dim> loads;
  };
} // namespace comoving::models
