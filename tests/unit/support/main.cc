#include <deal.II/base/mpi.h>

#include <gtest/gtest.h>

#include <iostream>

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();

  // GoogleTest takes both for a success.
  const testing::UnitTest &tests = *testing::UnitTest::GetInstance();
  if (tests.test_to_run_count() == 0 || tests.skipped_test_count() > 0)
    {
      std::cerr << "No test was selected, or one was skipped.\n";
      return 1;
    }
  return status;
}
