#include <comoving/formats/child_process.h>

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __linux__
#  include <sys/prctl.h>
#endif

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <system_error>

namespace comoving
{
  namespace
  {
    // libfabric's EFA provider aborts a process that forks, unless it was told
    // before MPI_Init(). That is called by a main() which may not be ours, so
    // this happens when the library is loaded. The user's own setting wins.
    [[maybe_unused]] const int fork_is_announced =
      setenv("FI_EFA_FORK_SAFE", "1", 0);

    /** The exit codes of a child. */
    enum ChildCode
    {
      sent_result,
      gave_up,
      called_exit
    };

    class Pipe
    {
    public:
      Pipe()
      {
        if (pipe(ends) != 0)
          throw std::system_error(errno, std::generic_category(), "pipe");
        for (const int end : ends)
          fcntl(end, F_SETFD, FD_CLOEXEC);
        fcntl(ends[0], F_SETFL, O_NONBLOCK);
      }

      Pipe(const Pipe &) = delete;
      Pipe &
      operator=(const Pipe &) = delete;

      ~Pipe()
      {
        close_end(0);
        close_end(1);
      }

      void
      close_end(const int index)
      {
        if (ends[index] >= 0)
          close(ends[index]);
        ends[index] = -1;
      }

      /** Appends what is waiting, and closes the pipe once it has run dry. */
      void
      read_into(std::string &text)
      {
        constexpr std::size_t pipe_capacity = 1 << 16; // Linux's default
        char                  buffer[pipe_capacity];
        const ssize_t         n = read(ends[0], buffer, sizeof(buffer));
        if (n > 0)
          text.append(buffer, n);
        else if (n == 0 || (errno != EINTR && errno != EAGAIN))
          close_end(0);
      }

      /** For reading and for writing; -1 once closed. */
      int ends[2] = {-1, -1};
    };

    void
    set_up_child_process(const int output)
    {
      // A group of its own, so that what it starts can be killed with it.
      setpgid(0, 0);
#ifdef __linux__
      prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif

      // MPI's handlers would print a stack trace, and ours would carry on.
      for (const int number :
           {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGINT, SIGTERM, SIGXCPU})
        std::signal(number, SIG_DFL);
      const rlimit no_core = {0, 0};
      setrlimit(RLIMIT_CORE, &no_core);

      // The other exit handlers are the parent's business.
      std::atexit([] { _exit(called_exit); });

      dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
      dup2(output, STDOUT_FILENO);
      dup2(output, STDERR_FILENO);
    }

    [[noreturn]] void
    work_as_child(const std::function<std::string()> &work,
                  Pipe                               &results,
                  Pipe                               &output)
    {
      try
        {
          results.close_end(0);
          output.close_end(0);
          set_up_child_process(output.ends[1]);

          // The last byte tells an empty result from none.
          const std::string result = work() + '.';
          std::FILE        *out    = fdopen(results.ends[1], "wb");
          if (out != nullptr &&
              std::fwrite(result.data(), result.size(), 1, out) == 1 &&
              std::fclose(out) == 0)
            _exit(sent_result);
        }
      catch (...)
        {}
      _exit(gave_up);
    }

    std::string
    listen_to_child(Pipe                                           &results,
                    Pipe                                           &output,
                    const std::function<void(const std::string &)> &watch)
    {
      // So that watch() can answer Ctrl-C while the child is silent.
      constexpr int longest_wait_in_ms = 100;
      std::string   result, printed;
      while (results.ends[0] >= 0)
        {
          pollfd pipes[] = {{results.ends[0], POLLIN, 0},
                            {output.ends[0], POLLIN, 0}};
          poll(pipes, 2, longest_wait_in_ms);
          results.read_into(result);
          output.read_into(printed);

          std::size_t start = 0;
          for (std::size_t end = 0;
               (end = printed.find_first_of("\r\n", start)) !=
               std::string::npos;
               start = end + 1)
            watch(printed.substr(start, end - start));
          printed.erase(0, start);
          watch("");
        }
      return result;
    }

    int
    status_of_child(const pid_t child)
    {
      int status = 0;
      while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        {}
      return status;
    }
  } // namespace

  ChildEnding
  run_in_child_process(const std::function<std::string()>             &work,
                       const std::function<void(const std::string &)> &watch)
  {
    // Or else the child would write our buffers once more.
    std::fflush(nullptr);

    Pipe        results, output;
    const pid_t child = fork();
    if (child < 0)
      throw std::system_error(errno, std::generic_category(), "fork");
    if (child == 0)
      work_as_child(work, results, output);

    // Either process may be the first to get here.
    setpgid(child, child);
    results.close_end(1);
    output.close_end(1);

    std::string result;
    try
      {
        result = listen_to_child(results, output, watch);
      }
    catch (...)
      {
        kill(-child, SIGKILL);
        status_of_child(child);
        throw;
      }

    const int status = status_of_child(child);
    if (WIFSIGNALED(status))
      return {{}, WTERMSIG(status), false};
    if (WEXITSTATUS(status) != sent_result || result.empty())
      return {{}, 0, WEXITSTATUS(status) == called_exit};
    result.pop_back();
    return {std::move(result), 0, false};
  }

  ProcessLimits::ProcessLimits(const std::size_t cpu_seconds,
                               const std::size_t n_bytes)
  {
    const auto lower =
      [](const auto resource, rlimit limit, const rlim_t value) {
        limit.rlim_cur = std::min(limit.rlim_cur, value);
        setrlimit(resource, &limit);
      };
    getrlimit(RLIMIT_CPU, &old_time);
    getrlimit(RLIMIT_AS, &old_memory);
    lower(RLIMIT_CPU, old_time, std::clock() / CLOCKS_PER_SEC + cpu_seconds);
    if (rlim_t n_pages = 0; std::ifstream("/proc/self/statm") >> n_pages)
      lower(RLIMIT_AS, old_memory, n_pages * sysconf(_SC_PAGESIZE) + n_bytes);
  }

  ProcessLimits::~ProcessLimits()
  {
    setrlimit(RLIMIT_CPU, &old_time);
    setrlimit(RLIMIT_AS, &old_memory);
  }
} // namespace comoving
