#include <deal.II/base/mpi.h>

#include <gtest/gtest.h>

#include <iostream>

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();

  // GoogleTest takes this for a success.
  if (status == 0 &&
      testing::UnitTest::GetInstance()->successful_test_count() == 0)
    {
      std::cerr << "No test has run.\n";
      return 1;
    }
  return status;
}
