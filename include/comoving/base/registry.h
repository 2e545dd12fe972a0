#pragma once

#include <comoving/base/config.h>

#include <map>
#include <memory>
#include <string>
#include <utility>

namespace dealii
{
  class ParameterHandler;
}

namespace comoving
{
  /**
   * The plugins that implement @p Interface, by name. A plugin has a static
   * function `declare_parameters(ParameterHandler &)` and a constructor that
   * takes @p Arguments.
   */
  template <typename Interface, typename... Arguments>
  class Registry
  {
  public:
    struct Entry
    {
      std::string description;
      void (*declare_parameters)(ParameterHandler &);
      std::unique_ptr<Interface> (*create)(Arguments...);
    };

    /** Returns a value only so that it can initialise a static variable. */
    template <typename Plugin>
    static bool
    add(const std::string &name, const std::string &description)
    {
      const auto create =
        [](Arguments... arguments) -> std::unique_ptr<Interface> {
        return std::make_unique<Plugin>(std::forward<Arguments>(arguments)...);
      };
      storage()[name] = {description, &Plugin::declare_parameters, create};
      return true;
    }

    static const std::map<std::string, Entry> &
    entries()
    {
      return storage();
    }

    /** The names, separated by "|" as Patterns::Selection wants them. */
    static std::string
    names()
    {
      std::string result;
      for (const auto &entry : entries())
        result += (result.empty() ? "" : "|") + entry.first;
      return result;
    }

  private:
    static std::map<std::string, Entry> &
    storage()
    {
      static std::map<std::string, Entry> plugins;
      return plugins;
    }
  };
} // namespace comoving

// NOLINTBEGIN(bugprone-macro-parentheses)
/**
 * Adds the class template `Plugin<dim>` to `PluginRegistry<dim>`, in 2D and
 * 3D, when the program or the shared library that holds it is loaded.
 */
#define COMOVING_REGISTER(PluginRegistry, Plugin, name, description)           \
  [[maybe_unused]] static const bool registered_##Plugin =                     \
    PluginRegistry<2>::add<Plugin<2>>(name, description) &&                    \
    PluginRegistry<3>::add<Plugin<3>>(name, description)
// NOLINTEND(bugprone-macro-parentheses)
