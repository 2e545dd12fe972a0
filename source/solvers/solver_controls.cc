#include <comoving/solvers/solver_controls.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving
{
  void
  SolverControls::declare_parameters(ParameterHandler &prm)
  {
    prm.enter_subsection("Linear solver");
    prm.declare_entry(
      "Method",
      "auto",
      Patterns::Selection("auto|direct|multigrid"),
      "How conjugate gradients are preconditioned: by a sparse factorisation, "
      "or by distributed multigrid. auto chooses by the size of the mesh. The "
      "results are the same.");
    prm.leave_subsection();
  }

  SolverControls::SolverControls(const Section &root)
  {
    const std::string name = root.subsection("Linear solver").text("Method");
    if (name != "auto")
      method = name == "direct" ? Method::direct : Method::multigrid;
  }
} // namespace comoving
