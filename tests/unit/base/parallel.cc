#include <comoving/base/errors.h>
#include <comoving/base/parallel.h>

#include <gtest/gtest.h>

namespace comoving
{
  TEST(ParallelErrors, AFailureOnTheLastRankReachesAll)
  {
    int rank = 0, n_ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
    try
      {
        collectively(MPI_COMM_WORLD, [&] {
          if (rank == n_ranks - 1)
            throw Failure(Status::invalid_data, "NaN here");
        });
        ADD_FAILURE() << "nothing was thrown";
      }
    catch (const Failure &failure)
      {
        EXPECT_EQ(failure.status, Status::invalid_data);
        EXPECT_STREQ(failure.what(), "NaN here");
      }
  }

  TEST(ParallelErrors, AnInputErrorOnTheRootKeepsItsType)
  {
    EXPECT_THROW(on_root(MPI_COMM_WORLD, [] { throw InputError("bad"); }),
                 InputError);
  }

  TEST(ParallelConcatenate, KeepsTheOrderOfTheRanks)
  {
    int rank = 0, n_ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
    std::vector<int> expected;
    for (int r = 0; r < n_ranks; ++r)
      expected.insert(expected.end(), r, r);
    EXPECT_EQ(concatenate(MPI_COMM_WORLD, std::vector<int>(rank, rank)),
              expected);
  }
} // namespace comoving
