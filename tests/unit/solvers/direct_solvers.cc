#include <comoving/base/errors.h>
#include <comoving/solvers/shared_cholesky.h>

#include <deal.II/base/mpi.h>

#include <gtest/gtest.h>

#include <random>

namespace comoving
{
  namespace
  {
    /** Springs between unknowns that are near each other, in blocks that share
     * none. The diagonal dominates, and is negative for every third. */
    std::vector<MatrixEntry>
    random_springs(const int size, const int reach, std::mt19937 &random)
    {
      constexpr int                          block = 150;
      std::uniform_real_distribution<double> stiffness(-1, 1);
      std::vector<MatrixEntry>               entries;
      const auto sign = [](const int i) { return i % 3 == 0 ? -1. : 1.; };
      for (int i = 0; i < size; ++i)
        {
          entries.push_back({i, i, sign(i)});
          for (int k = random() % 5; k > 0; --k)
            if (const int j = i - 1 - int(random() % reach);
                j >= 0 && j / block == i / block)
              entries.insert(
                entries.end(),
                {{i, j, stiffness(random)}, {i, i, sign(i)}, {j, j, sign(j)}});
        }
      return entries;
    }

    std::vector<double>
    product_with(const std::vector<MatrixEntry> &entries,
                 const int                       size,
                 const std::vector<double>      &vectors)
    {
      std::vector<double> result(vectors.size());
      for (std::size_t first = 0; first < vectors.size(); first += size)
        for (const auto &[i, j, value] : entries)
          {
            result[first + i] += value * vectors[first + j];
            result[first + j] += i == j ? 0 : value * vectors[first + i];
          }
      return result;
    }

    std::vector<double>
    waves(const std::size_t size)
    {
      std::vector<double> values(size);
      for (std::size_t i = 0; i < size; ++i)
        values[i] = std::cos(i);
      return values;
    }
  } // namespace

  TEST(SparseCholesky, SolvesRandomQuasiDefiniteSystems)
  {
    std::mt19937 random(1);
    for (const int size : {1, 2, 5, 37, 400})
      for (const int reach : {1, 8, 150})
        {
          std::vector<MatrixEntry> entries =
            random_springs(size, reach, random);
          // The later matrices find the first one's plan.
          for (int n_vectors = 1; n_vectors <= 3; ++n_vectors)
            {
              entries[0].value *= 2;
              const std::vector<double> exact = waves(n_vectors * size);
              std::vector<double> values = product_with(entries, size, exact);
              SparseCholesky(size, entries).solve(values);
              for (std::size_t i = 0; i < exact.size(); ++i)
                ASSERT_NEAR(values[i], exact[i], 1e-13) << size << " " << reach;
            }
        }
  }

  TEST(SparseCholesky, RefusesASingularMatrix)
  {
    EXPECT_THROW(SparseCholesky(2, {{0, 0, 1}, {1, 0, 1}, {1, 1, 1}}), Failure);
  }

  TEST(ParallelSharedCholesky, SolvesTheSumOfTheRanksMatrices)
  {
    const int rank    = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD),
              n_ranks = Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD);
    std::mt19937 random(2);
    for (const int size : {2, 400})
      for (const int reach : {3, 150})
        {
          std::vector<MatrixEntry> own;
          for (const MatrixEntry &entry : random_springs(size, reach, random))
            if (entry.column * n_ranks / size == rank)
              own.push_back(entry);

          const std::vector<double> exact  = waves(2 * size);
          std::vector<double>       values = product_with(own, size, exact);
          SharedCholesky(MPI_COMM_WORLD, size, own).solve(values);
          for (const MatrixEntry &entry : own)
            for (const int i : {entry.row, size + entry.column})
              EXPECT_NEAR(values[i], exact[i], 1e-13);
        }
  }

  TEST(ParallelSharedCholesky, TakesDenseBlocksAndGivesAllRanksTheSolution)
  {
    const unsigned int rank = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD),
                       n_ranks =
                         Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD);
    std::mt19937                           random(3);
    std::uniform_real_distribution<double> coupling(-0.1, 0.1);
    for (const int size : {7, 300})
      {
        // Runs of neighbours, some with a distant unknown and some with a gap.
        DenseBlocks              own{6, {}, {}};
        std::vector<MatrixEntry> all;
        for (int first = 0; first < size; first += 3)
          {
            DenseBlocks block{6, {}, {}};
            for (int k = 0; k < 5; ++k)
              block.unknowns.push_back((first + k) % size);
            block.unknowns.insert(
              block.unknowns.begin() + 2,
              random() % 2 == 0 ?
                DenseBlocks::left_out :
                int((first + 5 + random() % (size - 5)) % size));
            for (int i = 0; i < 6; ++i)
              for (int j = 0; j <= i; ++j)
                block.values.push_back(i == j ? 1 : coupling(random));
            block.for_each_entry(
              0, [&](const int i, const int j, const double value) {
                all.push_back({i, j, value});
              });
            if (first / 12 % n_ranks != rank)
              continue;
            own.unknowns.insert(
              own.unknowns.end(), block.unknowns.begin(), block.unknowns.end());
            own.values.insert(
              own.values.end(), block.values.begin(), block.values.end());
          }

        const std::vector<double> exact  = waves(size);
        std::vector<double>       values = product_with(all, size, exact);
        SharedCholesky(MPI_COMM_WORLD, size, {}, own).solve_for_all(values);
        for (int i = 0; i < size; ++i)
          EXPECT_NEAR(values[i], exact[i], 1e-13);
      }
  }

  TEST(ParallelSharedCholesky, FailsOnAllRanksIfOneMeetsAZeroPivot)
  {
    const int rank    = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD),
              n_ranks = Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD);
    EXPECT_THROW(SharedCholesky(MPI_COMM_WORLD,
                                n_ranks + 1,
                                {{rank, rank, rank + 1 == n_ranks ? 0. : 1.},
                                 {n_ranks, n_ranks, 1}}),
                 Failure);
  }
} // namespace comoving
