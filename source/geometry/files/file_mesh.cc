#include <comoving/geometry/files/file_mesh.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/geometry/files/child_process.h>
#  include <comoving/geometry/files/msh_sections.h>
#  include <comoving/geometry/files/script_inputs.h>
#  include <comoving/geometry/gmsh_session.h>

#  include <boost/archive/binary_iarchive.hpp>
#  include <boost/archive/binary_oarchive.hpp>
#  include <boost/serialization/string.hpp>
#  include <boost/serialization/vector.hpp>

#  include <gmsh.h>

#  include <algorithm>
#  include <cstdlib>
#  include <fstream>
#  include <map>
#  include <set>
#  include <sstream>
#  include <unordered_map>

namespace comoving
{
  namespace
  {
    /** A file in a new directory of its own, so with no .opt file beside it. */
    class PrivateCopy
    {
    public:
      PrivateCopy(const std::string &name, const std::string &content)
      {
        const char *const parent = std::getenv("TMPDIR");
        std::string       directory =
          (parent != nullptr && *parent != '\0' ? parent : "/tmp") +
          std::string("/comoving-XXXXXX");
        if (mkdtemp(directory.data()) != nullptr)
          {
            path = std::filesystem::path(directory) / name;
            if (std::ofstream(path, std::ios::binary) << content << std::flush)
              return;
            remove();
          }
        throw MeshFileError("cannot be copied to " + directory +
                            " for reading. Set TMPDIR to a directory with "
                            "room for it.");
      }

      PrivateCopy(const PrivateCopy &) = delete;
      PrivateCopy &
      operator=(const PrivateCopy &) = delete;

      ~PrivateCopy()
      {
        remove();
      }

      std::filesystem::path path;

    private:
      void
      remove() const
      {
        std::error_code ignored;
        std::filesystem::remove_all(path.parent_path(), ignored);
      }
    };

    std::string
    bytes_of_mesh_file(const std::filesystem::path &file)
    {
      const std::ifstream in(file, std::ios::binary);
      if (!in)
        throw MeshFileError("cannot be read. Check its permissions.");
      std::ostringstream bytes;
      bytes << in.rdbuf();
      return bytes.str();
    }

    /** The highest dimension of an element of Gmsh's model; -1 without any. */
    int
    meshed_dimension()
    {
      for (int dimension = 3; dimension >= 0; --dimension)
        {
          std::vector<int> types;
          gmsh::model::mesh::getElementTypes(types, dimension);
          if (!types.empty())
            return dimension;
        }
      return -1;
    }

    void
    require_dimension(const int found, const int wanted)
    {
      const std::string advice =
        "Gmsh saves only the elements of physical groups if there are any, so "
        "the domain needs one too.";
      if (found < 2)
        throw MeshFileError(
          "holds no surface or volume to compute on, or is corrupt. " + advice);
      if (found != wanted)
        throw MeshFileError(
          "holds a " + std::to_string(found) + "D mesh, but Dimension is " +
          std::to_string(wanted) +
          ". Set Dimension = " + std::to_string(found) +
          (found == 2 ? ", or mesh the volume. " + advice : "."));
    }

    /** Copies elements out of Gmsh's model. */
    class ModelReader
    {
    public:
      explicit ModelReader(std::vector<double> &coordinates)
      {
        std::vector<std::size_t> tags;
        std::vector<double>      unused;
        gmsh::model::mesh::getNodes(
          tags, coordinates, unused, -1, -1, false, false);
        index_of_tag.reserve(tags.size());
        for (unsigned int i = 0; i < tags.size(); ++i)
          index_of_tag[tags[i]] = i;
      }

