#include <comoving/base/errors.h>
#include <comoving/base/parallel.h>

#include <deal.II/base/exceptions.h>

#include <algorithm>
#include <climits>
#include <exception>
#include <numeric>

namespace comoving
{
  namespace
  {
    int
    rank_in(const MPI_Comm communicator)
    {
      int rank = 0;
      MPI_Comm_rank(communicator, &rank);
      return rank;
    }

    /** An exception in a form that can be sent to other ranks. */
    struct Thrown
    {
      enum class Kind
      {
        input_error,
        failure,
        out_of_memory,
        other
      };

      Kind   kind   = Kind::other;
      Status status = Status::finished;
    };
  } // namespace

  bool
  is_root(const MPI_Comm communicator)
  {
    return rank_in(communicator) == 0;
  }

  void
  collectively(const MPI_Comm communicator, const std::function<void()> &work)
  {
    Thrown      thrown;
    std::string message;
    int         thrower = rank_in(communicator);
    try
      {
        work();
        thrower = INT_MAX;
      }
    catch (const InputError &error)
      {
        thrown.kind = Thrown::Kind::input_error;
        message     = error.what();
      }
    catch (const Failure &failure)
      {
        thrown  = {Thrown::Kind::failure, failure.status};
        message = failure.what();
      }
    catch (const std::bad_alloc &)
      {
        thrown.kind = Thrown::Kind::out_of_memory;
      }
    catch (const std::exception &error)
      {
        message = error.what();
      }

    MPI_Allreduce(MPI_IN_PLACE, &thrower, 1, MPI_INT, MPI_MIN, communicator);
    if (thrower == INT_MAX)
      return;

    broadcast_bytes(communicator, &thrown, sizeof(thrown), thrower);
    broadcast(communicator, message, thrower);
    switch (thrown.kind)
      {
        case Thrown::Kind::input_error:
          throw InputError(message);
        case Thrown::Kind::failure:
          throw Failure(thrown.status, message);
        case Thrown::Kind::out_of_memory:
          throw std::bad_alloc();
        case Thrown::Kind::other:
          throw std::runtime_error(message);
      }
  }

  void
  on_root(const MPI_Comm communicator, const std::function<void()> &work)
  {
    collectively(communicator, [&] {
      if (is_root(communicator))
        work();
    });
  }

  void
  sum_in_place(const MPI_Comm    communicator,
               double           *values,
               const std::size_t size)
  {
    Assert(size == 0 || values != nullptr, ExcNotInitialized());
    Assert(size <= INT_MAX, ExcMessage("MPI counts in int."));
    if (size > 0 && communicator != MPI_COMM_SELF)
      MPI_Allreduce(MPI_IN_PLACE,
                    values,
                    static_cast<int>(size),
                    MPI_DOUBLE,
                    MPI_SUM,
                    communicator);
  }

  std::vector<unsigned int>
  own_part_of(const MPI_Comm                   communicator,
              const std::vector<unsigned int> &indices)
  {
    int n_ranks = 0;
    MPI_Comm_size(communicator, &n_ranks);
    const std::ptrdiff_t rank = rank_in(communicator),
                         size = std::ptrdiff_t(indices.size());
    return {indices.begin() + size * rank / n_ranks,
            indices.begin() + size * (rank + 1) / n_ranks};
  }

  std::vector<unsigned int>
  own_part_of(const MPI_Comm communicator, const unsigned int n)
  {
    std::vector<unsigned int> indices(n);
    std::iota(indices.begin(), indices.end(), 0);
    return own_part_of(communicator, indices);
  }

  std::vector<RankRange>
  ranks_with(const MPI_Comm communicator, const std::vector<bool> &items)
  {
    // With the last negated, one minimum gives both.
    const int              rank = rank_in(communicator);
    std::vector<RankRange> ranges(items.size(), {INT_MAX, INT_MAX});
    for (std::size_t i = 0; i < items.size(); ++i)
      if (items[i])
        ranges[i] = {rank, -rank};
    if (!items.empty())
      MPI_Allreduce(MPI_IN_PLACE,
                    ranges.data(),
                    static_cast<int>(2 * ranges.size()),
                    MPI_INT,
                    MPI_MIN,
                    communicator);
    for (RankRange &range : ranges)
      range.last = -range.last;
    return ranges;
  }

  void
  broadcast_bytes(const MPI_Comm    communicator,
                  void             *data,
                  const std::size_t n_bytes,
                  const int         root)
  {
    Assert(n_bytes == 0 || data != nullptr, ExcNotInitialized());
    Assert(root >= 0, ExcLowerRange(root, 0));
    for (std::size_t sent = 0; sent < n_bytes; sent += INT_MAX)
      MPI_Bcast(
        static_cast<char *>(data) + sent,
        static_cast<int>(std::min<std::size_t>(n_bytes - sent, INT_MAX)),
        MPI_BYTE,
        root,
        communicator);
  }

  std::vector<char>
  concatenate_bytes(const MPI_Comm    communicator,
                    const void       *data,
                    const std::size_t n_bytes)
  {
    Assert(n_bytes == 0 || data != nullptr, ExcNotInitialized());
    int n_ranks = 0;
    MPI_Comm_size(communicator, &n_ranks);
    const unsigned long long        own_size = n_bytes;
    std::vector<unsigned long long> sizes(n_ranks);
    MPI_Allgather(&own_size,
                  1,
                  MPI_UNSIGNED_LONG_LONG,
                  sizes.data(),
                  1,
                  MPI_UNSIGNED_LONG_LONG,
                  communicator);

    const auto total = std::accumulate(sizes.begin(), sizes.end(), 0ULL);
    if (total > INT_MAX)
      throw Failure(Status::mesh_failure,
                    "A boundary or a coarse system, which every rank holds, "
                    "needs more than 2 GB. Use a larger Mesh size.");

    const std::vector<int> counts(sizes.begin(), sizes.end());
    std::vector<int>       offsets(n_ranks);
    std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
    std::vector<char> bytes(total);
    MPI_Allgatherv(data,
                   static_cast<int>(n_bytes),
                   MPI_BYTE,
                   bytes.data(),
                   counts.data(),
                   offsets.data(),
                   MPI_BYTE,
                   communicator);
    return bytes;
  }
} // namespace comoving
