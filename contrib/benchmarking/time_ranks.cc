// Prints the processor time that the ranks spend outside MPI in a step, from
// the second step on. Unlike the wall time, it means something with more ranks
// than cores.
//
// With --idle, rank 0 gets no cells. What it still does is then the work that
// every rank repeats, together with all that falls to the first rank alone.
//
// Usage: mpirun -np N time_ranks [--idle] FILE.prm ["Path/Name=value" ...]
// The problem must be a 3D one.

#include <comoving/driver/simulation.h>

#include <deal.II/base/mpi.h>

#include <dlfcn.h>
#include <p8est_algorithms.h>

#include <ctime>
#include <iostream>

namespace
{
  bool is_first_rank_idle = false;

  struct Usage
  {
    double seconds_in_mpi = 0, calls = 0, bytes = 0;
  } usage;

  double
  processor_seconds()
  {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return double(time.tv_sec) + 1e-9 * double(time.tv_nsec);
  }

  int
  count_sum(const int n, const MPI_Datatype type, const MPI_Comm communicator)
  {
    int size = 0;
    PMPI_Type_size(type, &size);
    if (communicator != MPI_COMM_SELF)
      {
        ++usage.calls;
        usage.bytes += double(n) * size;
      }
    return n;
  }
} // namespace

// All calls that a step waits in.
// clang-format off
#define TIME(name, parameters, arguments) \
  int MPI_##name parameters { \
    usage.seconds_in_mpi -= processor_seconds(); \
    const int status = PMPI_##name arguments; \
    usage.seconds_in_mpi += processor_seconds(); \
    return status; }

TIME(Allreduce, (const void *in, void *out, int n, MPI_Datatype type, MPI_Op op, MPI_Comm comm),
     (in, out, count_sum(n, type, comm), type, op, comm))
TIME(Reduce, (const void *in, void *out, int n, MPI_Datatype type, MPI_Op op, int root, MPI_Comm comm),
     (in, out, n, type, op, root, comm))
TIME(Reduce_scatter, (const void *in, void *out, const int *n, MPI_Datatype type, MPI_Op op, MPI_Comm comm),
     (in, out, n, type, op, comm))
TIME(Scan, (const void *in, void *out, int n, MPI_Datatype type, MPI_Op op, MPI_Comm comm),
     (in, out, n, type, op, comm))
TIME(Bcast, (void *data, int n, MPI_Datatype type, int root, MPI_Comm comm),
     (data, n, type, root, comm))
TIME(Barrier, (MPI_Comm comm), (comm))
TIME(Allgather, (const void *in, int n, MPI_Datatype from, void *out, int m, MPI_Datatype to, MPI_Comm comm),
     (in, n, from, out, m, to, comm))
TIME(Allgatherv, (const void *in, int n, MPI_Datatype from, void *out, const int *m, const int *at, MPI_Datatype to, MPI_Comm comm),
     (in, n, from, out, m, at, to, comm))
TIME(Send, (const void *data, int n, MPI_Datatype type, int rank, int tag, MPI_Comm comm),
     (data, n, type, rank, tag, comm))
TIME(Recv, (void *data, int n, MPI_Datatype type, int rank, int tag, MPI_Comm comm, MPI_Status *result),
     (data, n, type, rank, tag, comm, result))
TIME(Probe, (int rank, int tag, MPI_Comm comm, MPI_Status *result), (rank, tag, comm, result))
TIME(Wait, (MPI_Request *request, MPI_Status *result), (request, result))
TIME(Waitall, (int n, MPI_Request *requests, MPI_Status *results), (n, requests, results))
// clang-format on

/** Takes the place of p4est's own, through which deal.II deals out the cells.
 */
p4est_gloidx_t
p8est_partition_ext(p8est_t             *forest,
                    const int            keeps_families,
                    const p8est_weight_t weight)
{
  static const auto original = reinterpret_cast<decltype(&p8est_partition_ext)>(
    dlsym(RTLD_NEXT, "p8est_partition_ext"));
  if (!is_first_rank_idle)
    return original(forest, keeps_families, weight);

  // Whole families, if the mesh is refined.
  const auto end_of = [&](const p4est_gloidx_t rank) {
    const p4est_gloidx_t n      = forest->global_num_quadrants,
                         n_busy = forest->mpisize - 1;
    return rank == n_busy ? n :
                            n * rank / n_busy / P8EST_CHILDREN * P8EST_CHILDREN;
  };
  std::vector<p4est_locidx_t> counts(forest->mpisize);
  for (int rank = 1; rank < forest->mpisize; ++rank)
    counts[rank] = p4est_locidx_t(end_of(rank) - end_of(rank - 1));
  return p8est_partition_given(forest, counts.data());
}

int
main(int argc, char **argv)
try
  {
    using namespace comoving;
    std::vector<std::string>               arguments(argv + 1, argv + argc);
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
    is_first_rank_idle = arguments.at(0) == "--idle";
    if (is_first_rank_idle)
      arguments.erase(arguments.begin());

    ParameterSource source =
      ParameterSource::from_file(arguments.at(0), MPI_COMM_WORLD);
    for (std::size_t i = 1; i < arguments.size(); ++i)
      source.set(arguments[i]);
    Simulation<3> simulation(source, MPI_COMM_WORLD, Start::overwrite);

    // Seconds of work, sums over all ranks, and their bytes; by step.
    std::vector<std::array<double, 3>> totals;
    unsigned int                       n_front_nodes = 0;
    simulation.on_step([&](const State<3> &state) {
      totals.push_back({{processor_seconds() - usage.seconds_in_mpi,
                         usage.calls,
                         usage.bytes}});
      if (is_first_rank_idle &&
          Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0 &&
          state.mesh.positions().locally_owned_size() > 0)
        throw std::runtime_error(
          "Rank 0 has cells, as the mesh is too small to be refined.");
      n_front_nodes = state.mesh.moving_boundary().n_nodes();
    });
    simulation.run();

    // The last step writes a snapshot.
    const auto per_step = [&](const int k) {
      return (totals.at(totals.size() - 2)[k] - totals.at(1)[k]) /
             double(totals.size() - 3);
    };
    const auto seconds =
      Utilities::MPI::min_max_avg(per_step(0), MPI_COMM_WORLD);
    if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
      std::cout << "first_rank_seconds " << per_step(0)
                << "\nall_ranks_seconds " << seconds.sum
                << "\nbusiest_rank_seconds " << seconds.max << "\nsums "
                << per_step(1) << "\nsummed_bytes " << per_step(2)
                << "\nfront_nodes " << n_front_nodes << '\n';
  }
catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
