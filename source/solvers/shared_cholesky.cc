#include <comoving/base/parallel.h>
#include <comoving/solvers/shared_cholesky.h>

#include <deal.II/base/exceptions.h>

#include <algorithm>

namespace comoving
{
  SharedCholesky::SharedCholesky(const MPI_Comm           communicator,
                                 const int                size,
                                 std::vector<MatrixEntry> entries)
    : communicator(communicator)
    , size(size)
  {
    std::vector<double> is_here(size);
    for (const MatrixEntry &entry : entries)
      is_here[entry.row] = is_here[entry.column] = 1;
    std::vector<double> n_ranks = is_here;
    sum_in_place(communicator, n_ranks.data(), n_ranks.size());

    std::vector<int> numbers(size);
    for (const bool is_shared : {false, true})
      for (int i = 0; i < size; ++i)
        if (is_shared ? n_ranks[i] > 1 : n_ranks[i] == 1 && is_here[i] == 1)
          {
            numbers[i] = unknowns.size();
            unknowns.push_back(i);
            n_shared += is_shared ? 1 : 0;
          }
    for (MatrixEntry &entry : entries)
      std::tie(entry.column, entry.row) =
        std::minmax(numbers[entry.row], numbers[entry.column]);

    collectively(communicator,
                 [&] { own.emplace(unknowns.size(), entries, n_shared); });
    if (n_shared == 0)
      return;
    entries = concatenate(communicator, own->schur_complement());
    collectively(communicator, [&] { shared.emplace(n_shared, entries); });
  }

  void
  SharedCholesky::solve(std::vector<double> &values) const
  {
    AssertDimension(values.size() % size, 0);
    const std::size_t   n_vectors = values.size() / size, n = unknowns.size();
    std::vector<double> here(n_vectors * n);
    for (std::size_t c = 0; c < n_vectors; ++c)
      for (std::size_t i = 0; i < n; ++i)
        here[c * n + i] = values[c * size + unknowns[i]];

    own->reduce(here);
    if (shared)
      {
        std::vector<double> between(n_vectors * n_shared);
        const auto          last_of = [&](const std::size_t c) {
          return &here[(c + 1) * n - n_shared];
        };
        for (std::size_t c = 0; c < n_vectors; ++c)
          std::copy_n(last_of(c), n_shared, &between[c * n_shared]);
        sum_in_place(communicator, between.data(), between.size());
        shared->solve(between);
        for (std::size_t c = 0; c < n_vectors; ++c)
          std::copy_n(&between[c * n_shared], n_shared, last_of(c));
      }
    own->complete(here);

    for (std::size_t c = 0; c < n_vectors; ++c)
      for (std::size_t i = 0; i < n; ++i)
        values[c * size + unknowns[i]] = here[c * n + i];
  }
} // namespace comoving