      /** A block for each type of element on the entities; -1 is all. */
      std::vector<ElementBlock>
      blocks(const int dimension, const std::set<int> &entities) const
      {
        std::map<int, ElementBlock> block_of_type;
        for (const int entity : entities)
          {
            std::vector<int>                      types;
            std::vector<std::vector<std::size_t>> elements, nodes;
            gmsh::model::mesh::getElements(
              types, elements, nodes, dimension, entity);
            for (unsigned int t = 0; t < types.size(); ++t)
              {
                if (block_of_type.count(types[t]) == 0)
                  block_of_type[types[t]] = empty_block(types[t]);
                for (const std::size_t tag : nodes[t])
                  block_of_type[types[t]].nodes.push_back(index_of_tag.at(tag));
              }
          }

        std::vector<ElementBlock> result;
        result.reserve(block_of_type.size());
        for (auto &entry : block_of_type)
          result.push_back(std::move(entry.second));
        return result;
      }

    private:
      static ElementBlock
      empty_block(const int type)
      {
        std::string         name;
        std::vector<double> unused;
        int dimension = 0, order = 0, n_nodes = 0, n_corners = 0;
        gmsh::model::mesh::getElementProperties(
          type, name, dimension, order, n_nodes, unused, n_corners);
        if (order < 1 || n_corners > n_nodes ||
            (n_corners != dimension + 1 && n_corners != 1 << dimension) ||
            name.rfind("Trihedron", 0) == 0)
          throw MeshFileError(
            "has elements of the type \"" + name +
            "\". Prisms, pyramids and polyhedra are not supported: mesh it "
            "with tetrahedra only, or with hexahedra only.");
        return {type,
                static_cast<unsigned int>(order),
                static_cast<unsigned int>(n_corners),
                static_cast<unsigned int>(n_nodes),
                {}};
      }

      std::unordered_map<std::size_t, unsigned int> index_of_tag;
    };

    /** The entities of each physical group of the given dimension. */
    std::map<int, std::set<int>>
    entities_of_groups(const int dimension)
    {
      gmsh::vectorpair groups;
      gmsh::model::getPhysicalGroups(groups, dimension);
      std::map<int, std::set<int>> result;
      for (const auto &group : groups)
        {
          std::vector<int> entities;
          gmsh::model::getEntitiesForPhysicalGroup(
            dimension, group.second, entities);
          for (const int entity : entities)
            result[std::abs(group.second)].insert(std::abs(entity));
        }
      return result;
    }

    FileMesh
    copy_model(const int                           dimension,
               const std::set<int>                &domain,
               const std::map<int, std::set<int>> &boundary_groups)
    {
      FileMesh          mesh;
      const ModelReader reader(mesh.coordinates);
      mesh.blocks = reader.blocks(dimension, domain);
      for (const auto &[number, entities] : boundary_groups)
        {
          std::string name;
          gmsh::model::getPhysicalName(dimension - 1, number, name);
          mesh.groups.push_back({static_cast<unsigned int>(number),
                                 text_for_gmsh(name),
                                 reader.blocks(dimension - 1, entities)});
        }
      return mesh;
    }

    /**
     * Gmsh trusts the counts and indices in a file, and a script can call
     * Exit, so it gets a process of its own. Its errors are told between
     * @p fault and @p advice.
     */
    FileMesh
    load_in_child_process(const std::function<FileMesh()>    &load,
                          const std::optional<ProcessLimits> &limits,
                          const std::string                  &fault,
                          const std::string                  &advice)
    {
      FileMesh    mesh;
      std::string error;
      const auto  bytes = run_in_child_process(
        [&] {
          try
            {
              with_gmsh([&] { mesh = load(); });
            }
          catch (const MeshFileError &refusal)
            {
              error = refusal.what();
            }
          catch (const GmshError &complaint)
            {
              // Gmsh's vaguest message would only name the private copy.
              const std::string words    = complaint.what();
              const bool        is_vague = words.rfind("Error loading", 0) == 0;
              error = fault + (is_vague ? "" : " (Gmsh: " + words + ")") +
                      ". " + advice;
            }
          std::ostringstream out;
          boost::archive::binary_oarchive(out) << error << mesh;
          return out.str();
        },
        limits);
      if (!bytes)
        throw MeshFileError(fault + ": Gmsh crashed or quit. " + advice);

      std::istringstream in(*bytes);
      boost::archive::binary_iarchive(in) >> error >> mesh;
      if (!error.empty())
        throw MeshFileError(error);
      return mesh;
    }
  } // namespace

