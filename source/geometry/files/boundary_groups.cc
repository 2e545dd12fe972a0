#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/files/boundary_groups.h>
#include <comoving/geometry/files/phases.h>
#include <comoving/numerics/unit_cell.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/base/format.h>

#  include <boost/algorithm/string.hpp>

#  include <map>
#  include <set>

namespace comoving
{
  namespace
  {
    using GroupList = std::vector<const PhysicalGroup *>;

    std::string
    describe_group(const PhysicalGroup &group)
    {
      return std::to_string(group.number) +
             (group.name.empty() ? "" : " \"" + group.name + '"');
    }

    std::string
    list_groups(const std::vector<PhysicalGroup> &groups, const int dimension)
    {
      const std::string kind = dimension == 2 ? "curves" : "surfaces";
      if (groups.empty())
        return "The mesh file has no physical groups of " + kind + ".";
      std::vector<std::string> names(groups.size());
      std::transform(
        groups.begin(), groups.end(), names.begin(), describe_group);
      return "The mesh file's physical groups of " + kind + " are " +
             boost::join(names, ", ") + ".";
    }

    /** By exact name, else by number, else by name in any letter case. */
    GroupList
    groups_called(const std::string                &word,
                  const std::vector<PhysicalGroup> &groups)
    {
      GroupList exact, numbered, loose;
      for (const PhysicalGroup &group : groups)
        if (group.name == word)
          exact.push_back(&group);
        else if (std::to_string(group.number) == word)
          numbered.push_back(&group);
        else if (boost::iequals(boost::trim_copy(group.name), word))
          loose.push_back(&group);
      return !exact.empty() ? exact : !numbered.empty() ? numbered : loose;
    }

    /** Since names may hold commas and spaces, longer readings come first. */
    template <int dim>
    GroupList
    parse_groups(const std::string                &text,
                 const std::vector<PhysicalGroup> &groups,
                 const Section                    &section)
    {
      const std::string word =
        boost::trim_copy_if(text, boost::is_any_of(" \t\"'"));
      if (word.empty())
        return {};
      GroupList found = groups_called(word, groups);
      if (!found.empty())
        return found;

      const bool is_list = word.find_first_of(",;\"") != std::string::npos;
      std::vector<std::string> items;
      boost::split(items, word, boost::is_any_of(is_list ? ",;\"" : " \t"));
      for (const std::string &item : items)
        {
          if (!is_list && !item.empty() && groups_called(item, groups).empty())
            throw section.error("Groups",
                                "there is no group \"" + word + "\". " +
                                  list_groups(groups, dim));
          const GroupList more = parse_groups<dim>(item, groups, section);
          found.insert(found.end(), more.begin(), more.end());
        }
      return found;
    }

    std::vector<NodeSet>
    sides_in(const PhysicalGroup &group)
    {
      std::vector<NodeSet> sides;
      for (const ElementBlock &block : group.blocks)
        for (std::size_t e = 0; e < block.n_elements(); ++e)
          {
            const auto *nodes = &block.nodes[e * block.nodes_per_element];
            sides.push_back(node_set(nodes, nodes + block.n_corners));
          }
      return sides;
    }

    /** Which physical groups each boundary face is in. */
    template <int dim>
    class FaceGroups
    {
    public:
      FaceGroups(const SplitMesh<dim>             &split,
                 const std::vector<PhysicalGroup> &groups)
      {
        for (const BoundaryFace &face : split.mesh.boundary_faces)
          of_face.push_back(&of_side[split.side_in_file(face)]);

        for (const PhysicalGroup &group : groups)
          for (const NodeSet &nodes : sides_in(group))
            {
              const auto side = of_side.find(nodes);
              if (side != of_side.end())
                side->second.push_back(&group);
              (side != of_side.end() ? on_boundary : off_boundary)
                .insert(&group);
            }
      }

      /**
       * The groups that an entry names. Interior faces may stray into a moving
       * group, but in a fixed one they would drop a boundary condition.
       */
      GroupList
      select(const std::vector<PhysicalGroup> &groups,
             const Section                    &section,
             const FaceKind                    kind) const
      {
        GroupList selected =
          parse_groups<dim>(section.text("Groups"), groups, section);
        for (const PhysicalGroup *group : selected)
          if (on_boundary.count(group) == 0 ||
              (kind == FaceKind::fixed && off_boundary.count(group) != 0))
            throw section.error(
              "Groups",
              "the group " + describe_group(*group) +
                " does not lie on the boundary of the mesh. If it surrounds a "
                "well or a bubble, leave the inside unmeshed. Between two "
                "phases, set Both sides = true.");
        return selected;
      }

