#include <comoving/models/general_law.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::models
{
  /** Melting and freezing; without heat capacity, Mullins and Sekerka's
   * problem. */
  template <int dim>
  class Stefan : public GeneralLaw<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      prm.enter_subsection("Stefan");
      LawData<dim>::declare_parameters(prm);
      Heat<dim>::declare_parameters(prm);
      prm.leave_subsection();
    }

    Stefan(const Section &model, const Context<dim> &context)
      : GeneralLaw<dim>(model.subsection("Stefan"),
                        context,
                        {Coupling::same_value, true})
    {}
  };

  COMOVING_REGISTER_MODEL(
    Stefan,
    "stefan",
    "As hele-shaw, but with C du/dt - div(k grad(u)) = f. Two phases have the "
    "same u on the moving boundary, and the fluxes out of both add up in V.");
} // namespace comoving::models
