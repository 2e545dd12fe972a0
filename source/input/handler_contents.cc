#include <comoving/input/handler_contents.h>
#include <comoving/input/text.h>

#include <boost/property_tree/ptree.hpp>

#include <tuple>

namespace comoving
{
  namespace private_members
  {
    auto
    of(const ParameterHandler &);
    auto
    of(const Patterns::Integer &);
    auto
    of(const Patterns::Double &);
    auto
    of(const Patterns::List &);
    auto
    of(const Patterns::Selection &);

    /**
     * Defines of() for a @p Class. The standard lets an explicit instantiation
     * name private members.
     */
    template <typename Class, auto... members>
    struct Reader
    {
      friend auto
      of(const Class &object)
      {
        return std::tie(object.*members...);
      }
    };

    template struct Reader<ParameterHandler,
                           &ParameterHandler::entries,
                           &ParameterHandler::patterns>;
    template struct Reader<Patterns::Integer,
                           &Patterns::Integer::lower_bound,
                           &Patterns::Integer::upper_bound>;
    template struct Reader<Patterns::Double,
                           &Patterns::Double::lower_bound,
                           &Patterns::Double::upper_bound>;
    template struct Reader<Patterns::List,
                           &Patterns::List::min_elements,
                           &Patterns::List::max_elements>;
    template struct Reader<Patterns::Selection, &Patterns::Selection::sequence>;
  } // namespace private_members

  const boost::property_tree::ptree &
  declarations_of(const ParameterHandler &handler)
  {
    return *std::get<0>(private_members::of(handler));
  }

  const Patterns::PatternBase &
  pattern_of(const ParameterHandler            &handler,
             const boost::property_tree::ptree &entry)
  {
    const auto &patterns = std::get<1>(private_members::of(handler));
    const auto  index    = entry.get<std::size_t>("pattern");
    AssertIndexRange(index, patterns.size());
    return *patterns[index];
  }

  std::pair<int, int>
  bounds_of(const Patterns::Integer &pattern)
  {
    const auto [lower, upper] = private_members::of(pattern);
    return {lower, upper};
  }

  std::pair<double, double>
  bounds_of(const Patterns::Double &pattern)
  {
    const auto [lower, upper] = private_members::of(pattern);
    return {lower, upper};
  }

  std::pair<unsigned int, unsigned int>
  lengths_of(const Patterns::List &pattern)
  {
    const auto [fewest, most] = private_members::of(pattern);
    return {fewest, most};
  }

  std::vector<std::string>
  choices_of(const Patterns::Selection &pattern)
  {
    return text::split(std::get<0>(private_members::of(pattern)), '|');
  }
} // namespace comoving
