#pragma once

#include <comoving/base/config.h>

#include <functional>
#include <stdexcept>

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
} // namespace comoving
