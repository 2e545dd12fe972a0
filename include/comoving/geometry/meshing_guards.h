#pragma once

#include <comoving/input/section.h>

#include <functional>

namespace comoving
{
  /** The entry that says most about a boundary's shape. */
  std::string
  defining_entry(const Section &boundary);

  /** Runs @p work, and turns a MeshingError into an error about an entry. */
  void
  blaming_input(const Section &geometry, const std::function<void()> &work);

  /** Runs @p work, and makes a mesh failure of what it or a library throws.
   */
  void
  failing_softly(const std::function<void()> &work);
} // namespace comoving
