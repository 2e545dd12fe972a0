#pragma once

#include <comoving/formats/progress.h>

#include <filesystem>

namespace comoving
{
  /**
   * Runs @p work on a mesh @p file, with Gmsh started, and returns its bytes.
   * Gmsh trusts the counts in a file, may be told to exit and cannot be
   * interrupted, so this happens in a child process. Throws the work's own
   * MeshFileError or InputError, and a MeshFileError if Gmsh fails.
   */
  std::string
  in_gmsh_process(const std::filesystem::path        &file,
                  const std::function<std::string()> &work,
                  const Progress                     &progress);

  /** Lets that work say what it is doing, in case it takes long. */
  void
  announce_stage(const std::string &stage);
} // namespace comoving
