#pragma once

#include <comoving/base/config.h>

#include <functional>
#include <stdexcept>
#include <string>

namespace comoving
{
  /** An error inside Gmsh, with its message. */
  class GmshError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /**
   * Runs @p work with Gmsh started afresh and silent, and throws GmshError
   * for whatever Gmsh throws. Call it on one rank, since Gmsh does not promise
   * the same mesh twice. Exists only with COMOVING_WITH_GMSH.
   */
  void
  with_gmsh(const std::function<void()> &work);

  /**
   * The same, for a process that is about to end. It does not tidy up, which
   * takes time and crashes Gmsh on some models.
   */
  void
  with_gmsh_for_the_last_time(const std::function<void()> &work);

  /** Whether the running Gmsh was built with a @p feature, such as "MPI". */
  bool
  gmsh_has(const std::string &feature);

  /** That of the running Gmsh, such as "4.8.4". */
  std::string
  gmsh_version();
} // namespace comoving
