#pragma once

#include <comoving/input/section.h>
#include <comoving/mesh/weighted_integrals.h>
#include <comoving/models/coefficient.h>

namespace comoving::models
{
  /** Where the entries of each phase of a @p mesh are. Throws InputError if a
   * model's @p section sets those of a phase that there is not. */
  template <int dim>
  std::vector<Section>
  phase_sections(const Section &section, const MovingMesh<dim> &mesh)
  {
    const Section second = section.subsection("Second phase");
    if (mesh.n_phases() > 1)
      return {section, second};
    if (const auto set = second.changed_entries(); !set.empty())
      throw second.error(set[0].first.substr(set[0].first.rfind('/') + 1),
                         "there is no second phase. Set Geometry/Both sides = "
                         "true, or remove this entry.");
    return {section};
  }

  /** A @p factor times the coefficients of the phases, which must outlive it.
   */
  template <int dim>
  Weight<dim>
  weight_of(const std::vector<Coefficient> &coefficients,
            const double                    time,
            const double                    factor = 1)
  {
    return {[&coefficients, time, factor](const Point<dim>  &place,
                                          const unsigned int phase) {
              return factor * coefficients[phase].at(place, time);
            },
            std::none_of(coefficients.begin(),
                         coefficients.end(),
                         [](const Coefficient &own) {
                           return own.formula.depends_on_place();
                         })};
  }
} // namespace comoving::models
