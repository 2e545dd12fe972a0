#include <comoving/base/parallel.h>
#include <comoving/solvers/boundary_solver.h>
#include <comoving/solvers/implicit_term.h>

#include <algorithm>

namespace comoving
{
  namespace
  {
    template <int dim>
    std::vector<MatrixEntry>
    entries_of_h(const Boundary<dim> &boundary,
                 const double         tau,
                 const ImplicitLaw   &law)
    {
      AssertDimension(law.sigma.size(), boundary.n_nodes());
      AssertDimension(law.c.size(), boundary.n_nodes());
      std::vector<MatrixEntry> entries = wetting_entries(
        boundary,
        *std::max_element(law.sigma.begin(), law.sigma.end()) > 0 ? tau : 0);
      for (MatrixEntry &entry : entries)
        entry.value *= law.sigma[entry.row];
      entries.insert(entries.end(), law.kinetic.begin(), law.kinetic.end());
      for_each_entry(
        boundary,
        [&](unsigned int, int i, int j, double mass, double stiffness) {
          if (j <= i)
            entries.push_back(
              {i,
               j,
               tau * (std::sqrt(law.sigma[i] * law.sigma[j]) * stiffness +
                      std::sqrt(law.c[i] * law.c[j]) * mass) +
                 (law.slack > 0 ?
                    law.slack * mass /
                      std::sqrt(law.mobility[i] * law.mobility[j]) :
                    0)});
        });
      hold_pinned_nodes(boundary, entries);
      return entries;
    }
  } // namespace

  template <int dim>
  ImplicitTerm<dim>::ImplicitTerm(const Boundary<dim> &boundary,
                                  const double         tau,
                                  ImplicitLaw          given)
    : boundary(boundary)
    , tau(tau)
    , law(std::move(given))
    , entries(entries_of_h(boundary, tau, law))
    , factorisation(boundary.share().communicator, boundary.n_nodes(), entries)
  {
    AssertDimension(law.mobility.size(), boundary.n_nodes());
    Assert(least_length() > 0, ExcMessage("H must be positive definite."));
    if (!law.sealed.empty())
      factorisation.solve_for_all(response = boundary.weights());
  }

  template <int dim>
  void
  ImplicitTerm<dim>::seal(std::vector<double> &speeds, const double share) const
  {
    // H does not couple the parts, so one response serves all.
    const FaceShare                   &own = boundary.share();
    std::vector<std::array<double, 2>> sums(law.sealed.size());
    for (std::size_t k = 0; k < sums.size(); ++k)
      for (const unsigned int i : law.sealed[k].nodes)
        if (own.owns(i))
          {
            sums[k][0] += boundary.weights()[i] * speeds[i];
            sums[k][1] += boundary.weights()[i] * response[i];
          }
    sum_in_place(own.communicator, sums);
    for (std::size_t k = 0; k < sums.size(); ++k)
      for (const unsigned int i : law.sealed[k].nodes)
        speeds[i] += (share * law.sealed[k].inflow - sums[k][0]) / sums[k][1] *
                     response[i];
  }

  template <int dim>
  std::vector<double>
  ImplicitTerm<dim>::mass_over_h(const std::vector<double> &load) const
  {
    AssertDimension(load.size(), boundary.n_nodes());
    const FaceShare    &share = boundary.share();
    std::vector<double> part(load.size());
    for (std::size_t k = 0; k < share.n_owned; ++k)
      part[share.nodes[k]] = load[share.nodes[k]];
    return mass_over_h_of_parts(std::move(part));
  }

  template <int dim>
  std::vector<double>
  ImplicitTerm<dim>::flux_of(const std::vector<double> &values) const
  {
    std::vector<double> part(values.size());
    boundary.together().add_own_mass(values, part);
    return mass_over_h_of_parts(std::move(part));
  }

  template <int dim>
  std::vector<double>
  ImplicitTerm<dim>::mass_over_h_of_parts(std::vector<double> part) const
  {
    factorisation.solve(part);
    seal(part, 0);
    return boundary.together().apply_mass(part);
  }

  template <int dim>
  std::vector<double>
  ImplicitTerm<dim>::inflow_load() const
  {
    std::vector<double> speeds(boundary.n_nodes());
    seal(speeds, 1);
    return law.sealed.empty() ? speeds : boundary.together().apply_mass(speeds);
  }

  template <int dim>
  std::vector<MatrixEntry>
  ImplicitTerm<dim>::coupled_entries(const bool jump) const
  {
    const int                n = boundary.n_nodes(), first = jump ? 2 * n : n;
    std::vector<MatrixEntry> coupled;
    for (const MatrixEntry &entry : entries)
      coupled.push_back(
        {first + entry.row, first + entry.column, -entry.value});
    for_each_entry(boundary,
                   [&](unsigned int, int i, int j, double mass, double) {
                     coupled.push_back({first + i, j, mass});
                     if (jump)
                       coupled.push_back({first + i, n + j, -mass});
                   });

    // A trace on the diagonal allows any order of pivots.
    constexpr double trace = 1e-6;
    const double     per_weight =
      law.sealed.empty() ? 0 : trace / boundary.diameter();
    int row = first + n;
    for (const SealedPart &part : law.sealed)
      {
        for (const int i : part.nodes)
          if (boundary.share().owns(i))
            {
              coupled.push_back({row, first + i, -boundary.weights()[i]});
              coupled.push_back(
                {row,
                 row,
                 per_weight * law.mobility[i] * boundary.weights()[i]});
            }
        ++row;
      }
    return coupled;
  }

  template <int dim>
  double
  ImplicitTerm<dim>::crossover() const
  {
    // On a wave of number q the term is 1 / (tau (sigma q^2 + c) + delta), and
    // A is k q.
    double bending = 0, damping = 0, kinetic = 0;
    for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
      {
        bending = std::max(bending, law.mobility[i] * law.sigma[i]);
        damping = std::max(damping, law.mobility[i] * law.c[i]);
      }
    for (const MatrixEntry &entry : law.kinetic)
      kinetic += (entry.row == entry.column ? 1 : 2) * law.mobility[entry.row] *
                 entry.value / boundary.measure();
    sum_in_place(boundary.share().communicator, &kinetic, 1);
    return 1 /
           std::max(
             {std::cbrt(tau * bending), tau * damping, kinetic + law.slack});
  }

  template <int dim>
  double
  ImplicitTerm<dim>::least_length() const
  {
    double least = std::numeric_limits<double>::infinity();
    for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
      least = std::min(least, tau * law.mobility[i] * law.c[i]);
    return least + law.slack;
  }

  template class ImplicitTerm<2>;
  template class ImplicitTerm<3>;
} // namespace comoving