  FileMesh
  load_msh_file(const std::filesystem::path &file, const int dimension)
  {
    const MshSections sections = mesh_sections_of(bytes_of_mesh_file(file));
    const PrivateCopy copy("mesh.msh", sections.content);

    const auto load = [&] {
      // In format 2 each element has its own physical number, which Gmsh
      // would spread over its entity. Other programs write one entity for all.
      if (sections.is_format_2)
        gmsh::option::setNumber("Mesh.SwitchElementTags", 1);
      gmsh::merge(copy.path.string());
      require_dimension(meshed_dimension(), dimension);
      if (!sections.is_format_2)
        return copy_model(dimension, {-1}, entities_of_groups(dimension - 1));

      gmsh::vectorpair entities;
      gmsh::model::getEntities(entities, dimension - 1);
      std::map<int, std::set<int>> groups;
      for (const auto &entity : entities)
        if (entity.second > 0)
          groups[entity.second] = {entity.second};
      return copy_model(dimension, {-1}, groups);
    };

    // Gmsh reads some 20 MB a second, into about ten times the file's size.
    const std::size_t size = sections.content.size();
    return load_in_child_process(
      load,
      ProcessLimits{5 + (size >> 20), (std::size_t(1) << 29) + 100 * size},
      "is corrupt",
      "Save or copy it again.");
  }

  FileMesh
  mesh_geo_file(const std::filesystem::path &file,
                const int                    dimension,
                const unsigned int           order)
  {
    // A script stays where it is if Gmsh can read it, to find what it includes.
    const std::string          bytes = bytes_of_mesh_file(file);
    std::optional<PrivateCopy> copy;
    if (starts_with_byte_order_mark(bytes) ||
        bytes.find('\n') == std::string::npos)
      copy.emplace("script.geo", text_for_gmsh(bytes) + '\n');

    const auto load = [&] {
      gmsh::onelab::clear();
      gmsh::open((copy ? copy->path : file).string());
      if (meshed_dimension() < dimension)
        {
          require_dimension(gmsh::model::getDimension(), dimension);
          gmsh::option::setNumber("Mesh.ElementOrder", 1);
          gmsh::model::mesh::generate(dimension);
        }
      require_dimension(meshed_dimension(), dimension);

      // A mesh that the script merged has no model to follow.
      gmsh::vectorpair boundary;
      gmsh::model::getEntities(boundary, dimension - 1);
      if (std::any_of(boundary.begin(), boundary.end(), [](const auto &entity) {
            std::string type;
            gmsh::model::getType(entity.first, entity.second, type);
            return type.rfind("Discrete", 0) != 0;
          }))
        {
          gmsh::option::setNumber("Mesh.SecondOrderIncomplete", 0);
          gmsh::model::mesh::setOrder(static_cast<int>(order));
        }

      // As when Gmsh saves a mesh, physical groups select the domain.
      std::set<int> domain;
      for (const auto &group : entities_of_groups(dimension))
        domain.insert(group.second.begin(), group.second.end());
      if (domain.empty())
        domain = {-1};
      FileMesh mesh =
        copy_model(dimension, domain, entities_of_groups(dimension - 1));
      for (const std::filesystem::path &input : files_read_by_scripts())
        if (input != (copy ? copy->path : file))
          mesh.files.push_back(input.string());
      return mesh;
    };
    return load_in_child_process(
      load,
      std::nullopt,
      "could not be meshed",
      "Check that Gmsh itself meshes it, and that it does not call Exit.");
  }
} // namespace comoving

#endif
