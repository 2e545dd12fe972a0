#pragma once

#include <comoving/models/interface.h>

namespace comoving
{
  /** What models::Ripples mean on a boundary. Making one is collective. */
  struct Instability
  {
    Instability() = default;

    /** A drive far below the boundary's mean @p speed is taken for noise. */
    template <int dim>
    Instability(const Boundary<dim>   &boundary,
                const models::Ripples &ripples,
                double                 speed);

    /** For each face, the wave length that grows fastest; infinite where none
     * grows. */
    std::vector<double> wave_lengths;

    /** The rate of the fastest of these. */
    double fastest_growth = 0;

    /** Whether the true waves are too many to mesh, so that these are longer.
     */
    bool is_too_fine = false;

    /** Whether ripples grow the faster the shorter they are, without end. */
    bool is_ill_posed = false;
  };
} // namespace comoving