      /** The first of @p selected that holds the face, or null. */
      const PhysicalGroup *
      first_of(const GroupList &selected, const unsigned int face) const
      {
        const auto first = std::find_first_of(selected.begin(),
                                              selected.end(),
                                              of_face[face]->begin(),
                                              of_face[face]->end());
        return first == selected.end() ? nullptr : *first;
      }

      /** The lowest number of a group that holds the face, or 0. */
      unsigned int
      lowest_number(const unsigned int face) const
      {
        return of_face[face]->empty() ? 0 : of_face[face]->front()->number;
      }

    private:
      std::map<NodeSet, GroupList>    of_side;
      std::vector<const GroupList *>  of_face;
      std::set<const PhysicalGroup *> on_boundary, off_boundary;
    };

    /**
     * The component of the boundary that a Shape describes: the nearest one,
     * if it is everywhere within the size of its faces.
     */
    template <int dim>
    unsigned int
    component_on_shape(const CurvedMesh<dim>           &mesh,
                       const std::vector<unsigned int> &components,
                       const Projection<dim>           &projection,
                       const Section                   &section)
    {
      const unsigned int n =
        *std::max_element(components.begin(), components.end()) + 1;
      std::vector<double> distances(n), sizes(n);
      for (unsigned int f = 0; f < components.size(); ++f)
        {
          const auto vertices      = mesh.face_vertices(mesh.boundary_faces[f]);
          const Point<dim>  &point = mesh.vertices[vertices.front()];
          const unsigned int c     = components[f];
          distances[c] =
            std::max(distances[c], point.distance(projection(point)));
          sizes[c] =
            std::max(sizes[c], point.distance(mesh.vertices[vertices.back()]));
        }
      const unsigned int nearest =
        std::min_element(distances.begin(), distances.end()) -
        distances.begin();
      if (distances[nearest] > sizes[nearest])
        throw section.error(
          "Shape",
          "no boundary of the mesh file lies on this shape; the nearest is "
          "up to " +
            brief(distances[nearest]) +
            " away. Correct the shape, or name the boundary in Groups.");
      return nearest;
    }

    template <int dim>
    bool
    is_on_axis(const CurvedMesh<dim> &mesh, const BoundaryFace &face)
    {
      const auto vertices = mesh.face_vertices(face);
      return std::all_of(
        vertices.begin(), vertices.end(), [&](const unsigned int v) {
          return mesh.vertices[v][0] == 0;
        });
    }
  } // namespace

  template <int dim>
  void
  tag_boundary_faces(SplitMesh<dim>                   &split,
                     const std::vector<PhysicalGroup> &groups,
                     const Section                    &geometry,
                     const BoundaryShapes<dim>        &shapes)
  {
    const Section         moving   = geometry.subsection("Moving boundary");
    const Section         fixed    = geometry.subsection("Fixed boundary");
    const bool            has_axis = geometry.flag("Axisymmetric");
    CurvedMesh<dim>      &mesh     = split.mesh;
    const FaceGroups<dim> face_groups(split, groups);
    const GroupList       moving_groups =
      face_groups.select(groups, moving, FaceKind::moving);
    const GroupList fixed_groups =
      face_groups.select(groups, fixed, FaceKind::fixed);

    const std::vector<unsigned int> components = mesh.boundary_components();
    std::optional<unsigned int>     fixed_component;
    if (fixed_groups.empty() && shapes.count(FaceKind::fixed) > 0 &&
        !components.empty())
      fixed_component =
        component_on_shape(mesh, components, shapes.at(FaceKind::fixed), fixed);

    for (unsigned int f = 0; f < mesh.boundary_faces.size(); ++f)
      {
        BoundaryFace &face = mesh.boundary_faces[f];
        if (has_axis && is_on_axis(mesh, face))
          {
            face.tag = {FaceKind::fixed, 0};
            continue;
          }
        const PhysicalGroup *as_moving = face_groups.first_of(moving_groups, f);
        const PhysicalGroup *as_fixed  = face_groups.first_of(fixed_groups, f);
        const PhysicalGroup *named = as_fixed != nullptr ? as_fixed : as_moving;
        face.tag = {as_fixed == nullptr && components[f] != fixed_component ?
                      FaceKind::moving :
                      FaceKind::fixed,
                    named != nullptr ? named->number :
                                       face_groups.lowest_number(f)};

        if (!moving_groups.empty() &&
            face.tag.moves() != (as_moving != nullptr))
          throw moving.error(
            "Groups",
            "the boundary at " +
              brief(mesh.position(
                face.cell,
                face_to_cell_point<dim>(face.face, unit_center<dim - 1>()))) +
              " is " +
              (face.tag.moves() ? "neither moving nor fixed" :
                                  "both moving and fixed") +
              ". Correct the Groups of the two boundaries, or leave this "
              "entry empty to move all that is not fixed. " +
              list_groups(groups, dim));
      }
    if (const auto place = mesh.find_part_without_moving_boundary())
      throw fixed.error("Groups",
                        "the whole boundary of the part of the mesh at " +
                          brief(*place) +
                          " is fixed, so no motion could balance Neumann data "
                          "there. Leave some of it to move.");
  }

