#include <comoving/base/format.h>
#include <comoving/base/memory_limit.h>
#include <comoving/base/parallel.h>

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

namespace comoving
{
  namespace
  {
    double
    memory_of_this_machine()
    {
      double n_bytes =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);

      // A limit may be set on our control group or on any above it.
      const auto obey = [&](const std::string    &mount,
                            std::filesystem::path group,
                            const std::string    &file) {
        for (;; group = group.parent_path())
          {
            double limit = 0;
            if (std::ifstream(mount / group / file) >> limit && limit > 0)
              n_bytes = std::min(n_bytes, limit);
            if (group.empty())
              return;
          }
      };

      // The lines read "id:controllers:/group"; version 2 names no controller.
      std::ifstream groups("/proc/self/cgroup");
      for (std::string line; std::getline(groups, line);)
        if (const std::size_t end = line.find(":/"); end != std::string::npos)
          {
            const auto group =
              std::filesystem::path(line.substr(end + 1)).relative_path();
            if (line.find("::/") < end)
              obey("/sys/fs/cgroup", group, "memory.max");
            else if (line.find("memory") < end)
              obey("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes");
          }
      return n_bytes;
    }
  } // namespace

  MemoryLimit::MemoryLimit(const MPI_Comm communicator)
  {
    MPI_Comm machine;
    MPI_Comm_split_type(
      communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    n_bytes = is_root(machine) ? memory_of_this_machine() : 0;
    MPI_Comm_free(&machine);
    MPI_Allreduce(MPI_IN_PLACE, &n_bytes, 1, MPI_DOUBLE, MPI_SUM, communicator);
  }

  std::optional<std::string>
  MemoryLimit::objection(const int          dim,
                         const double       n_cells,
                         const unsigned int degree) const
  {
    Assert(dim == 2 || dim == 3, ExcImpossibleInDim(dim));
    Assert(degree >= 1, ExcLowerRange(degree, 1));

    // Rough sizes of a whole run; doc/performance.md has measured ones.
    constexpr double bytes_per_node_2d = 1500, bytes_per_node_3d = 4000;

    const double n_nodes = n_cells * std::pow(degree, dim);
    const double needed =
      n_nodes * (dim == 2 ? bytes_per_node_2d : bytes_per_node_3d);
    if (needed <= n_bytes)
      return {};
    return "The mesh would have about " + brief(n_cells, 2) + " cells and " +
           brief(n_nodes, 2) + " nodes, and need about " +
           brief(needed / 1e9, 3) + " GB of memory, but there are only " +
           brief(n_bytes / 1e9, 3) + " GB.";
  }
} // namespace comoving
