#include <comoving/base/parallel.h>
#include <comoving/driver/command_line.h>
#include <comoving/driver/run_settings.h>
#include <comoving/driver/signals.h>
#include <comoving/driver/simulation.h>
#include <comoving/input/parameters.h>
#include <comoving/output/tables.h>

#include <deal.II/base/mpi.h>

#include <boost/program_options.hpp>

#include <unistd.h>

#include <filesystem>
#include <iostream>

#ifdef __GLIBC__
#  include <malloc.h>
#endif

namespace comoving
{
  namespace
  {
    namespace options = boost::program_options;

    enum ExitCode
    {
      success       = 0,
      bad_input     = 1,
      stopped_early = 2
    };

    options::options_description
    visible_options()
    {
      options::options_description all("Options");
      // clang-format off
      all.add_options()
        ("set", options::value<std::vector<std::string>>()->value_name("\"A/B=value\""),
         "override a parameter; may be repeated")
        ("check", "validate the input, draw the mesh, and stop")
        ("resume", "continue from the newest whole checkpoint")
        ("overwrite", "start afresh over an interrupted run")
        ("print-parameters", "print all parameters as a valid file")
        ("print-reference", "print the parameter reference in Markdown")
        ("help,h", "print this help")
        ("version", "print the version and the optional features");
      // clang-format on
      return all;
    }

    options::variables_map
    parse_arguments(const std::vector<std::string> &arguments)
    {
      options::options_description all = visible_options();
      all.add_options()("file", options::value<std::vector<std::string>>());
      options::positional_options_description positional;
      positional.add("file", -1);

      // An abbreviation could stop working when an option is added.
      const int style = options::command_line_style::default_style &
                        ~options::command_line_style::allow_guessing;
      options::variables_map given;
      try
        {
          options::store(options::command_line_parser(arguments)
                           .options(all)
                           .positional(positional)
                           .style(style)
                           .run(),
                         given);
        }
      catch (const options::error &error)
        {
          throw InputError(error.what() +
                           std::string(". See comoving --help."));
        }
      if (given.count("resume") > 0 && given.count("overwrite") > 0)
        throw InputError(
          "--resume and --overwrite contradict each other. Give one of them.");
      return given;
    }

    std::vector<std::string>
    list_of(const options::variables_map &given, const std::string &name)
    {
      return given.count(name) > 0 ?
               given[name].as<std::vector<std::string>>() :
               std::vector<std::string>();
    }

    std::string
    version_text()
    {
      std::string features;
#ifdef COMOVING_WITH_GMSH
      features += " Gmsh";
#endif

      return "comoving " COMOVING_VERSION "\ndeal.II " DEAL_II_PACKAGE_VERSION
             "\nOptional features:" +
             (features.empty() ? " none" : features) + "\n";
    }

    std::string
    help_text()
    {
      std::ostringstream text;
      text
        << "Usage: [mpirun -np N] comoving [options] FILE.prm\n\n"
        << "Solves moving boundary problems with the comoving mesh method.\n\n"
        << visible_options()
        << "\nExit codes: 0 completed, 1 bad input, 2 stopped early.\n";
      return text.str();
    }

    ExitCode
    print(const std::string &text, const MPI_Comm communicator)
    {
      if (is_root(communicator))
        std::cout << text << std::flush;
      return success;
    }

    template <int dim>
    ExitCode
    simulate(const ParameterSource        &source,
             const options::variables_map &given,
             const MPI_Comm                communicator)
    {
      const Start start =
        given.count("resume") > 0 ?
          Start::resume :
          (given.count("overwrite") > 0 ? Start::overwrite : Start::fresh);
      Simulation<dim> simulation(source, communicator, start);
      if (given.count("check") > 0)
        {
          simulation.check();
          return success;
        }

      const Summary summary = simulation.run();
      if (summary.succeeded() ||
          (!summary.study.empty() && !summary.is_resumable()))
        return success;
      if (is_root(communicator))
        std::cerr << stop_message(summary) << std::endl;
      return stopped_early;
    }

