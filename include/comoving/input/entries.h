#pragma once

#include <comoving/input/parameter_source.h>
#include <comoving/input/parameters.h>
#include <comoving/input/value_type.h>

#include <string>
#include <vector>

namespace comoving
{
  /** A declared parameter, and what the user made of it. */
  struct ParameterEntry
  {
    bool
    is_default() const;

    /** The place that set it, if any, and its path in quotation marks. */
    std::string
    origin() const;

    std::string name;

    /** The subsections and the name, separated by "/". */
    std::string path;

    /** The subsections alone. */
    std::vector<std::string> subsections;

    std::string documentation;
    ValueType   type;

    /** The default as it was declared, and normalised. */
    std::string declared_default, default_value;

    /** Normalised; an input file has its absolute path. */
    std::string value;

    std::string  typed    = {};
    std::string  location = {};
    mutable bool is_used  = false;
  };

  /** A subsection's entries and subsections, in the order of declaration. */
  struct ParameterTree
  {
    /** All that has been declared to @p handler, with the default values. */
    static ParameterTree
    declared_in(const ParameterHandler &handler);

    /**
     * The entry that the user means, in any letter case. If there is none,
     * throws an InputError that suggests one. Gives a null pointer for an
     * empty subsection, which in JSON looks like an empty entry.
     */
    ParameterEntry *
    find(const Assignment &assignment);

    /** The entry with exactly this path, which must have been declared. */
    const ParameterEntry &
    at(const std::vector<std::string> &entry_path) const;

    /** The entries here and in all subsections. */
    std::vector<const ParameterEntry *>
    all_entries() const;

    std::string                 name, path;
    std::vector<ParameterEntry> entries;
    std::vector<ParameterTree>  subsections;
  };

  struct Parameters::Implementation
  {
    MPI_Comm      communicator;
    Constants     constants;
    ParameterTree tree;
  };
} // namespace comoving
