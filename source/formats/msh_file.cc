#include <comoving/formats/msh_file.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/formats/gmsh_model.h>
#  include <comoving/formats/msh_sections.h>
#  include <comoving/input/text.h>

#  include <boost/algorithm/string/predicate.hpp>

#  include <gmsh.h>

#  include <algorithm>
#  include <cstring>
#  include <sstream>
#  include <unordered_map>

namespace comoving
{
  namespace
  {
    /** Takes a binary value off the front of @p bytes; 0 at their end. */
    template <typename Value>
    Value
    take_binary(std::string_view &bytes)
    {
      Value value = 0;
      if (bytes.size() >= sizeof(Value))
        std::memcpy(&value, bytes.data(), sizeof(Value));
      bytes.remove_prefix(std::min(bytes.size(), sizeof(Value)));
      return value;
    }

    /**
     * The first two partitions that the elements of format 2.2 name in their
     * fourth tag, with 0 for none. Gmsh's interface does not tell.
     */
    std::set<int>
    partitions_in_tags(const MshSections &sections)
    {
      std::string_view rest      = sections.section("Elements");
      const auto       take_line = [&] {
        const std::size_t end = std::min(rest.find('\n'), rest.size() - 1);
        std::string       line(rest.substr(0, end));
        rest.remove_prefix(std::min(end + 1, rest.size()));
        return line;
      };
      take_line();

      std::set<int> found;
      while (rest.size() > 1 && found.size() < 2 && found.count(0) == 0)
        if (sections.is_binary)
          {
            const int type = take_binary<int>(rest), n = take_binary<int>(rest),
                      n_tags        = take_binary<int>(rest);
            constexpr int most_tags = 1000; // more is a corrupt count
            if (n_tags < 4 || n_tags > most_tags)
              return {0};

            std::string         name;
            std::vector<double> unused;
            int dimension = 0, order = 0, n_nodes = 0, n_corners = 0;
            gmsh::model::mesh::getElementProperties(
              type, name, dimension, order, n_nodes, unused, n_corners);
            for (int e = 0; e < n && !rest.empty(); ++e)
              for (int i = 0; i <= n_tags + n_nodes; ++i)
                if (const int value = take_binary<int>(rest); i == 4)
                  found.insert(value);
          }
        else
          {
            int number = 0, type = 0, n_tags = 0, tag = 0, partition = 0;
            std::istringstream(take_line()) >> number >> type >> n_tags >>
              tag >> tag >> tag >> partition;
            found.insert(n_tags < 4 ? 0 : partition);
          }
      return found;
    }

    /** Those with elements of their own: a part may list all entities. */
    std::set<int>
    partitions_in_model()
    {
      gmsh::vectorpair entities;
      gmsh::model::getEntities(entities);
      std::set<int> found;
      for (const auto &[dimension, tag] : entities)
        {
          std::string      type;
          std::vector<int> partitions, element_types;
          gmsh::model::mesh::getElementTypes(element_types, dimension, tag);
          gmsh::model::getType(dimension, tag, type);
          gmsh::model::getPartitions(dimension, tag, partitions);
          if (partitions.size() == 1 && !element_types.empty() &&
              type.rfind("Partition", 0) == 0)
            found.insert(partitions.front());
        }
      return found;
    }

    /** One file. */
    struct MshPart
    {
      MshPart(const std::string        &bytes,
              const int                 dimension,
              const TemporaryDirectory &directory)
      {
        const MshSections sections = mesh_sections_of(bytes);
        const bool        is_old   = sections.version < 3;

        // Up to format 2 each element has its own physical number, which Gmsh
        // would spread over its entity. Other programs write one entity for
        // all.
        gmsh::clear();
        gmsh::option::setNumber("Mesh.SwitchElementTags", is_old ? 1 : 0);
        gmsh::option::setNumber("Mesh.PartitionConvertMsh2", 0);
        merge_private_copy(".msh", sections.content, directory);

        EntityGroups groups;
        if (!is_old)
          groups = physical_groups(dimension - 1);
        else
          for (const int entity : model_entities(dimension - 1))
            if (entity > 0)
              {
                groups[entity].entities = {entity};
                gmsh::model::getPhysicalName(
                  dimension - 1, entity, groups[entity].name);
              }
        highest_dimension = meshed_dimension();
        if (highest_dimension <= dimension)
          mesh = copy_model(dimension, {-1}, groups);

        const std::set<int> partitions = sections.version == 2.2 ?
                                           partitions_in_tags(sections) :
                                           partitions_in_model();
        if (partitions.size() == 1)
          number = std::max(0, *partitions.begin());
        if (std::string_view body = sections.section("PartitionedEntities");
            sections.is_binary)
          n_parts = take_binary<std::size_t>(body);
        else
          std::istringstream(std::string(body.substr(0, body.find('\n')))) >>
            n_parts;
      }