    ExitCode
    execute(const std::vector<std::string> &arguments,
            const MPI_Comm                  communicator)
    {
      const options::variables_map given = parse_arguments(arguments);
      if (given.count("help") > 0)
        return print(help_text(), communicator);
      if (given.count("version") > 0)
        return print(version_text(), communicator);

      const std::vector<std::string> files = list_of(given, "file");
      const bool                     only_prints =
        given.count("print-parameters") + given.count("print-reference") > 0;
      if (files.size() > 1)
        throw InputError(
          "There are two parameter files, \"" + files[0] + "\" and \"" +
          files[1] + "\". Give one, and put the argument of --set in quotes.");
      if (files.empty() && !only_prints)
        throw InputError("No parameter file was given. See comoving --help.");

      ParameterSource source =
        files.empty() ? ParameterSource() :
                        ParameterSource::from_file(files[0], communicator);
      for (const std::string &assignment : list_of(given, "set"))
        source.set(assignment);
      if (only_prints)
        {
          const Parameters parameters(
            source, declare_all_parameters, communicator);
          return print(given.count("print-reference") > 0 ?
                         parameters.as_markdown() :
                         parameters.as_file(true),
                       communicator);
        }

      return Parameters::dimension_in(source, communicator) == 2 ?
               simulate<2>(source, given, communicator) :
               simulate<3>(source, given, communicator);
    }

    /**
     * Alone, Open MPI would start a daemon and probe for networks, which takes
     * longer than a small run. The user's own settings win.
     */
    void
    start_quickly_without_launcher()
    {
      for (const char *launcher :
           {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"})
        if (std::getenv(launcher) != nullptr)
          return;
      setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
      setenv("OMPI_MCA_pml", "ob1", 0);
      setenv("OMPI_MCA_btl", "self", 0);

      // Such runs would share a directory, which one that ends removes under
      // one that starts.
      std::error_code error;
      const auto      own = std::filesystem::temp_directory_path(error) /
                       ("ompi.comoving." + std::to_string(getuid()) + "." +
                        std::to_string(getpid()));
      if (!error && std::getenv("OMPI_MCA_orte_tmpdir_base") == nullptr)
        setenv("OMPI_MCA_orte_top_session_dir", own.c_str(), 0);
    }

    /** Each solve frees and allocates vectors, and fresh pages from the system
     * are slow. */
    void
    keep_freed_memory()
    {
#ifdef __GLIBC__
      // The most that glibc allows, and a bound on what lies idle.
      constexpr int largest_heap_block = 32 << 20, most_idle_bytes = 512 << 20;
      mallopt(M_MMAP_THRESHOLD, largest_heap_block);
      mallopt(M_TRIM_THRESHOLD, most_idle_bytes);
#endif
    }
  } // namespace

  int
  run_command_line(int argc, char **argv)
  {
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    catch_signals();
    start_quickly_without_launcher();
    keep_freed_memory();

    // PETSc, which deal.II may start, would act on our options.
    int                                    n_arguments = 1;
    const Utilities::MPI::MPI_InitFinalize mpi(n_arguments, argv, 1);
    catch_signals();
    try
      {
        return execute(arguments, MPI_COMM_WORLD);
      }
    catch (const InputError &error)
      {
        if (is_root(MPI_COMM_WORLD))
          std::cerr << "Error: " << error.what() << std::endl;
        return bad_input;
      }
    catch (const Failure &failure)
      {
        if (is_root(MPI_COMM_WORLD))
          std::cerr << "Stopped: " << failure.what() << std::endl;
        return stopped_early;
      }
    catch (const std::bad_alloc &)
      {
        std::cerr
          << "Error: out of memory. Use a larger Mesh size, or more machines."
          << std::endl;
      }
    catch (const ExceptionBase &error)
      {
        std::cerr
          << "Error: a fault in comoving, which we would like to hear of:\n";
        error.print_info(std::cerr);
      }
    catch (const std::exception &error)
      {
        std::cerr << "Error: " << error.what() << std::endl;
      }

    // The other ranks may know nothing of this, and would wait for ever.
    if (Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) > 1)
      MPI_Abort(MPI_COMM_WORLD, stopped_early);
    return stopped_early;
  }
} // namespace comoving
