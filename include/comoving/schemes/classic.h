#pragma once

#include <comoving/schemes/scheme.h>
#include <comoving/solvers/robin_extension.h>

namespace comoving
{
  /**
   * Algorithm 1 of Sunayama, Kimura and Rabago: explicit Euler steps with the
   * Robin extension of @f$V\nu@f$, at a fixed @f$\varepsilon@f$.
   */
  template <int dim>
  class ClassicScheme : public Scheme<dim>
  {
  public:
    explicit ClassicScheme(const SchemeContext<dim> &context);

    Evaluation<dim>
    evaluate(double time, std::optional<double> step_size) override;

    double
    first_step_size(const Evaluation<dim> &start) const override;

    Trial<dim>
    step(const Evaluation<dim> &start, double time, double step_size) override;

  private:
    using Scheme<dim>::context;

    RobinExtension<dim> extension;
  };
} // namespace comoving
