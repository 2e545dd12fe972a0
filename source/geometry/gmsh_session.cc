#include <comoving/geometry/gmsh_session.h>

#ifdef COMOVING_WITH_GMSH

#  include <gmsh.h>

#  include <string>

namespace comoving
{
  void
  with_gmsh(const std::function<void()> &work)
  {
    struct Session
    {
      Session()
      {
        // The user's Gmsh configuration files are scripts: do not read them.
        gmsh::initialize(0, nullptr, false);
        gmsh::option::setNumber("General.Terminal", 0);
        gmsh::option::setNumber("General.NumThreads", 1);
      }

      ~Session()
      {
        gmsh::finalize();
      }
    };

    const Session session;
    try
      {
        work();
      }
    catch (const std::string &message)
      {
        throw GmshError(message);
      }
  }
} // namespace comoving

#endif
