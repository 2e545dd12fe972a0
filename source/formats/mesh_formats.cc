#include <comoving/formats/mesh_formats.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/formats/closed_surfaces.h>
#  include <comoving/formats/file_format.h>
#  include <comoving/formats/gmsh_model.h>
#  include <comoving/formats/msh_file.h>
#  include <comoving/formats/msh_sections.h>
#  include <comoving/formats/plain_meshes.h>
#  include <comoving/formats/vtk_file.h>

namespace comoving
{
  namespace
  {
    /** The triangles in Gmsh's model, as the faces of a solid. */
    FileMesh
    filled_model(EntityGroups groups)
    {
      groups[0].entities = {-1};
      return fill_closed_surfaces(copy_model(3, {-1}, groups));
    }

    FileMesh
    load_with_reader_of_gmsh(const std::filesystem::path &file,
                             const std::string           &bytes,
                             const int                    dimension,
                             const TemporaryDirectory    &directory)
    {
      const std::string extension = extension_of(file);
      merge_private_copy(extension, bytes, directory);
      const int found = meshed_dimension();
      if (found != 2 || dimension != 3)
        require_dimension(found, dimension);

      const EntityGroups groups = extension == ".vtk" ?
                                    groups_of_vtk_cells(bytes, dimension - 1) :
                                    groups_or_entities(dimension - 1);
      return found == dimension ? copy_model(dimension, {-1}, groups) :
                                  filled_model(groups);
    }
  } // namespace

  FileMesh
  load_elements(const std::filesystem::path        &file,
                const int                           dimension,
                const TemporaryDirectory           &directory,
                std::vector<std::filesystem::path> &files)
  {
    std::string bytes = bytes_of_mesh_file(file);
    if (starts_with_byte_order_mark(bytes))
      bytes = text_for_gmsh(bytes);

    // Gmsh's own format counts under any name.
    bool is_plain = false;
    if (bytes.find("$MeshFormat") == std::string::npos)
      {
        require_readable_format(file, bytes);
        if (extension_of(file) == ".vtk")
          bytes = vtk_as_text(bytes);
        if (has_reader_in_gmsh(file))
          return load_with_reader_of_gmsh(file, bytes, dimension, directory);
        if (auto rewritten = plain_mesh_as_msh(text_for_gmsh(bytes)))
          {
            bytes    = std::move(*rewritten);
            is_plain = true;
          }
      }

    MshFile msh(file, bytes, dimension, directory);
    files.insert(files.end(), msh.other_parts.begin(), msh.other_parts.end());

    // In Gmsh's format, surfaces alone are more likely a forgotten group.
    if (is_plain && msh.highest_dimension == 2 && dimension == 3)
      {
        EntityGroups groups;
        for (const PhysicalGroup &group : msh.mesh.groups)
          groups[static_cast<int>(group.number)].entities = {
            static_cast<int>(group.number)};
        return filled_model(groups);
      }
    require_dimension(msh.highest_dimension, dimension);
    return std::move(msh.mesh);
  }
} // namespace comoving

#endif
