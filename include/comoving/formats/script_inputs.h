#pragma once

#include <comoving/base/config.h>

#include <filesystem>
#include <vector>

namespace comoving
{
  /**
   * The files that the running Gmsh has read for its scripts, the scripts
   * included. Where a script computes a name, these are all that it may mean.
   */
  std::vector<std::filesystem::path>
  files_read_by_scripts();
} // namespace comoving
