#include <comoving/geometry/lagrange_basis.h>
#include <comoving/input/patterns.h>
#include <comoving/schemes/settings.h>

#include <deal.II/base/parameter_handler.h>

#include <limits>

namespace comoving
{
  namespace
  {
    constexpr unsigned int max_order = 8;
  }

  void
  SchemeSettings::declare_parameters(ParameterHandler &prm)
  {
    prm.enter_subsection("Discretization");
    prm.declare_entry(
      "Degree",
      "auto",
      AutoOr(Patterns::Integer(1, max_degree)),
      "The polynomial degree of the cells, the state and the velocity. auto is "
      "1 for classic, and otherwise 3 in 2D and 2 in 3D.");
    prm.leave_subsection();

    prm.enter_subsection("Time stepping");
    prm.declare_entry(
      "Scheme",
      "extrapolated",
      Patterns::Selection("extrapolated|classic|steady"),
      "extrapolated is of high order and has no epsilon. classic is the "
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
      "The order in time of extrapolated. auto is Degree + 1, and at most 8.");
    prm.declare_entry(
      "Tolerance",
      "1e-5",
      Patterns::Double(1e-13, 0.1),
      "The error of a step or of a remeshing, over the diameter of the domain. "
      "For steady, also the relative residual at which to stop.");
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
    const Section     section = root.subsection("Time stepping");
    const std::string scheme  = section.text("Scheme");
    name                      = scheme == "classic" ?
                                  Name::classic :
                                  (scheme == "steady" ? Name::steady : Name::extrapolated);
    degree                    = root.subsection("Discretization")
               .integer_or_auto("Degree")
               .value_or(name == Name::classic ? 1 : (dimension == 2 ? 3 : 2));
    maximum_steps = section.integer_or_auto("Maximum steps");
    if (name != Name::classic || root.subsection("Remeshing").flag("Enabled"))
      tolerance = section.number("Tolerance");

    if (name == Name::steady)
      {
        end_time      = std::numeric_limits<double>::infinity();
        maximum_steps = maximum_steps.value_or(500);
        return;
      }

    end_time  = section.number("End time");
    step_size = section.number_or_auto("Step size");
    if (step_size && !maximum_steps && *step_size < 1e-9 * end_time)
      throw section.error("Step size",
                          "it would take more than 10^9 steps to reach End "
                          "time. Use a larger one.");

    if (name == Name::classic)
      {
        if (root.subsection("Study").is_default("Epsilons"))
          epsilon = section.number("Epsilon");
        if (!step_size)
          throw section.error(
            "Step size",
            "Scheme = classic cannot choose its steps. Give a number, such as "
            "half of Mesh size over the speed, or set Scheme = extrapolated.");
        return;
      }

    order = section.integer_or_auto("Order").value_or(
      std::min(degree + 1, max_order));
    if (order == 1 && !step_size)
      throw section.error(
        "Order",
        "order 1 has no error estimate, so it cannot serve Step size = auto. "
        "Give a Step size, or an Order of 2 or more.");
  }
} // namespace comoving