      FileMesh mesh;
      int      highest_dimension = -1;

      /** Of the one partition that it holds, or 0. */
      std::size_t number = 0;

      /** 0 if the file does not say. */
      std::size_t n_parts = 0;
    };

    /** A whole mesh is numbered without gaps; its parts keep the numbers. */
    bool
    has_gaps_in_numbering(const FileMesh &mesh)
    {
      const auto [least, most] =
        std::minmax_element(mesh.node_tags.begin(), mesh.node_tags.end());
      return !mesh.node_tags.empty() && *most - *least >= mesh.node_tags.size();
    }

    /** Joins parts at the nodes of equal number. */
    class PartJoiner
    {
    public:
      /** False if the part puts a node elsewhere than an earlier one. */
      bool
      add(FileMesh part)
      {
        std::vector<unsigned int> indices;
        for (std::size_t i = 0; i < part.node_tags.size(); ++i)
          {
            const double *const x = &part.coordinates[3 * i];
            const auto [entry, is_new] =
              index_of_tag.emplace(part.node_tags[i], whole.node_tags.size());
            if (is_new)
              {
                whole.node_tags.push_back(part.node_tags[i]);
                whole.coordinates.insert(whole.coordinates.end(), x, x + 3);
              }
            else if (!std::equal(
                       x, x + 3, &whole.coordinates[3 * entry->second]))
              return false;
            indices.push_back(entry->second);
          }

        const auto add_blocks = [&](std::vector<ElementBlock> &to,
                                    std::vector<ElementBlock> &from) {
          for (ElementBlock &block : from)
            {
              for (unsigned int &node : block.nodes)
                node = indices[node];
              add_elements(to, block);
            }
        };
        add_blocks(whole.blocks, part.blocks);
        for (PhysicalGroup &group : part.groups)
          {
            groups.try_emplace(group.number,
                               PhysicalGroup{group.number, group.name, {}});
            add_blocks(groups[group.number].blocks, group.blocks);
          }
        return true;
      }

      FileMesh
      finish()
      {
        for (auto &entry : groups)
          whole.groups.push_back(std::move(entry.second));
        return std::move(whole);
      }

    private:
      FileMesh                                     whole;
      std::map<unsigned int, PhysicalGroup>        groups;
      std::unordered_map<std::size_t, std::size_t> index_of_tag;
    };
  } // namespace

  MshFile::MshFile(const std::filesystem::path &file,
                   const std::string           &bytes,
                   const int                    dimension,
                   const TemporaryDirectory    &directory)
  {
    MshPart given(bytes, dimension, directory);
    highest_dimension = given.highest_dimension;

    const std::string stem      = file.stem().string(),
                      suffix    = '_' + std::to_string(given.number);
    const bool is_named_as_part = boost::ends_with(stem, suffix);
    if (given.number == 0 || given.n_parts == 1 ||
        (!is_named_as_part && !has_gaps_in_numbering(given.mesh)))
      {
        mesh = std::move(given.mesh);
        return;
      }

    const auto refusal = [&](const std::string &cause) {
      return MeshFileError(
        "is part " + std::to_string(given.number) +
        " of a mesh that was split into files, but " + cause +
        ". Put all parts side by side, as Gmsh named them, or save "
        "the mesh without -part_split.");
    };
    if (!is_named_as_part)
      throw refusal("its name does not lead to the others");

    PartJoiner            joiner;
    std::filesystem::path path;
    std::size_t           number = 1;
    for (; given.n_parts == 0 || number <= given.n_parts; ++number)
      {
        path = file.parent_path() /
               (stem.substr(0, stem.rfind('_') + 1) + std::to_string(number) +
                file.extension().string());
        const std::string name = text::quote(path.filename().string());
        if (!std::filesystem::is_regular_file(path))
          break;
        if (number != given.number)
          other_parts.push_back(path);

        const MshPart part = [&] {
          try
            {
              return number == given.number ?
                       given :
                       MshPart(bytes_of_mesh_file(path), dimension, directory);
            }
          catch (const MeshFileError &error)
            {
              throw MeshFileError("is part of a split mesh, whose file " +
                                  name + " " + error.what());
            }
        }();
        highest_dimension = std::max(highest_dimension, part.highest_dimension);
        if (part.number != number || part.n_parts != given.n_parts ||
            !joiner.add(part.mesh))
          throw refusal(name +
                        " belongs to another mesh than the parts before it");
      }

    mesh = joiner.finish();
    if (number <= std::max(given.n_parts, given.number) ||
        (given.n_parts == 0 && has_gaps_in_numbering(mesh)))
      throw refusal(text::quote(path.filename().string()) + " is missing");
  }
} // namespace comoving

#endif
