#include <comoving/formats/meshed_model.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/formats/file_format.h>
#  include <comoving/formats/gmsh_session.h>
#  include <comoving/formats/msh_sections.h>
#  include <comoving/formats/script_inputs.h>
#  include <comoving/input/text.h>

#  include <gmsh.h>

#  include <algorithm>
#  include <sstream>

namespace comoving
{
  namespace
  {
    double
    gmsh_option(const std::string &name)
    {
      double value = 0;
      gmsh::option::getNumber(name, value);
      return value;
    }

    bool
    entity_is(const std::string &kind, const int dimension, const int entity)
    {
      std::string type;
      gmsh::model::getType(dimension, entity, type);
      return type.rfind(kind, 0) == 0;
    }

    /** Whether an entity is a piece of a model, and not just some elements. */
    bool
    has_geometry(const int dimension, const int entity)
    {
      return !entity_is("Discrete", dimension, entity) &&
             !entity_is("Partition", dimension, entity) &&
             !entity_is("Ghost", dimension, entity);
    }

    bool
    is_partitioned()
    {
      gmsh::vectorpair entities;
      gmsh::model::getEntities(entities);
      return std::any_of(
        entities.begin(), entities.end(), [](const auto &entity) {
          return entity_is("Partition", entity.first, entity.second);
        });
    }

    /** Takes the lines "Mesh.Name = number;" of a script, without running it.
     */
    void
    set_mesh_options(const std::string &script)
    {
      std::istringstream lines(script);
      for (std::string line; std::getline(lines, line);)
        for (const std::string &statement :
             text::split(line.substr(0, line.find("//")), ';'))
          if (const auto sides = text::split(statement, '=');
              sides.size() == 2 && sides[0].rfind("Mesh.", 0) == 0)
            if (const auto value = text::to_number(sides[1]))
              gmsh::option::setNumber(sides[0], *value);
    }
  } // namespace

  MeshedModel::MeshedModel(const std::filesystem::path &file,
                           const int                    dimension,
                           const TemporaryDirectory    &directory)
    : dimension(dimension)
  {
    if (is_script(file))
      run_script(file, directory);
    else
      import_model(file, directory);

    const std::vector<int> boundary = model_entities(dimension - 1);
    can_be_curved =
      std::any_of(boundary.begin(), boundary.end(), [&](const int entity) {
        return has_geometry(dimension - 1, entity);
      });
    boundary_groups = is_script(file) ? physical_groups(dimension - 1) :
                                        groups_or_entities(dimension - 1);
    choose_domain();
    if (can_be_curved && is_partitioned())
      join_partitions();

    if (needs_meshing())
      {
        const int found =
          std::max(gmsh::model::getDimension(), meshed_dimension());
        if (found < 2)
          throw MeshFileError("defines no surface or volume to compute on. " +
                              advice_on_version(gmsh_version()));
        require_dimension(found, dimension);
        gmsh::option::setNumber("Mesh.ElementOrder", 1);
        gmsh::model::mesh::generate(dimension);
      }
    require_dimension(meshed_dimension(), dimension);
  }

  FileMesh
  MeshedModel::elements(const unsigned int order) const
  {
    if (can_be_curved)
      {
        gmsh::option::setNumber("Mesh.SecondOrderIncomplete", 0);
        gmsh::model::mesh::setOrder(1);
        gmsh::model::mesh::setOrder(static_cast<int>(order));
      }
    return scaled_copy();
  }

  FileMesh
  MeshedModel::unfolded_elements() const
  {
    // What Gmsh calls a failure here may be good enough to mend.
    gmsh::option::setNumber("General.AbortOnError", 0);
    gmsh::model::mesh::optimize("HighOrder");
    return scaled_copy();
  }

  FileMesh
  MeshedModel::scaled_copy() const
  {
    FileMesh mesh = copy_model(dimension, domain, boundary_groups);

    // Gmsh applies this only when it saves a mesh.
    const double factor = gmsh_option("Mesh.ScalingFactor");
    for (double &x : mesh.coordinates)
      x *= factor;
    return mesh;
  }

