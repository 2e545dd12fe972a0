#pragma once

#include <comoving/input/parameters.h>
#include <comoving/output/checkpoint.h>
#include <comoving/output/log.h>

namespace comoving
{
  /** The files that a run depends on beside its parameters, and what they held
   * when it read them. */
  class InputFiles
  {
  public:
    /** @p mesh_files are the mesh file and all that it pulled in. Collective.
     */
    InputFiles(const Parameters                         &parameters,
               const std::vector<std::filesystem::path> &mesh_files,
               MPI_Comm                                  communicator);

    std::vector<std::filesystem::path>
    paths() const;

    /** Adds what require_unchanged() needs to a checkpoint's @p records. */
    void
    save(Records &records) const;

    /** Throws an InputError that names a file whose content is not the one that
     * the checkpoint was made with. */
    void
    require_unchanged(const Checkpoint &checkpoint, Log &log) const;

  private:
    struct File
    {
      std::string           entry;
      std::filesystem::path path;

      /** The entry and the file's name, which stay when a run is moved. */
      std::string key;
      std::string fingerprint = {};
    };

    std::vector<File> files;
  };
} // namespace comoving
