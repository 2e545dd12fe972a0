#include <comoving/base/parallel.h>
#include <comoving/solvers/shared_cholesky.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <numeric>

namespace comoving
{
  namespace
  {
    /** Not among those of deal.II's or of ML's messages. */
    constexpr int cholesky_tag = 29001;

    template <typename Value>
    void
    send_to(const int         rank,
            const MPI_Comm    communicator,
            const Value      *values,
            const std::size_t size)
    {
      // In words, so that 8 GB fit.
      MPI_Send(reinterpret_cast<const int *>(values),
               int(size * sizeof(Value) / sizeof(int)),
               MPI_INT,
               rank,
               cholesky_tag,
               communicator);
    }

    template <typename Value>
    std::vector<Value>
    receive_from(const int rank, const MPI_Comm communicator)
    {
      MPI_Status status;
      MPI_Probe(rank, cholesky_tag, communicator, &status);
      int n_words = 0;
      MPI_Get_count(&status, MPI_INT, &n_words);
      std::vector<Value> values(n_words * sizeof(int) / sizeof(Value));
      MPI_Recv(reinterpret_cast<int *>(values.data()),
               n_words,
               MPI_INT,
               rank,
               cholesky_tag,
               communicator,
               MPI_STATUS_IGNORE);
      return values;
    }

    /** Copies of several vectors, each @p n long and one after the other, at
     * some @p places. */
    std::vector<double>
    pick(const std::vector<double> &values,
         const std::size_t          n,
         const std::vector<int>    &places)
    {
      std::vector<double> picked;
      picked.reserve(places.empty() ? 0 : values.size() / n * places.size());
      for (std::size_t first = 0; first < values.size(); first += n)
        for (const int place : places)
          picked.push_back(values[first + place]);
      return picked;
    }

    /** The transpose of pick(), which adds or else replaces. */
    template <bool add>
    void
    put_back(const std::vector<double> &picked,
             const std::vector<int>    &places,
             const std::size_t          n,
             std::vector<double>       &values)
    {
      const double *next = picked.data();
      for (std::size_t first = 0; first < values.size(); first += n)
        for (const int place : places)
          values[first + place] = (add ? values[first + place] : 0) + *next++;
    }
  } // namespace

  SharedCholesky::SharedCholesky(const MPI_Comm           communicator,
                                 const int                size,
                                 std::vector<MatrixEntry> entries,
                                 DenseBlocks              blocks)
    : communicator(communicator)
    , size(size)
  {
    const int rank    = Utilities::MPI::this_mpi_process(communicator),
              n_ranks = Utilities::MPI::n_mpi_processes(communicator);
    std::vector<bool> is_here(size);
    for (const MatrixEntry &entry : entries)
      is_here[entry.row] = is_here[entry.column] = true;
    for (const int i : blocks.unknowns)
      if (i != DenseBlocks::left_out)
        is_here[i] = true;
    const std::vector<RankRange> ranks = ranks_with(communicator, is_here);
    std::vector<int>             unknowns;
    for (int i = 0; i < size; ++i)
      if (is_here[i])
        unknowns.push_back(i);

    // A rank that fails still sends what it has, or its leader would wait.
    std::exception_ptr failure;
    std::vector<int>   places(size);
    LowerTriangle      left;
    for (int width = 1; rank % width == 0 && width / 2 < n_ranks; width *= 2)
      if (const int partner = rank + width / 2; partner < n_ranks)
        {
          std::vector<int> theirs, all;
          LowerTriangle    received;
          if (partner != rank)
            {
              theirs = receive_from<int>(partner, communicator);
              received.entries =
                receive_from<MatrixEntry>(partner, communicator);
              received.rows = receive_from<double>(partner, communicator);
            }
          std::set_union(unknowns.begin(),
                         unknowns.end(),
                         theirs.begin(),
                         theirs.end(),
                         std::back_inserter(all));
          const auto kept =
            std::stable_partition(all.begin(), all.end(), [&](const int i) {
              return ranks[i].first >= rank && ranks[i].last < rank + width;
            });
          for (std::size_t k = 0; k < all.size(); ++k)
            places[all[k]] = k;

          Stage &stage = stages.emplace_back(
            Stage{all.size(), std::vector<int>(all.end() - kept), partner});
          std::iota(stage.kept_places.begin(),
                    stage.kept_places.end(),
                    kept - all.begin());
          if (partner == rank)
            own_unknowns = all;
          else
            for (const int i : unknowns)
              stage.own_places.push_back(places[i]);
          for (const int i : theirs)
            stage.partners_places.push_back(places[i]);
          unknowns.assign(kept, all.end());
          try
            {
              left = partner == rank ?
                       eliminate_own(places,
                                     std::exchange(entries, {}),
                                     std::exchange(blocks, {})) :
                       eliminate_shared(left, received);
            }
          catch (...)
            {
              failure = std::current_exception();
              left    = {};
            }
        }

    for (std::size_t k = 0; k < own_unknowns.size(); ++k)
      if (ranks[own_unknowns[k]].first == rank)
        owned.push_back(k);
    if (rank > 0)
      {
        leader = rank & (rank - 1);
        send_to(leader, communicator, unknowns.data(), unknowns.size());
        send_to(leader, communicator, left.entries.data(), left.entries.size());
        send_to(leader, communicator, left.rows.data(), left.rows.size());
      }
    collectively(communicator, [&] {
      if (failure)
        std::rethrow_exception(failure);
    });
  }

