#include <comoving/geometry/boundary/face_rule.h>
#include <comoving/models/coefficient.h>

namespace comoving::models
{
  Coefficient::Coefficient(const Expression &formula, const Zero zero)
    : formula(formula)
    , zero(zero)
  {
    if (formula.depends_on_place() || formula.depends_on("t") ||
        depends_on_normal())
      return;
    constant = formula.unchecked_value(DataArguments<double>().data());
    if (!allows(*constant))
      throw InputError(complaint(*constant) + ".");
  }

  bool
  Coefficient::allows(const double value) const
  {
    return std::isfinite(value) &&
           (value > 0 || (value == 0 && zero == Zero::allowed));
  }

  bool
  Coefficient::depends_on_normal() const
  {
    return formula.depends_on("nx") || formula.depends_on("ny") ||
           formula.depends_on("nz");
  }

  std::string
  Coefficient::complaint(const double value) const
  {
    return formula.origin() +
           (zero == Zero::allowed ? ": it must not be negative" :
                                    ": it must be positive") +
           ", but is " + brief(value);
  }

  template <int dim>
  std::vector<MatrixEntry>
  Coefficient::mass_entries(const Boundary<dim> &boundary,
                            const double         time,
                            const int            power) const
  {
    const Surface<dim>  &surface = boundary.surface();
    const FaceRule<dim> &rule =
      FaceRule<dim>::of(surface.degree, boundary.has_axis());
    std::vector<MatrixEntry> entries;
    std::vector<double>      weights, matrix;
    collectively(boundary.share().communicator, [&] {
      for (const unsigned int f : boundary.share().faces)
        {
          weights.clear();
          for (const BoundaryPoint<dim> &point : boundary.quadrature_points(f))
            weights.push_back(
              point.weight *
              std::pow(at(point.position, time, point.normal), power));
          matrix.assign(surface.face(f).size() * surface.face(f).size(), 0);
          rule.test_pairs(weights.data(),
                          FaceRule<dim>::no_derivative,
                          FaceRule<dim>::no_derivative,
                          matrix.data());
          const double *value = matrix.data();
          for (const int i : surface.face(f))
            for (const int j : surface.face(f))
              if (const double entry = *value++; j <= i)
                entries.push_back({i, j, entry});
        }
    });
    return entries;
  }

  template std::vector<MatrixEntry>
  Coefficient::mass_entries(const Boundary<2> &, double, int) const;
  template std::vector<MatrixEntry>
  Coefficient::mass_entries(const Boundary<3> &, double, int) const;

  void
  add_product(const FaceShare                &share,
              const std::vector<MatrixEntry> &entries,
              const double                    factor,
              const std::vector<double>      &values,
              std::vector<double>            &load)
  {
    AssertDimension(values.size(), load.size());
    std::vector<double> product(load.size());
    for (const MatrixEntry &entry : entries)
      {
        product[entry.row] += entry.value * values[entry.column];
        if (entry.row != entry.column)
          product[entry.column] += entry.value * values[entry.row];
      }
    sum_in_place(share.communicator, product);
    for (std::size_t i = 0; i < load.size(); ++i)
      load[i] += factor * product[i];
  }
} // namespace comoving::models
