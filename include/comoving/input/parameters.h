#pragma once

#include <comoving/input/parameter_source.h>
#include <comoving/input/section.h>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace dealii
{
  class ParameterHandler;
}

namespace comoving
{
  /**
   * A ParameterHandler filled from a ParameterSource, which remembers where
   * each value came from and whether it was used. It declares `Dimension`,
   * `Constants` and `Additional shared libraries` itself.
   */
  class Parameters
  {
  public:
    /** Declares all other entries, for the given dimension. */
    using Declaration = std::function<void(ParameterHandler &, int dimension)>;

    /**
     * Loads the additional shared libraries, calls @p declare and applies the
     * assignments. Collective, and throws InputError on all ranks.
     */
    Parameters(const ParameterSource &source,
               const Declaration     &declare,
               MPI_Comm               communicator);
    ~Parameters();

    /**
     * The dimension() that Parameters made from @p source would have, at the
     * cost of reading three entries. Collective, and throws InputError.
     */
    static int
    dimension_in(const ParameterSource &source, MPI_Comm communicator);

    int
    dimension() const;

    Section
    root() const;

    /** The origins of entries that differ from their default but were never
     * read. */
    std::vector<std::string>
    unused_entries() const;

    /** Every entry, by its path such as "Geometry/Mesh size". */
    std::map<std::string, std::string>
    values() const;

    /** The files that entries name, by the entries' paths. */
    std::multimap<std::string, std::filesystem::path>
    input_files() const;

    /**
     * A parameter file that gives these values from any directory: input
     * files have absolute paths.
     */
    std::string
    as_file(bool with_descriptions) const;

    /** The reference manual of all entries. */
    std::string
    as_markdown() const;

  private:
    friend class Section;

    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace comoving
