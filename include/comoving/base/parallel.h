#pragma once

#include <comoving/base/config.h>

#include <mpi.h>

#include <functional>
#include <string>
#include <type_traits>
#include <vector>

namespace comoving
{
  bool
  is_root(MPI_Comm communicator);

  /**
   * Runs @p work, which must not communicate, on every rank. If it throws on
   * some, the exception of the lowest such rank is thrown on all, so that no
   * rank is left waiting. InputError and Failure keep their type.
   */
  void
  collectively(MPI_Comm communicator, const std::function<void()> &work);

  /** Runs @p work on rank 0 only, and throws its exception on all ranks. */
  void
  on_root(MPI_Comm communicator, const std::function<void()> &work);

  /** Replaces each of @p size values by its sum over all ranks. */
  void
  sum_in_place(MPI_Comm communicator, double *values, std::size_t size);

  /** The same for @p values that consist of doubles alone. */
  template <typename Value>
  void
  sum_in_place(const MPI_Comm communicator, std::vector<Value> &values)
  {
    static_assert(sizeof(Value) % sizeof(double) == 0);
    sum_in_place(communicator,
                 reinterpret_cast<double *>(values.data()),
                 values.size() * sizeof(Value) / sizeof(double));
  }

  /** This rank's part when a list of @p indices is cut into even pieces. */
  std::vector<unsigned int>
  own_part_of(MPI_Comm communicator, const std::vector<unsigned int> &indices);

  /** The same for the indices below @p n. */
  std::vector<unsigned int>
  own_part_of(MPI_Comm communicator, unsigned int n);

  /** From the lowest to the highest of some ranks. Of none, `first` is above
   * `last`. */
  struct RankRange
  {
    int first, last;
  };

  /** For each of some items, the ranks on which it is set. */
  std::vector<RankRange>
  ranks_with(MPI_Comm communicator, const std::vector<bool> &items);

  /** Copies @p n_bytes, which may exceed 2 GB, from rank @p root to all. */
  void
  broadcast_bytes(MPI_Comm    communicator,
                  void       *data,
                  std::size_t n_bytes,
                  int         root = 0);

  /** Copies a string, or a vector of plain values, from @p root to all. */
  template <typename Container>
  void
  broadcast(const MPI_Comm communicator, Container &values, const int root = 0)
  {
    using Value = typename Container::value_type;
    static_assert(std::is_trivially_destructible_v<Value>);
    std::size_t size = values.size();
    broadcast_bytes(communicator, &size, sizeof(size), root);
    values.resize(size);
    broadcast_bytes(communicator, values.data(), size * sizeof(Value), root);
  }

  /** The bytes of all ranks, in the order of the ranks, on every rank. */
  std::vector<char>
  concatenate_bytes(MPI_Comm    communicator,
                    const void *data,
                    std::size_t n_bytes);

  /** The plain values of all ranks, in the order of the ranks, on every rank.
   */
  template <typename Value>
  std::vector<Value>
  concatenate(const MPI_Comm communicator, const std::vector<Value> &values)
  {
    static_assert(std::is_trivially_destructible_v<Value>);
    const std::vector<char> bytes = concatenate_bytes(
      communicator, values.data(), values.size() * sizeof(Value));
    std::vector<Value> result(bytes.size() / sizeof(Value));
    std::copy(
      bytes.begin(), bytes.end(), reinterpret_cast<char *>(result.data()));
    return result;
  }
} // namespace comoving