  void
  MeshedModel::run_script(const std::filesystem::path &file,
                          const TemporaryDirectory    &directory)
  {
    // A script stays where it is if Gmsh can read it, to find what it includes.
    const std::string bytes      = bytes_of_mesh_file(file);
    const bool        needs_copy = starts_with_byte_order_mark(bytes) ||
                            (bytes.find('\n') == std::string::npos &&
                             bytes.find('\r') != std::string::npos);
    const std::string script =
      needs_copy ? directory.write("script.geo", text_for_gmsh(bytes) + '\n') :
                   file.string();

    gmsh::onelab::clear();
    gmsh::open(script);
    if (const std::string options = file.string() + ".opt";
        needs_copy && std::filesystem::exists(options))
      gmsh::merge(options);

    for (const std::filesystem::path &input : files_read_by_scripts())
      if (input != script)
        files.push_back(input);
  }

  void
  MeshedModel::import_model(const std::filesystem::path &file,
                            const TemporaryDirectory    &directory)
  {
    const std::string bytes = bytes_of_mesh_file(file);
    require_readable_format(file, bytes);

    // Merging the file itself would run the .opt file beside it.
    if (const std::string extension = extension_of(file); extension == ".xao")
      gmsh::merge(directory.write("model.xao", bytes));
    else
      {
        gmsh::vectorpair shapes;
        gmsh::model::occ::importShapes(file.string(),
                                       shapes,
                                       false,
                                       extension[1] == 's' ? "step" :
                                       extension[1] == 'i' ? "iges" :
                                                             "brep");
        gmsh::model::occ::synchronize();

        if (dimension == 3 && gmsh::model::getDimension() == 2)
          throw MeshFileError(
            "holds faces but no solid, as IGES files often do. Export the "
            "solid as STEP, or for a flat model set Dimension = 2.");
      }

    if (const std::string options = file.string() + ".opt";
        std::filesystem::is_regular_file(options))
      {
        set_mesh_options(text_for_gmsh(bytes_of_mesh_file(options)));
        files.emplace_back(options);
      }
  }

  void
  MeshedModel::choose_domain()
  {
    // As when Gmsh saves a mesh.
    if (gmsh_option("Mesh.SaveAll") == 0)
      for (const auto &[number, group] : physical_groups(dimension))
        domain.insert(group.entities.begin(), group.entities.end());
    if (domain.empty())
      domain = {-1};
  }

  void
  MeshedModel::join_partitions()
  {
    const auto to_parents = [](const int      of_dimension,
                               std::set<int> &entities) {
      std::set<int> parents;
      for (const int entity : entities)
        {
          int parent_dimension = -1, parent = -1;
          if (entity >= 0)
            gmsh::model::getParent(
              of_dimension, entity, parent_dimension, parent);
          parents.insert(parent_dimension == of_dimension ? parent : entity);
        }
      entities = std::move(parents);
    };

    // The groups come first, since Gmsh drops those with a "_" in their name.
    to_parents(dimension, domain);
    for (auto &[number, group] : boundary_groups)
      to_parents(dimension - 1, group.entities);
    gmsh::model::mesh::unpartition();
  }

  bool
  MeshedModel::needs_meshing() const
  {
    if (meshed_dimension() != dimension || is_partitioned())
      return meshed_dimension() < dimension;

    // What the script has meshed itself, it may also have refined. But merged
    // elements may be waiting for a new mesh, or lie beside an empty model.
    bool has_meshed_geometry = false;
    for (const int entity : model_entities(dimension))
      if (has_geometry(dimension, entity))
        {
          std::vector<int> types;
          gmsh::model::mesh::getElementTypes(types, dimension, entity);
          if (types.empty() && domain.count(entity) + domain.count(-1) > 0)
            return true;
          has_meshed_geometry = true;
        }
    return !has_meshed_geometry;
  }
} // namespace comoving

#endif
