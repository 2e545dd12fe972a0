#include <comoving/geometry/files/mesh_formats.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/geometry/files/closed_surfaces.h>
#  include <comoving/geometry/files/file_format.h>
#  include <comoving/geometry/files/gmsh_model.h>
#  include <comoving/geometry/files/msh_file.h>
#  include <comoving/geometry/files/msh_sections.h>
#  include <comoving/geometry/files/plain_meshes.h>

#  include <gmsh.h>

#  include <algorithm>
#  include <cstdint>
#  include <sstream>

namespace comoving
{
  namespace
  {
    /** The physical number of each cell, which Gmsh writes but does not read.
     */
    std::vector<int>
    labels_of_vtk_cells(const std::string &bytes)
    {
      const std::size_t title = bytes.find("SCALARS CellEntityIds int");
      const std::size_t start =
        bytes.find('\n', bytes.find("LOOKUP_TABLE", title));
      if (start == std::string::npos)
        return {};

      std::vector<int> labels;
      if (bytes.compare(
            bytes.find('\n', bytes.find('\n') + 1) + 1, 6, "BINARY") == 0)
        for (std::size_t at = start + 1; at + 4 <= bytes.size(); at += 4)
          {
            std::uint32_t big_endian = 0;
            for (std::size_t i = 0; i < 4; ++i)
              big_endian =
                big_endian << 8 | static_cast<unsigned char>(bytes[at + i]);
            labels.push_back(static_cast<int>(big_endian));
          }
      else
        {
          std::istringstream in(bytes.substr(start));
          for (int label = 0; in >> label;)
            labels.push_back(label);
        }
      return labels;
    }

    /** Copies the labelled cells of the given dimension to new entities. */
    EntityGroups
    groups_of_vtk_cells(const std::string &bytes, const int dimension)
    {
      const std::vector<int> labels = labels_of_vtk_cells(bytes);
      if (labels.empty())
        return {};

      std::vector<int>                      types;
      std::vector<std::vector<std::size_t>> cells, nodes;
      gmsh::model::mesh::getElements(types, cells, nodes, dimension);

      // Gmsh numbers the cells from 1, in the order of the file.
      std::map<std::pair<int, int>, std::vector<std::size_t>> sorted;
      for (std::size_t t = 0; t < types.size(); ++t)
        for (std::size_t i = 0; i < nodes[t].size(); ++i)
          {
            const std::size_t cell =
              cells[t][i / (nodes[t].size() / cells[t].size())];
            if (cell > labels.size())
              throw MeshFileError("is truncated. Save or copy it again.");
            if (labels[cell - 1] > 0)
              sorted[{labels[cell - 1], types[t]}].push_back(nodes[t][i]);
          }

      EntityGroups groups;
      for (const auto &[key, nodes_of_cells] : sorted)
        {
          const int entity = gmsh::model::addDiscreteEntity(dimension);
          gmsh::model::mesh::addElementsByType(
            entity, key.second, {}, nodes_of_cells);
          groups[key.first].entities.insert(entity);
        }
      return groups;
    }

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
