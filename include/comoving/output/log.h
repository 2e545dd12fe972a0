#pragma once

#include <comoving/output/directory.h>

#include <chrono>
#include <set>
#include <string>

namespace comoving
{
  /** What rank 0 shows on the terminal, and keeps in `log.txt`. Does not
   * communicate. */
  class Log
  {
  public:
    enum class Verbosity
    {
      progress,
      results,
      silent,

      /** Not even warnings, for runs that do not count. */
      mute
    };

    Log(MPI_Comm communicator, Verbosity verbosity);

    /** A line about the course of the run. */
    void
    note(const std::string &line);

    /** Text that is the same each time the run is repeated. */
    void
    result(const std::string &text);

    /** Goes to standard error. */
    void
    warn(const std::string &line);

    /** A warning about the numerics, which `results` leaves out: regression
     * tests are coarse on purpose, and read standard error too. */
    void
    caution(const std::string &line);

    /** Only for the file: the caller reports it. */
    void
    keep(const std::string &line);

    /** A step's line, which a terminal shows as a bar. @p fraction of the run
     * is done. */
    void
    step(const std::string &line, double fraction);

    /** Appends the new lines to the file. Collective; throws a Failure. */
    void
    flush(OutputDirectory &directory);

    /** Set during a run that may be discarded, whose cautions are mere notes.
     */
    bool is_on_trial = false;

  private:
    void
    show(std::ostream &stream, const std::string &line);

    bool        is_speaking;
    Verbosity   verbosity;
    bool        is_terminal;
    bool        is_showing_bar = false;
    std::string unwritten;

    /** Each is given once, however many runs meet its cause. */
    std::set<std::string> cautions;

    // Where the estimate of the time left starts; at first, beyond any
    // fraction.
    std::chrono::steady_clock::time_point first_time;
    double                                first_fraction = 2;
  };
} // namespace comoving
