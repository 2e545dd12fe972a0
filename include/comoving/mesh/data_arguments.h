#pragma once

#include <comoving/input/interval.h>

#include <array>
#include <string>
#include <vector>

namespace comoving
{
  /** The variables of data on a boundary. Other data have the first four. */
  inline const std::vector<std::string> boundary_variables =
    {"x", "y", "z", "t", "nx", "ny", "nz", "group"};

  /** Values or intervals of the boundary_variables. */
  template <typename Number>
  using DataArguments = std::array<Number, 8>;

  template <int dim>
  DataArguments<double>
  data_arguments(const Point<dim>     &position,
                 const double          time,
                 const Tensor<1, dim> &normal,
                 const unsigned int    group)
  {
    DataArguments<double> arguments = {{0, 0, 0, time, 0, 0, 0, double(group)}};
    for (int d = 0; d < dim; ++d)
      {
        arguments[d]     = position[d];
        arguments[4 + d] = normal[d];
      }
    return arguments;
  }

  /** A box around a cell or face, given the arguments at a lattice on it. */
  DataArguments<Interval>
  box_around(const std::vector<DataArguments<double>> &lattice, int dim);

  /** Roughly the length, area or volume that a lattice of n^k points spans. */
  double
  volume_of(const std::vector<DataArguments<double>> &lattice,
            unsigned int                              n,
            unsigned int                              k);
} // namespace comoving
