#pragma once

#include <comoving/geometry/files/split_elements.h>
#include <comoving/input/section.h>

#include <set>

namespace comoving
{
  /** The two sides of some faces inside the mesh of a file. */
  struct FilePhases
  {
    /** The sides of elements that lie between the phases. */
    std::set<NodeSet> front;

    std::vector<unsigned int> of_cells;

    /** If the first phase is a guess, a warning that says where it is. */
    std::string doubt;
  };

  /**
   * Cuts a mesh that has no boundary faces yet along those of some @p sides
   * that are inside it. The first phase is the one with less of the outer
   * boundary, unless `Domain side` is `outside`. Throws InputError unless they
   * part two phases.
   */
  template <int dim>
  FilePhases
  cut_into_phases(SplitMesh<dim>          &split,
                  const std::set<NodeSet> &sides,
                  const Section           &geometry);
} // namespace comoving
