#include <comoving/schemes/classic.h>
#include <comoving/schemes/extrapolated.h>
#include <comoving/schemes/steady.h>

#include <deal.II/base/timer.h>

namespace comoving
{
  void
  require_finite(const double speed)
  {
    if (!std::isfinite(speed))
      throw Failure(Status::invalid_data,
                    "The model's velocity is not finite.");
  }

  template <int dim>
  std::unique_ptr<Scheme<dim>>
  Scheme<dim>::create(const SchemeContext<dim> &context)
  {
    if (context.settings.name == SchemeSettings::Name::classic)
      return std::make_unique<ClassicScheme<dim>>(context);
    if (context.settings.name == SchemeSettings::Name::steady)
      return std::make_unique<SteadyScheme<dim>>(context);
    return std::make_unique<ExtrapolatedScheme<dim>>(context);
  }

  template <int dim>
  Scheme<dim>::Scheme(SchemeContext<dim> context)
    : context(std::move(context))
  {}

  template <int dim>
  bool
  Scheme<dim>::has_converged(const Evaluation<dim> & /*evaluation*/) const
  {
    return false;
  }

  template <int dim>
  void
  Scheme<dim>::move_mesh(const NodalVector &positions) const
  {
    const TimerOutput::Scope scope(context.timer, "Move the mesh");
    context.mesh.move_to(positions);
  }

  template class Scheme<2>;
  template class Scheme<3>;
} // namespace comoving
