#pragma once

#include <comoving/base/errors.h>
#include <comoving/input/parameters.h>
#include <comoving/input/patterns.h>

#include <deal.II/base/parameter_handler.h>

#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <vector>

/** What the tests of input share. */
namespace comoving::sample
{
  /** An entry of each kind. */
  inline void
  declare(ParameterHandler &prm, const int dimension)
  {
    prm.enter_subsection("Geometry");
    prm.declare_entry(
      "Mesh size", "auto", AutoOr(positive_number()), "The edge length.");
    prm.enter_subsection("Moving boundary");
    prm.declare_entry(
      "Shape", "none", Patterns::Selection("none|ball|level set"));
    prm.declare_entry("Center",
                      dimension == 2 ? "0, 0" : "0, 0, 0",
                      Patterns::List(Patterns::Double(), dimension, dimension));
    prm.declare_entry("Expression", "0", Patterns::Anything(), "|x| < 2*a*b");
    prm.declare_entry("Points", "", Patterns::Anything());
    prm.declare_entry("Points file", "", Patterns::FileName());
    prm.leave_subsection();
    prm.leave_subsection();

    prm.enter_subsection("Time stepping");
    prm.declare_entry("End time", "1", Patterns::Double(0));
    prm.declare_entry("Tolerance", "1e-5", positive_number());
    prm.declare_entry("Order", "auto", AutoOr(Patterns::Integer(1, 8)));
    prm.declare_entry("Steps", "0", Patterns::Integer(0));
    prm.declare_entry("Adaptive", "true", Patterns::Bool());
    prm.declare_entry("Epsilons", "", Patterns::List(positive_number()));
    prm.declare_entry("Directory", "output", Patterns::DirectoryName());
    prm.leave_subsection();
  }

  inline Parameters
  parse(const std::string &text, const std::vector<std::string> &overrides = {})
  {
    ParameterSource source = ParameterSource::from_text(text, MPI_COMM_WORLD);
    for (const std::string &assignment : overrides)
      source.set(assignment);
    return {source, declare, MPI_COMM_WORLD};
  }

  /** Whether @p work throws an InputError that has all the @p parts. */
  inline testing::AssertionResult
  is_refused(const std::function<void()>    &work,
             const std::vector<std::string> &parts)
  {
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        const std::string message = error.what();
        for (const std::string &part : parts)
          if (message.find(part) == std::string::npos)
            return testing::AssertionFailure()
                   << "<" << part << "> is not in: " << message;
        return testing::AssertionSuccess();
      }
    return testing::AssertionFailure() << "it was accepted";
  }
} // namespace comoving::sample
