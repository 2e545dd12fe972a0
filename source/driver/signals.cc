#include <comoving/base/errors.h>
#include <comoving/driver/signals.h>

#include <csignal>

namespace comoving
{
  namespace
  {
    // A signal handler can reach nothing but a global.
    volatile std::sig_atomic_t caught_signal = 0;

    std::string
    signal_name(const int number)
    {
      return number == SIGINT ? "SIGINT" :
                                (number == SIGTERM ? "SIGTERM" : "SIGUSR1");
    }
  } // namespace

  void
  catch_signals()
  {
    struct sigaction action = {};
    action.sa_flags         = SA_RESTART;
    action.sa_handler       = [](const int number) { caught_signal = number; };
    for (const int number : {SIGINT, SIGTERM, SIGUSR1})
      sigaction(number, &action, nullptr);
    for (const int number : {SIGPIPE, SIGXFSZ})
      std::signal(number, SIG_IGN);
  }

  void
  stop_if_signalled(const MPI_Comm communicator)
  {
    int number = caught_signal;
    MPI_Allreduce(MPI_IN_PLACE, &number, 1, MPI_INT, MPI_MAX, communicator);
    if (number != 0)
      throw Failure(Status::interrupted,
                    signal_name(number) + " arrived. Continue with --resume.");
  }

  void
  stop_reading_if_signalled()
  {
    if (const int number = caught_signal; number != 0)
      throw Failure(Status::interrupted,
                    signal_name(number) +
                      " arrived while the mesh file was being read.");
  }
} // namespace comoving