  LowerTriangle
  SharedCholesky::eliminate_own(const std::vector<int>  &places,
                                std::vector<MatrixEntry> entries,
                                DenseBlocks              blocks)
  {
    for (int &i : blocks.unknowns)
      if (i != DenseBlocks::left_out)
        i = places[i];
    for (MatrixEntry &entry : entries)
      std::tie(entry.column, entry.row) =
        std::minmax(places[entry.row], places[entry.column]);
    Stage &stage        = stages.back();
    stage.factorisation = std::make_unique<SparseCholesky>(
      stage.size, entries, stage.kept_places.size(), blocks);
    return stage.factorisation->take_schur_complement();
  }

  LowerTriangle
  SharedCholesky::eliminate_shared(const LowerTriangle &own,
                                   const LowerTriangle &partners)
  {
    Stage        &stage = stages.back();
    LowerTriangle sum(stage.size, own.n_terms() + partners.n_terms());
    sum.add(own, stage.own_places);
    sum.add(partners, stage.partners_places);

    DenseBlocks block;
    if (!sum.rows.empty())
      {
        block = {stage.size, std::vector<int>(stage.size), std::move(sum.rows)};
        std::iota(block.unknowns.begin(), block.unknowns.end(), 0);
      }
    stage.factorisation =
      std::make_unique<SparseCholesky>(stage.size,
                                       sum.entries,
                                       stage.kept_places.size(),
                                       block,
                                       stages.size() - 1);
    return stage.factorisation->take_schur_complement();
  }

  void
  SharedCholesky::solve_from(const std::size_t    index,
                             std::vector<double> &values,
                             const std::size_t    n_vectors) const
  {
    const Stage &stage = stages[index];
    if (!stage.partners_places.empty())
      put_back<true>(receive_from<double>(stage.partner, communicator),
                     stage.partners_places,
                     stage.size,
                     values);
    stage.factorisation->reduce(values);

    const std::vector<int> &kept = stage.kept_places;
    std::vector<double>     rest = pick(values, stage.size, kept);
    if (index + 1 < stages.size())
      {
        const Stage        &next = stages[index + 1];
        std::vector<double> above(n_vectors * next.size);
        put_back<false>(rest, next.own_places, next.size, above);
        solve_from(index + 1, above, n_vectors);
        rest = pick(above, next.size, next.own_places);
      }
    else if (!kept.empty())
      {
        send_to(leader, communicator, rest.data(), rest.size());
        rest = receive_from<double>(leader, communicator);
      }
    put_back<false>(rest, kept, stage.size, values);

    stage.factorisation->complete(values);
    if (!stage.partners_places.empty())
      {
        const std::vector<double> theirs =
          pick(values, stage.size, stage.partners_places);
        send_to(stage.partner, communicator, theirs.data(), theirs.size());
      }
  }

  void
  SharedCholesky::solve(std::vector<double> &values) const
  {
    if (size == 0)
      return;
    AssertDimension(values.size() % size, 0);
    std::vector<double> here = pick(values, size, own_unknowns);
    solve_from(0, here, values.size() / size);
    put_back<false>(here, own_unknowns, size, values);
  }

  void
  SharedCholesky::solve_for_all(std::vector<double> &values) const
  {
    AssertIndexRange(values.size(), size + 1);
    std::vector<double> here(own_unknowns.size());
    for (const int k : owned)
      if (std::size_t(own_unknowns[k]) < values.size())
        here[k] = values[own_unknowns[k]];
    solve_from(0, here, 1);
    std::fill(values.begin(), values.end(), 0.);
    for (const int k : owned)
      if (std::size_t(own_unknowns[k]) < values.size())
        values[own_unknowns[k]] = here[k];
    sum_in_place(communicator, values);
  }
} // namespace comoving
