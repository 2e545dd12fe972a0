#include <comoving/solvers/solution_history.h>
#include <comoving/solvers/vector_operations.h>

#include <numeric>

namespace comoving
{
  namespace
  {
    /**
     * Solves the n by n + 1 system, whose last column is the right-hand side
     * and whose upper triangle is given, leaving out dependent unknowns.
     */
    std::vector<double>
    solve_semidefinite(std::vector<double> system, const std::size_t n)
    {
      const auto at = [&](const std::size_t i,
                          const std::size_t j) -> double & {
        return system[i * (n + 1) + j];
      };

      // A pivot that has lost so many digits is mostly round-off.
      constexpr double    least_pivot = 1e-9;
      std::vector<double> negligible(n);
      for (std::size_t i = 0; i < n; ++i)
        negligible[i] = least_pivot * at(i, i);

      for (std::size_t k = 0; k < n; ++k)
        if (at(k, k) > negligible[k])
          for (std::size_t i = k + 1; i < n; ++i)
            for (std::size_t j = i; j <= n; ++j)
              at(i, j) -= at(k, i) / at(k, k) * at(k, j);

      std::vector<double> solution(n);
      for (std::size_t k = n; k-- > 0;)
        if (at(k, k) > negligible[k])
          solution[k] = (at(k, n) - std::inner_product(&at(k, k + 1),
                                                       &at(k, n),
                                                       solution.begin() + k + 1,
                                                       0.)) /
                        at(k, k);
      return solution;
    }
  } // namespace

  SolutionHistory::SolutionHistory(const unsigned int capacity)
    : capacity(capacity)
  {
    Assert(capacity > 0, ExcMessage("There is no room for a solution."));
  }

  void
  SolutionHistory::predict(NodalVector       &solution,
                           const LinearMap   &matrix,
                           const NodalVector &load) const
  {
    AssertDimension(solution.size(), load.size());
    const std::size_t   n = differences.size();
    std::vector<double> system(n * (n + 1));
    for (std::size_t i = 0; i < n; ++i)
      {
        matrix(solution, differences[i]);
        for (std::size_t j = i; j < n; ++j)
          system[i * (n + 1) + j] = local_dot(solution, differences[j]);
        system[i * (n + 1) + n] = local_dot(load, differences[i]);
      }
    sum_in_place(load.get_mpi_communicator(), system.data(), system.size());

    const std::vector<double> coefficients = solve_semidefinite(system, n);
    solution                               = 0;
    for (std::size_t i = 0; i < n; ++i)
      combine(1, solution, coefficients[i], differences[i]);
  }

  void
  SolutionHistory::remember(const NodalVector &solution)
  {
    Assert(differences.empty() || differences[0].size() == solution.size(),
           ExcMessage("A history serves one mesh and one kind of field."));
    differences.reserve(capacity);
    if (differences.size() < capacity)
      differences.emplace_back(solution.get_partitioner());
    for (std::size_t k = differences.size() - 1; k > 0; --k)
      differences[k].swap(differences[k - 1]);

    differences[0].copy_locally_owned_data_from(solution);
    for (std::size_t k = 1; k < differences.size(); ++k)
      combine(-1, differences[k], 1, differences[k - 1]);
  }
} // namespace comoving
