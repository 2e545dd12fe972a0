#include <comoving/formats/gmsh_model.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/formats/child_process.h>
#  include <comoving/formats/gmsh_session.h>
#  include <comoving/formats/msh_sections.h>

#  include <deal.II/base/exceptions.h>

#  include <gmsh.h>

#  include <algorithm>
#  include <cstdlib>
#  include <unordered_map>

namespace comoving
{
  namespace
  {
    /** Copies elements out of Gmsh's model. */
    class ModelReader
    {
    public:
      explicit ModelReader(FileMesh &mesh)
      {
        if (copy_nodes(mesh))
          return;

        // Meshes that a script merged may use the same numbers.
        gmsh::model::mesh::renumberNodes();
        copy_nodes(mesh);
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
                  {
                    const auto index = index_of_tag.find(tag);
                    if (index == index_of_tag.end())
                      throw GmshError("An element uses the missing node " +
                                      std::to_string(tag));
                    block_of_type[types[t]].nodes.push_back(index->second);
                  }
              }
          }

        std::vector<ElementBlock> result;
        result.reserve(block_of_type.size());
        for (auto &entry : block_of_type)
          result.push_back(std::move(entry.second));
        return result;
      }

    private:
      /** False if a number stands for several places. */
      bool
      copy_nodes(FileMesh &mesh)
      {
        std::vector<double> unused;
        gmsh::model::mesh::getNodes(
          mesh.node_tags, mesh.coordinates, unused, -1, -1, false, false);
        index_of_tag.clear();
        index_of_tag.reserve(mesh.node_tags.size());
        const double *const x = mesh.coordinates.data();
        for (std::size_t i = 0; i < mesh.node_tags.size(); ++i)
          if (const auto [first, is_new] =
                index_of_tag.emplace(mesh.node_tags[i], i);
              !is_new &&
              !std::equal(x + 3 * i, x + 3 * i + 3, x + 3 * first->second))
            return false;
        return true;
      }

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

      std::unordered_map<std::size_t, std::size_t> index_of_tag;
    };
  } // namespace

  void
  merge_private_copy(const std::string        &extension,
                     const std::string        &content,
                     const TemporaryDirectory &directory)
  {
    const std::string copy = directory.write("mesh" + extension, content);

    // Gmsh reads some 20 MB a second, into about ten times the file's size.
    // The limits leave ample room above that, and stop a corrupt file.
    constexpr std::size_t least_seconds = 5, least_bytes = 1 << 29,
                          bytes_per_second = 1 << 20, most_growth = 100;
    const ProcessLimits limits(least_seconds +
                                 content.size() / bytes_per_second,
                               least_bytes + most_growth * content.size());
    try
      {
        gmsh::merge(copy);
      }
    catch (const std::bad_alloc &)
      {
        throw GmshError("");
      }
    catch (const std::logic_error &)
      {
        throw GmshError("");
      }
  }

  std::vector<int>
  model_entities(const int dimension)
  {
    gmsh::vectorpair pairs;
    gmsh::model::getEntities(pairs, dimension);
    std::vector<int> tags;
    tags.reserve(pairs.size());
    for (const auto &pair : pairs)
      tags.push_back(pair.second);
    return tags;
  }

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
    Assert(wanted == 2 || wanted == 3, ExcImpossibleInDim(wanted));
    const std::string advice =
      "Gmsh saves only the elements of physical groups if there are any, so "
      "the domain needs one too.";
    if (found < 2)
      throw MeshFileError(
        "holds no surface or volume to compute on, or is corrupt. " + advice);
    if (found != wanted)
      throw MeshFileError(
        "holds a " + std::to_string(found) + "D mesh, but Dimension is " +
        std::to_string(wanted) + ". Set Dimension = " + std::to_string(found) +
        (found == 2 ? ", or mesh the volume. " + advice : "."));
  }

  EntityGroups
  physical_groups(const int dimension)
  {
    gmsh::vectorpair groups;
    gmsh::model::getPhysicalGroups(groups, dimension);
    EntityGroups result;
    for (const auto &group : groups)
      {
        std::vector<int> entities;
        gmsh::model::getEntitiesForPhysicalGroup(
          dimension, group.second, entities);
        for (const int entity : entities)
          {
            // A cut between partitions inherits the groups of what it cuts.
            int parent_dimension = -1, parent = -1;
            gmsh::model::getParent(
              dimension, std::abs(entity), parent_dimension, parent);
            if (parent_dimension <= dimension)
              result[std::abs(group.second)].entities.insert(std::abs(entity));
          }
      }
    for (auto &[number, group] : result)
      gmsh::model::getPhysicalName(dimension, number, group.name);
    return result;
  }

  EntityGroups
  groups_or_entities(const int dimension)
  {
    EntityGroups result = physical_groups(dimension);
    if (result.empty())
      for (const int entity : model_entities(dimension))
        if (entity > 0)
          {
            result[entity].entities = {entity};
            gmsh::model::getEntityName(dimension, entity, result[entity].name);
          }
    return result;
  }

  FileMesh
  copy_model(const int            dimension,
             const std::set<int> &domain,
             const EntityGroups  &boundary_groups)
  {
    FileMesh          mesh;
    const ModelReader reader(mesh);
    mesh.blocks = reader.blocks(dimension, domain);
    for (const auto &[number, group] : boundary_groups)
      mesh.groups.push_back({static_cast<unsigned int>(number),
                             text_for_gmsh(group.name),
                             reader.blocks(dimension - 1, group.entities)});
    return mesh;
  }
} // namespace comoving

#endif
