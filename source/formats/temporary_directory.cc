#include <comoving/base/errors.h>
#include <comoving/formats/temporary_directory.h>

#include <cstdlib>
#include <fstream>

namespace comoving
{
  TemporaryDirectory::TemporaryDirectory()
  {
    const char *const chosen = std::getenv("TMPDIR");
    parent           = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
    std::string name = parent / "comoving-XXXXXX";
    if (mkdtemp(name.data()) != nullptr)
      path = std::filesystem::absolute(name);
  }

  TemporaryDirectory::~TemporaryDirectory()
  {
    if (std::error_code ignored; !path.empty())
      std::filesystem::remove_all(path, ignored);
  }

  std::string
  TemporaryDirectory::write(const std::string &name,
                            const std::string &content) const
  {
    if (path.empty() || !(std::ofstream(path / name, std::ios::binary)
                          << content << std::flush))
      throw InputError("A file for Gmsh cannot be written in " +
                       parent.string() +
                       ". Set TMPDIR to a directory with room for it.");
    return path / name;
  }
} // namespace comoving
