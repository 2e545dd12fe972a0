#pragma once

#include <comoving/formats/file_mesh.h>
#include <comoving/formats/temporary_directory.h>

#include <map>
#include <set>

// The way into and out of the model of a running Gmsh.
namespace comoving
{
  struct EntityGroup
  {
    std::string   name;
    std::set<int> entities;
  };

  /** By their numbers. */
  using EntityGroups = std::map<int, EntityGroup>;

  /**
   * Has Gmsh read a mesh from a copy, beside which lies no .opt file to run.
   * Time and memory are limited, so call it only in a child process.
   */
  void
  merge_private_copy(const std::string        &extension,
                     const std::string        &content,
                     const TemporaryDirectory &directory);

  std::vector<int>
  model_entities(int dimension);

  /** The highest dimension of an element; -1 without any. */
  int
  meshed_dimension();

  /** Throws a MeshFileError unless the two are equal. */
  void
  require_dimension(int found, int wanted);

  EntityGroups
  physical_groups(int dimension);

  /** The physical groups, or without any, a group for each entity. */
  EntityGroups
  groups_or_entities(int dimension);

  /** The elements on the entities in @p domain, where -1 stands for all. */
  FileMesh
  copy_model(int                  dimension,
             const std::set<int> &domain,
             const EntityGroups  &boundary_groups);
} // namespace comoving
