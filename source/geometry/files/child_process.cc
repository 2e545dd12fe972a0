#include <comoving/geometry/files/child_process.h>

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <fstream>
#include <system_error>

namespace comoving
{
  namespace
  {
    void
    set_up_child_process(const std::optional<ProcessLimits> &limits)
    {
      // MPI's handlers would print a stack trace, and ours would carry on.
      for (const int number :
           {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGINT, SIGTERM, SIGXCPU})
        std::signal(number, SIG_DFL);

      const int nowhere = open("/dev/null", O_RDWR);
      for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
        dup2(nowhere, stream);

      const auto limit = [](const auto resource, const rlim_t value) {
        const rlimit both{value, value};
        setrlimit(resource, &both);
      };
      limit(RLIMIT_CORE, 0);
      if (limits)
        {
          limit(RLIMIT_CPU, limits->cpu_seconds);
          if (rlim_t n_pages = 0; std::ifstream("/proc/self/statm") >> n_pages)
            limit(RLIMIT_AS, n_pages * sysconf(_SC_PAGESIZE) + limits->n_bytes);
        }
    }
  } // namespace

  std::optional<std::string>
  run_in_child_process(const std::function<std::string()> &work,
                       const std::optional<ProcessLimits> &limits)
  {
    // Or else a child that calls exit() would write our buffers once more.
    std::fflush(nullptr);

    int ends[2];
    if (pipe(ends) != 0)
      throw std::system_error(errno, std::generic_category(), "pipe");
    const pid_t child = fork();
    const int   cause = errno;

    // The last byte tells a whole result from that of a child that gave up.
    if (child == 0)
      {
        try
          {
            close(ends[0]);
            fcntl(ends[1], F_SETFD, FD_CLOEXEC);
            set_up_child_process(limits);
            const std::string result = work() + '.';
            std::FILE        *out    = fdopen(ends[1], "wb");
            const bool        is_whole =
              out != nullptr &&
              std::fwrite(result.data(), result.size(), 1, out) == 1 &&
              std::fclose(out) == 0;
            _exit(is_whole ? 0 : 1);
          }
        catch (...)
          {
            _exit(1);
          }
      }

    close(ends[1]);
    std::string result;
    char        buffer[1 << 16];
    for (ssize_t n = 0; (n = read(ends[0], buffer, sizeof(buffer))) != 0;)
      if (n > 0)
        result.append(buffer, n);
      else if (errno != EINTR)
        break;
    close(ends[0]);
    if (child < 0)
      throw std::system_error(cause, std::generic_category(), "fork");

    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
      {}
    if (status != 0 || result.empty())
      return {};
    result.pop_back();
    return result;
  }
} // namespace comoving
