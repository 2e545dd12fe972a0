#include <comoving/geometry/first_domain.h>
#include <comoving/geometry/meshing.h>
#include <comoving/geometry/meshing_guards.h>

namespace comoving
{
  std::string
  defining_entry(const Section &boundary)
  {
    for (const char *name : {"Points file", "Points", "Expression", "Radius"})
      if (!boundary.is_default(name))
        return name;
    return "Shape";
  }

  void
  blaming_input(const Section &geometry, const std::function<void()> &work)
  {
    try
      {
        work();
      }
    catch (const MeshingError &error)
      {
        if (!error.culprit)
          throw geometry.error(geometry.is_default("Mesh size") &&
                                   !geometry.is_default("Cells per turn") ?
                                 "Cells per turn" :
                                 "Mesh size",
                               error.what());
        const Section boundary = section_of(geometry, *error.culprit);
        throw boundary.error(defining_entry(boundary), error.what());
      }
  }

  void
  failing_softly(const std::function<void()> &work)
  {
    try
      {
        work();
      }
    catch (const std::bad_alloc &)
      {
        throw;
      }
    catch (const std::exception &error)
      {
        throw Failure(Status::mesh_failure, error.what());
      }
  }
} // namespace comoving
