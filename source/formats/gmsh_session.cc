#include <comoving/formats/gmsh_session.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/formats/temporary_directory.h>

#  include <gmsh.h>

#  include <tuple>
#  include <typeinfo>

namespace comoving
{
  namespace
  {
    /** Whether gmsh::finalize() would call MPI_Finalize(). */
    bool
    gmsh_would_finalize_mpi()
    {
      return std::tuple(GMSH_API_VERSION_MAJOR,
                        GMSH_API_VERSION_MINOR,
                        GMSH_API_VERSION_PATCH) < std::tuple(4, 11, 1) &&
             gmsh_has("MPI");
    }

    // Gmsh is one global, and its older versions do not tell their state.
    bool gmsh_is_running = false;

    void
    restore_gmsh_defaults()
    {
      gmsh::model::mesh::removeSizeCallback();
      gmsh::clear();

      // These versions can reset their options only from a script.
      gmsh::merge(TemporaryDirectory().write("reset.geo", "Delete Options;\n"));
      gmsh::option::setNumber("General.Terminal", 0);
      gmsh::clear();
      constexpr int throw_on_error = 2;
      gmsh::option::setNumber("General.AbortOnError", throw_on_error);
    }

    void
    start_gmsh()
    {
      // The user's Gmsh configuration files are scripts: do not read them.
      if (gmsh_is_running)
        restore_gmsh_defaults();
      else
        gmsh::initialize(0, nullptr, false);
      gmsh_is_running = true;
      gmsh::option::setNumber("General.Terminal", 0);
      gmsh::option::setNumber("General.NumThreads", 1);
    }

    void
    stop_gmsh()
    {
      gmsh_is_running = gmsh_would_finalize_mpi();
      if (!gmsh_is_running)
        gmsh::finalize();
    }
  } // namespace

  void
  with_gmsh(const std::function<void()> &work)
  {
    try
      {
        with_gmsh_for_the_last_time(work);
      }
    catch (...)
      {
        stop_gmsh();
        throw;
      }
    stop_gmsh();
  }

  void
  with_gmsh_for_the_last_time(const std::function<void()> &work)
  {
    start_gmsh();
    try
      {
        work();
      }
    catch (const std::string &message)
      {
        throw GmshError(message);
      }
    catch (const std::runtime_error &error)
      {
        // Gmsh throws this very type from 4.10 on; ours derive from it.
        if (typeid(error) == typeid(std::runtime_error))
          throw GmshError(error.what());
        throw;
      }
  }

  bool
  gmsh_has(const std::string &feature)
  {
    std::string features;
    gmsh::option::getString("General.BuildOptions", features);
    return (' ' + features + ' ').find(' ' + feature + ' ') !=
           std::string::npos;
  }

  std::string
  gmsh_version()
  {
    std::string version;
    gmsh::option::getString("General.Version", version);
    return version;
  }
} // namespace comoving

#endif
