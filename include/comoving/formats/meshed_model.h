#pragma once

#include <comoving/formats/gmsh_model.h>

namespace comoving
{
  /** A script or a CAD model, which the running Gmsh has meshed. */
  class MeshedModel
  {
  public:
    /** Runs a script, once. Throws MeshFileError. */
    MeshedModel(const std::filesystem::path &file,
                int                          dimension,
                const TemporaryDirectory    &directory);

    /** The elements, curved onto the model at the given order if there is one.
     */
    FileMesh
    elements(unsigned int order) const;

    /**
     * The last elements(), after Gmsh has slid their nodes along the model to
     * unfold them. This is slow.
     */
    FileMesh
    unfolded_elements() const;

    /** False for a mesh that a script has only merged. */
    bool can_be_curved = false;

    /** The other files that were read. */
    std::vector<std::filesystem::path> files;

  private:
    FileMesh
    scaled_copy() const;

    void
    run_script(const std::filesystem::path &file,
               const TemporaryDirectory    &directory);

    void
    import_model(const std::filesystem::path &file,
                 const TemporaryDirectory    &directory);

    void
    choose_domain();

    void
    join_partitions();

    bool
    needs_meshing() const;

    const int     dimension;
    std::set<int> domain;
    EntityGroups  boundary_groups;
  };
} // namespace comoving
