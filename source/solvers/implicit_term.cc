#include <comoving/solvers/boundary_solver.h>
#include <comoving/solvers/implicit_term.h>

#include <algorithm>

namespace comoving
{
  namespace
  {
    template <int dim>
    std::vector<MatrixEntry>
    entries_of_h(const Boundary<dim>       &boundary,
                 const double               tau,
                 const double               sigma,
                 const std::vector<double> &c)
    {
      AssertDimension(c.size(), boundary.n_nodes());
      std::vector<MatrixEntry> entries = wetting_entries(boundary, tau * sigma);
      for_each_entry(
        boundary,
        [&](unsigned int, int i, int j, double mass, double stiffness) {
          if (j <= i)
            entries.push_back(
              {i,
               j,
               tau * (sigma * stiffness + std::sqrt(c[i] * c[j]) * mass)});
        });
      hold_pinned_nodes(boundary, entries);
      return entries;
    }
  } // namespace

  template <int dim>
  ImplicitTerm<dim>::ImplicitTerm(const Boundary<dim>       &boundary,
                                  const double               tau,
                                  const double               sigma,
                                  const std::vector<double> &c)
    : boundary(boundary)
    , tau(tau)
    , sigma(sigma)
    , least_damping(*std::min_element(c.begin(), c.end()))
    , most_damping(*std::max_element(c.begin(), c.end()))
    , entries(entries_of_h(boundary, tau, sigma, c))
    , factorisation(boundary.n_nodes(), entries)
  {
    Assert(tau > 0 && sigma >= 0 && least_damping > 0,
           ExcMessage("H must be positive definite."));
  }

  template <int dim>
  std::vector<double>
  ImplicitTerm<dim>::mass_over_h(std::vector<double> load) const
  {
    AssertDimension(load.size(), boundary.n_nodes());
    factorisation.solve(load);
    return boundary.apply_mass(load);
  }

  template <int dim>
  std::vector<MatrixEntry>
  ImplicitTerm<dim>::coupled_entries() const
  {
    const int                n = boundary.n_nodes();
    std::vector<MatrixEntry> coupled;
    for (const MatrixEntry &entry : entries)
      coupled.push_back({n + entry.row, n + entry.column, -entry.value});
    for_each_entry(boundary,
                   [&](unsigned int, int i, int j, double mass, double) {
                     coupled.push_back({n + i, j, mass});
                   });
    return coupled;
  }

  template <int dim>
  double
  ImplicitTerm<dim>::crossover() const
  {
    // On a wave of number k the term is 1 / (tau (sigma k^2 + c)), and A is k.
    return 1 / std::max(std::cbrt(tau * sigma), tau * most_damping);
  }

  template class ImplicitTerm<2>;
  template class ImplicitTerm<3>;
} // namespace comoving
