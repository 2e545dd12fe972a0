#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <string>

namespace comoving
{
  /** A number for a message, with at most @p n_digits significant digits. */
  std::string
  brief(double value, int n_digits = 4);

  /** A place for a message, as "(x, y)". */
  template <int dim>
  std::string
  brief(const Point<dim> &point)
  {
    std::string text = "(" + brief(point[0]);
    for (int d = 1; d < dim; ++d)
      text += ", " + brief(point[d]);
    return text + ")";
  }

  /** The shortest text that reads back as exactly @p value. */
  std::string
  all_digits(double value);
} // namespace comoving
