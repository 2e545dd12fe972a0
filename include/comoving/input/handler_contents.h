#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/parameter_handler.h>

#include <boost/property_tree/ptree_fwd.hpp>

#include <string>
#include <utility>
#include <vector>

// What was declared to a ParameterHandler and its patterns. deal.II has no
// accessors for these facts, so they are read from its private members, here
// and nowhere else. If one is ever renamed, the build fails.
namespace comoving
{
  /** The subsections and entries by their escaped names, as declared. */
  const boost::property_tree::ptree &
  declarations_of(const ParameterHandler &handler);

  /** The pattern of an @p entry in declarations_of() the @p handler. */
  const Patterns::PatternBase &
  pattern_of(const ParameterHandler            &handler,
             const boost::property_tree::ptree &entry);

  std::pair<int, int>
  bounds_of(const Patterns::Integer &pattern);

  std::pair<double, double>
  bounds_of(const Patterns::Double &pattern);

  /** The least and the greatest number of items. */
  std::pair<unsigned int, unsigned int>
  lengths_of(const Patterns::List &pattern);

  std::vector<std::string>
  choices_of(const Patterns::Selection &pattern);
} // namespace comoving
