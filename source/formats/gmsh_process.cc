#include <comoving/formats/gmsh_process.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/base/errors.h>
#  include <comoving/formats/child_process.h>
#  include <comoving/formats/file_format.h>
#  include <comoving/formats/file_mesh.h>
#  include <comoving/formats/gmsh_session.h>
#  include <comoving/input/text.h>

#  include <boost/algorithm/string/predicate.hpp>

#  include <dlfcn.h>
#  include <gmsh.h>

#  include <chrono>
#  include <csignal>
#  include <cstdio>

namespace comoving
{
  namespace
  {
    /**
     * A child inherits GNU OpenMP's record of its idle threads, but not the
     * threads, and would wait for them for ever. Gmsh starts them.
     */
    void
    end_idle_openmp_threads()
    {
      // Only those libraries link to OpenMP, if any does.
      constexpr int omp_pause_soft = 1;
      if (void *pause = dlsym(RTLD_DEFAULT, "omp_pause_resource_all"))
        reinterpret_cast<int (*)(int)>(pause)(omp_pause_soft);
    }

    /** The last byte of the child's answer says what the rest is. */
    constexpr char work_result = 0, bad_mesh_file = 1, bad_input = 2,
                   gmsh_complaint = 3, lack_of_memory = 4, other_error = 5;

    std::string
    answer_of(const std::function<std::string()> &work)
    {
      try
        {
          std::string result;
          with_gmsh_for_the_last_time([&] {
            gmsh::option::setNumber("General.Terminal", 1);
            result = work();
          });
          return std::move(result) + work_result;
        }
      catch (const MeshFileError &error)
        {
          return std::string(error.what()) + bad_mesh_file;
        }
      catch (const InputError &error)
        {
          return std::string(error.what()) + bad_input;
        }
      catch (const GmshError &error)
        {
          return std::string(error.what()) + gmsh_complaint;
        }
      catch (const std::bad_alloc &)
        {
          return {lack_of_memory};
        }
      catch (const std::exception &error)
        {
          return std::string(error.what()) + other_error;
        }
    }

    /** Follows what Gmsh prints, and shows a line of it now and then. */
    class GmshWatcher
    {
    public:
      GmshWatcher(std::string name, const Progress &progress)
        : name(std::move(name))
        , progress(progress)
      {}

      void
      operator()(const std::string &line)
      {
        if (line.rfind("Info    : ", 0) == 0)
          stage = text::trim(line.substr(line.find(':') + 1));
        else if (line.rfind("Error   : ", 0) == 0 && first_error.empty())
          first_error = text::trim(line.substr(line.find(':') + 1));
        if (!line.empty())
          return;

        progress.stop_if_asked();
        const long seconds =
          std::chrono::duration_cast<std::chrono::seconds>(Clock::now() - start)
            .count();
        if (seconds >= next_note)
          {
            progress.note("Reading " + name + ", " + std::to_string(seconds) +
                          " s so far: " + stage);
            next_note = seconds + std::min(seconds, longest_silence);
          }
      }

      std::string stage, first_error;

    private:
      using Clock = std::chrono::steady_clock;

      /** In seconds. An ordinary file is read without a word. */
      static constexpr long first_silence = 2, longest_silence = 10;

      const std::string       name;
      const Progress         &progress;
      const Clock::time_point start     = Clock::now();
      long                    next_note = first_silence;
    };

    /** @p detail is empty, or starts with a separator. */
    MeshFileError
    gmsh_failure(const std::filesystem::path &file, const std::string &detail)
    {
      if (is_script(file) || is_cad_model(file))
        {
          std::string version;
          with_gmsh([&] { version = gmsh_version(); });
          return MeshFileError("could not be meshed" + detail + ". " +
                               advice_on_version(version));
        }
      if (extension_of(file) == ".msh")
        return MeshFileError("is corrupt" + detail +
                             ". Save or copy it again.");
      return MeshFileError(
        "is corrupt, or in a variant of its format that Gmsh does not read" +
        detail +
        ". Save it again, or convert it to Gmsh's format with meshio.");
    }

    std::string
    quoted_complaint(const std::string &words)
    {
      // Gmsh's vaguest messages would only name the private copy.
      const bool is_vague = (words.rfind("Error loading", 0) == 0 ||
                             words.rfind("Could not merge", 0) == 0) &&
                            words.find("/comoving-") != std::string::npos;
      return words.empty() || is_vague ? "" : " (Gmsh: " + words + ")";
    }
  } // namespace

  std::string
  in_gmsh_process(const std::filesystem::path        &file,
                  const std::function<std::string()> &work,
                  const Progress                     &progress)
  {
    end_idle_openmp_threads();
    GmshWatcher watcher(file.filename().string(), progress);
    ChildEnding ending =
      run_in_child_process([&] { return answer_of(work); }, std::ref(watcher));

    if (!ending.result)
      {
        // A batch system signals every process of a job.
        progress.stop_if_asked();

        // An error inside one of Gmsh's parallel loops ends the process.
        if (!watcher.first_error.empty())
          throw gmsh_failure(file, quoted_complaint(watcher.first_error));
        if (ending.has_called_exit && is_script(file))
          throw MeshFileError("calls Exit, which ends Gmsh before it hands "
                              "over a mesh. Remove the call.");
        if (ending.signal == SIGKILL)
          throw MeshFileError("could not be read: the process was killed, "
                              "perhaps for lack of memory.");
        if (is_script(file) && watcher.stage.rfind("Done reading", 0) == 0 &&
            !boost::ends_with(bytes_of_mesh_file(file), "\n"))
          throw MeshFileError(
            "crashed Gmsh, as a last line with Include or Merge does "
            "without a line break. Add one.");
        throw gmsh_failure(
          file, ": Gmsh crashed after " + text::quote(watcher.stage));
      }

    std::string &bytes = *ending.result;
    const char   kind  = bytes.back();
    bytes.pop_back();
    switch (kind)
      {
        case work_result:
          return std::move(bytes);
        case bad_mesh_file:
          throw MeshFileError(bytes);
        case bad_input:
          throw InputError(bytes);
        case gmsh_complaint:
          throw gmsh_failure(file, quoted_complaint(bytes));
        case lack_of_memory:
          throw MeshFileError("is too large: reading it ran out of memory.");
        default:
          throw std::runtime_error(bytes);
      }
  }

  void
  announce_stage(const std::string &stage)
  {
    std::printf("Info    : %s\n", stage.c_str());
    std::fflush(stdout);
  }
} // namespace comoving

#endif
