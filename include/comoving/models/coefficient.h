#pragma once

#include <comoving/base/format.h>
#include <comoving/base/parallel.h>
#include <comoving/input/expression.h>
#include <comoving/mesh/data_arguments.h>
#include <comoving/solvers/boundary_solver.h>

namespace comoving::models
{
  /** The variables of a coefficient that may depend on the normal. */
  inline const std::vector<std::string>
    front_variables(boundary_variables.begin(), boundary_variables.end() - 1);

  /** A coefficient that must not be negative. Only mass_entries() communicates.
   */
  class Coefficient
  {
  public:
    enum class Zero
    {
      allowed,
      refused
    };

    /** Throws InputError if it is a constant out of range. */
    Coefficient(const Expression &formula, Zero zero);

    /** Throws a Failure that names the place if it is out of range. */
    template <int dim>
    double
    at(const Point<dim>     &place,
       const double          time,
       const Tensor<1, dim> &normal = {}) const
    {
      if (constant)
        return *constant;
      const double value =
        formula.value(data_arguments(place, time, normal, 0).data());
      if (!allows(value))
        throw Failure(Status::invalid_data,
                      complaint(value) + " at " + brief(place) +
                        (depends_on_normal() ?
                           ", for the normal " + brief(Point<dim>(normal)) :
                           "") +
                        ".");
      return value;
    }

    template <int dim>
    std::vector<double>
    at_nodes(const Boundary<dim> &boundary, const double time) const
    {
      std::vector<double> values(boundary.n_nodes(), constant.value_or(0));
      for (unsigned int i = 0; i < values.size() && !constant; ++i)
        values[i] = at(boundary.surface().nodes[i],
                       time,
                       boundary.normals()[i] / boundary.normals()[i].norm());
      return values;
    }

    /** This rank's part of the lower triangle of the mass matrix with this
     * weight to some @p power. Collective. */
    template <int dim>
    std::vector<MatrixEntry>
    mass_entries(const Boundary<dim> &boundary,
                 double               time,
                 int                  power = 1) const;

    const Expression formula;

    /** Empty if it varies. */
    std::optional<double> constant;

  private:
    bool
    allows(double value) const;

    bool
    depends_on_normal() const;

    std::string
    complaint(double value) const;

    Zero zero;
  };

  /** Adds a symmetric matrix, of whose lower triangle each rank has some @p
   * entries, times @p values to a @p load. Collective. */
  void
  add_product(const FaceShare                &share,
              const std::vector<MatrixEntry> &entries,
              double                          factor,
              const std::vector<double>      &values,
              std::vector<double>            &load);
} // namespace comoving::models
