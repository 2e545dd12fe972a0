#pragma once

#include <comoving/base/config.h>

#include <string>

/**
 * The pictures of a run and the page that shows them. Only mesh_sampling.h and
 * the observer know the mesh; the rest turns plain data into text.
 */
namespace comoving::report
{
  struct Figure
  {
    template <typename Archive>
    void
    serialize(Archive &archive)
    {
      archive(name, caption, svg);
    }

    /** The name of its file, without ".svg". */
    std::string name;

    /** Plain text. */
    std::string caption;

    std::string svg;
  };
} // namespace comoving::report
