#include <comoving/base/parallel.h>
#include <comoving/output/log.h>

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <utility>

namespace comoving
{
  namespace
  {
    bool
    writes_to_terminal()
    {
      const char *kind = std::getenv("TERM");
      if (isatty(STDOUT_FILENO) == 0 || kind == nullptr ||
          std::string(kind) == "dumb")
        return false;
      if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr)
        return true;

      // Open MPI gives each rank a terminal even when mpirun writes to a file.
      std::error_code   ignored;
      const std::string target = std::filesystem::read_symlink(
        "/proc/" + std::to_string(getppid()) + "/fd/1", ignored);
      return target.rfind("/dev/pts/", 0) == 0 ||
             target.rfind("/dev/tty", 0) == 0;
    }

    std::string
    duration_text(const double seconds)
    {
      // Each unit serves up to a hundred.
      constexpr double minute = 60, hour = 3600;
      if (seconds < 100)
        return std::to_string(std::lround(seconds)) + " s";
      if (seconds < 100 * minute)
        return std::to_string(std::lround(seconds / minute)) + " min";
      return seconds < 1000 * hour ?
               std::to_string(std::lround(seconds / hour)) + " h" :
               "over 1000 h";
    }
  } // namespace

  Log::Log(const MPI_Comm communicator, const Verbosity verbosity)
    : is_speaking(is_root(communicator) && verbosity != Verbosity::mute)
    , verbosity(verbosity)
    , is_terminal(writes_to_terminal())
  {}

  void
  Log::show(std::ostream &stream, const std::string &line)
  {
    if (std::exchange(is_showing_bar, false))
      std::cout << "\r\033[K" << std::flush;
    if (is_speaking)
      stream << line << std::endl;
  }

  void
  Log::keep(const std::string &line)
  {
    unwritten += line + "\n";
  }

  void
  Log::note(const std::string &line)
  {
    keep(line);
    if (verbosity == Verbosity::progress)
      show(std::cout, line);
  }

  void
  Log::result(const std::string &text)
  {
    keep(text);
    if (verbosity != Verbosity::silent)
      show(std::cout, text);
  }

  void
  Log::warn(const std::string &line)
  {
    keep("Warning: " + line);
    show(std::cerr, "Warning: " + line);
  }

  void
  Log::caution(const std::string &line)
  {
    if (is_on_trial && cautions.count(line) == 0)
      return note("In this trial: " + line);
    if (!cautions.insert(line).second)
      return;
    if (verbosity == Verbosity::results)
      keep("Warning: " + line);
    else
      warn(line);
  }

  void
  Log::step(const std::string &line, const double fraction)
  {
    if (!is_terminal || !is_speaking || verbosity != Verbosity::progress)
      return note(line);
    keep(line);

    const auto now = std::chrono::steady_clock::now();
    if (fraction <= first_fraction)
      {
        first_time     = now;
        first_fraction = fraction;
      }

    constexpr int width  = 16;
    const int     filled = std::clamp(int(fraction * width), 0, width);
    std::cout << "\r[" << std::string(filled, '#')
              << std::string(width - filled, '.') << "] " << int(100 * fraction)
              << "%  ";
    if (fraction > first_fraction)
      std::cout << duration_text(
                     std::chrono::duration<double>(now - first_time).count() *
                     (1 - fraction) / (fraction - first_fraction))
                << " left  ";
    // The step and the time, which fit on any terminal.
    std::cout << line.substr(0, line.find("  dt")) << "\033[K" << std::flush;
    is_showing_bar = true;
  }

  void
  Log::flush(OutputDirectory &directory)
  {
    directory.append("log.txt", std::exchange(unwritten, {}));
  }
} // namespace comoving
