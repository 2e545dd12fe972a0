#pragma once

#include <comoving/base/config.h>

#include <mpi.h>

#include <filesystem>
#include <string>
#include <vector>

namespace comoving
{
  /** The location of an Assignment from the command line. */
  inline const std::string command_line_location = "--set";

  /** One `set` statement, as it was typed. */
  struct Assignment
  {
    /** The subsections, then the name of the entry. */
    std::vector<std::string> path;
    std::string              value;

    /** Such as "run.prm, line 7", or "--set". */
    std::string location;

    /** What a file name in the value is relative to. */
    std::filesystem::path directory;

    /** Where a file is looked for next, if anywhere. */
    std::filesystem::path fallback_directory = {};

    /** Where each subsection of the path was opened, as far as is known. */
    std::vector<std::string> subsection_locations = {};
  };

  /**
   * What the user asked for, before it is checked against the declarations:
   * these depend on the dimension and on the plugins that it names.
   */
  class ParameterSource
  {
  public:
    /** Reads a .prm or .json file and its includes on rank 0. Collective. */
    static ParameterSource
    from_file(const std::filesystem::path &file, MPI_Comm communicator);

    /** Reads the text of a .prm file. Collective. */
    static ParameterSource
    from_text(const std::string &text, MPI_Comm communicator);

    /** Appends an override such as "Time stepping/End time=2". */
    void
    set(const std::string &assignment);

    /** In order; a later one overrides an earlier one. */
    std::vector<Assignment> assignments;

    /** The directory of the parameter file; empty without one. */
    std::filesystem::path directory = {};

    /** The parameter file and those that it includes. */
    std::vector<std::filesystem::path> files = {};
  };
} // namespace comoving