  template <int dim>
  std::string
  tag_both_sides(SplitMesh<dim>                   &split,
                 const std::vector<PhysicalGroup> &groups,
                 const Section                    &geometry)
  {
    const Section   moving = geometry.subsection("Moving boundary");
    const Section   fixed  = geometry.subsection("Fixed boundary");
    const GroupList named =
      parse_groups<dim>(moving.text("Groups"), groups, moving);
    std::set<NodeSet> sides;
    for (const PhysicalGroup &group : groups)
      if (named.empty() || std::count(named.begin(), named.end(), &group) > 0)
        for (const NodeSet &side : sides_in(group))
          sides.insert(side);
    const FilePhases phases = cut_into_phases(split, sides, geometry);

    CurvedMesh<dim> &mesh = split.mesh;
    orient_and_find_boundary(mesh);
    const FaceGroups<dim> face_groups(split, groups);
    const GroupList       fixed_groups =
      face_groups.select(groups, fixed, FaceKind::fixed);
    for (unsigned int f = 0; f < mesh.boundary_faces.size(); ++f)
      {
        BoundaryFace &face  = mesh.boundary_faces[f];
        const bool    moves = phases.front.count(split.side_in_file(face)) > 0;
        if (face_groups.first_of(moves ? fixed_groups : named, f) != nullptr)
          throw(moves ? fixed : moving)
            .error("Groups",
                   "with Both sides, the moving faces are inside the mesh and "
                   "the fixed ones around it, but that at " +
                     brief(mesh.vertices[mesh.face_vertices(face)[0]]) +
                     " is not. " + list_groups(groups, dim));

        const PhysicalGroup *own =
          face_groups.first_of(moves ? named : fixed_groups, f);
        face.phase = phases.of_cells[face.cell];
        face.tag   = {moves ? FaceKind::moving : FaceKind::fixed,
                    own != nullptr ? own->number :
                                       face_groups.lowest_number(f)};
        if (geometry.flag("Axisymmetric") && is_on_axis(mesh, face))
          face.tag.group = 0;
      }
    if (const auto place = mesh.find_part_without_moving_boundary())
      throw moving.error("Groups",
                         "none of them is in the part of the mesh at " +
                           brief(*place) +
                           ". Leave that part out, or join it to the rest.");
    return phases.doubt;
  }

  template std::string
  tag_both_sides(SplitMesh<2> &,
                 const std::vector<PhysicalGroup> &,
                 const Section &);
  template std::string
  tag_both_sides(SplitMesh<3> &,
                 const std::vector<PhysicalGroup> &,
                 const Section &);
  template void
  tag_boundary_faces(SplitMesh<2> &,
                     const std::vector<PhysicalGroup> &,
                     const Section &,
                     const BoundaryShapes<2> &);
  template void
  tag_boundary_faces(SplitMesh<3> &,
                     const std::vector<PhysicalGroup> &,
                     const Section &,
                     const BoundaryShapes<3> &);
} // namespace comoving

#endif
