#include <comoving/input/patterns.h>
#include <comoving/numerics/lagrange_basis.h>
#include <comoving/schemes/settings.h>

#include <deal.II/base/parameter_handler.h>

#include <limits>

namespace comoving
{
  void
  SchemeSettings::declare_parameters(ParameterHandler &prm)
  {
    prm.enter_subsection("Discretization");
    prm.declare_entry(
      "Degree",
      "auto",
      AutoOr(Patterns::Integer(1, max_degree)),
      "The polynomial degree of the cells, the state and the velocity. auto is "
      "1 for classic. Otherwise it is 4 in 2D and 3 in 3D; with a given mesh "
      "or in a study, 3 and 2; on an unstable front, up to 7 and 4; and with "
      "Accuracy or Aim, what that needs.");
    prm.leave_subsection();

    std::string choices = "auto";
    for (const SchemeRules *rules : all_schemes())
      choices += "|" + rules->traits.name;

    prm.enter_subsection("Time stepping");
    prm.declare_entry(
      "Scheme",
      "auto",
      Patterns::Selection(choices),
      "extrapolated and multistep are of high order and have no epsilon. "
      "auto takes multistep for a front that has ends or may change its "
      "topology, and for two phases or heat; without a Step size, also for an "
      "unstable front and for a 3D shape that takes many cells. Otherwise, or "
      "if Order is set, it takes extrapolated. classic is the "
      "published first-order method. steady looks for a shape at rest.");
    prm.declare_entry("End time",
                      "1",
                      positive_number(),
                      "Runs start at t = 0. Not for steady.");
    prm.declare_entry("Step size",
                      "auto",
                      AutoOr(positive_number()),
                      "auto follows Tolerance. classic and Order = 1 need a "
                      "number. Not for steady.");
    prm.declare_entry(
      "Order",
      "auto",
      AutoOr(Patterns::Integer(1, max_order)),
      "The order in time of extrapolated, where auto is Degree + 1 up to 8, or "
      "less if the degree is high by its own auto. For multistep it is the "
      "highest order used, at most 5. There auto is 4, or 5 on most unstable "
      "fronts in 2D.");
    prm.declare_entry(
      "Tolerance",
      "auto",
      AutoOr(Patterns::Double(1e-13, 0.1)),
      "The error of a step, over the size of the moving boundary. A 2D "
      "remeshing aims below it too; one in 3D or at degree 1 errs as much as "
      "its new mesh does. For steady, also the relative residual at which to "
      "stop. auto is 1e-5, or what Accuracy or Aim needs. It is three times "
      "that "
      "where an unstable front gets order 5, and ten times for a 3D shape that "
      "takes many cells.");
    prm.declare_entry("Maximum steps",
                      "auto",
                      AutoOr(Patterns::Integer(0)),
                      "auto is 500 for steady, and otherwise no limit.");
    prm.declare_entry("Epsilon",
                      "0.1",
                      positive_number(),
                      "The length in the Robin condition of classic.");
    prm.leave_subsection();
  }

  SchemeSettings::SchemeSettings(const Section &root, const int dimension)
  {
    const Section section = root.subsection("Time stepping");
    for (const SchemeRules *choice : all_schemes())
      if (section.text("Scheme") == choice->traits.name)
        rules = choice;

    const bool controls_error = traits().controls_error;
    const auto named_degree =
      root.subsection("Discretization").integer_or_auto("Degree");
    degree =
      named_degree.value_or(controls_error ? plain_degree(dimension) : 1);
    may_choose_degree    = !named_degree && controls_error;
    may_choose_tolerance = section.is_default("Tolerance");
    maximum_steps        = section.integer_or_auto("Maximum steps");
    if (controls_error || root.subsection("Remeshing").flag("Enabled"))
      tolerance = section.number_or_auto("Tolerance").value_or(tolerance);
    rules->read(root, *this);
  }
} // namespace comoving
