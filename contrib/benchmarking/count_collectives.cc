// Preloaded into a run, this counts the collective MPI calls of rank 0,
// Trilinos's and deal.II's included, and prints the total at the end.

#include <mpi.h>

#include <cstdio>

namespace
{
  unsigned long n_calls = 0;
}

// clang-format off
#define COUNT(name, parameters, arguments) \
  int MPI_##name parameters { ++n_calls; return PMPI_##name arguments; }

COUNT(Allreduce, (const void *in, void *out, int n, MPI_Datatype type, MPI_Op op, MPI_Comm comm),
      (in, out, n, type, op, comm))
COUNT(Scan, (const void *in, void *out, int n, MPI_Datatype type, MPI_Op op, MPI_Comm comm),
      (in, out, n, type, op, comm))
COUNT(Bcast, (void *data, int n, MPI_Datatype type, int root, MPI_Comm comm),
      (data, n, type, root, comm))
COUNT(Barrier, (MPI_Comm comm), (comm))
COUNT(Allgather, (const void *in, int n, MPI_Datatype from, void *out, int m, MPI_Datatype to, MPI_Comm comm),
      (in, n, from, out, m, to, comm))
COUNT(Allgatherv, (const void *in, int n, MPI_Datatype from, void *out, const int *m, const int *at, MPI_Datatype to, MPI_Comm comm),
      (in, n, from, out, m, at, to, comm))
// clang-format on

int
MPI_Finalize()
{
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0)
    std::printf("collective_calls %lu\n", n_calls);
  return PMPI_Finalize();
}
