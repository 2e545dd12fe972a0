#include <comoving/models/general_law.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::models
{
  /** Darcy's law for one fluid, or Muskat's problem for two. */
  template <int dim>
  class HeleShaw : public GeneralLaw<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      prm.enter_subsection("Hele-Shaw");
      LawData<dim>::declare_parameters(prm);
      prm.declare_entry(
        "Bubbles",
        "shared pressure",
        Patterns::Selection("shared pressure|fixed volume"),
        "With fixed volume, each bubble has a pressure of its own, and only a "
        "point source inside it changes its volume.");
      prm.leave_subsection();
    }

    HeleShaw(const Section &model, const Context<dim> &context)
      : GeneralLaw<dim>(
          model.subsection("Hele-Shaw"),
          context,
          {Coupling::same_flux,
           false,
           seals_bubbles(model.subsection("Hele-Shaw"), context.mesh)})
    {}

  private:
    /** Two fluids keep their volumes anyway. */
    static bool
    seals_bubbles(const Section &section, const MovingMesh<dim> &mesh)
    {
      return mesh.n_phases() == 1 && section.text("Bubbles") == "fixed volume";
    }
  };

  COMOVING_REGISTER_MODEL(
    HeleShaw,
    "hele-shaw",
    "V = (-k grad(u) + gamma).n + lambda, where -div(k grad(u)) = f, and u = "
    "sigma kappa + p + delta V on the moving boundary. Between two phases, "
    "that is the jump of u.");
} // namespace comoving::models
