#include <comoving/base/parallel.h>
#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/files/mesh_file.h>
#include <comoving/geometry/first_domain.h>
#include <comoving/geometry/geometry.h>
#include <comoving/geometry/meshing_guards.h>
#include <comoving/geometry/shapes/wall_curves.h>
#include <comoving/geometry/true_wall.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

// How a Geometry reads and checks its shapes or its file.
namespace comoving
{
  namespace
  {
    void
    require_enclosure(const Section &geometry)
    {
      const Section fixed = section_of(geometry, FaceKind::fixed);
      if (fixed.text("Shape") == "none" ||
          fixed.text("Domain side") == "outside")
        throw geometry.error(
          "Both sides",
          "it meshes the inside of the fixed boundary. Give that a Shape "
          "around the moving one, and leave its Domain side at auto.");
    }

    /** Leaves the axis, which is fixed, where it is, and poles on it. */
    template <int dim>
    Projection<dim>
    sparing_axis(const Projection<dim> &projection, const FaceKind kind)
    {
      return [projection, kind](Point<dim> point) {
        constexpr double round_off = 1e-10;
        if (std::abs(point[0]) > round_off * point.norm())
          return projection(point);
        if (kind == FaceKind::moving)
          point = projection(point);
        point[0] = 0;
        return point;
      };
    }
  } // namespace

  template <int dim>
  Geometry<dim>::Geometry(const Section     &root,
                          const unsigned int degree,
                          const MPI_Comm     communicator,
                          const Progress    &progress,
                          WallData<dim>      given_wall_data,
                          const bool         changes_topology)
    : section(root.subsection("Geometry"))
    , communicator(communicator)
    , wall_data(std::move(given_wall_data))
    , keeps_wall(dim == 2 && changes_topology)
    , wishes{
        section.number_or_auto("Mesh size"),
        section.number_or_auto("Cells per turn").value_or(usual_cells_per_turn),
        degree,
        MemoryLimit(communicator)}
  {
    around.is_axisymmetric = section.flag("Axisymmetric");
    if (around.is_axisymmetric && dim != 2)
      throw section.error(
        "Axisymmetric",
        "A body of revolution is computed in its cross section. Set Dimension "
        "= 2, or this entry to false.");
    wishes.has_both_sides = section.flag("Both sides");
    first_boundaries.resize(wishes.has_both_sides ? 2 : 1);
    const auto checked = [&](const std::function<void()> &work) {
      collectively(communicator, [&] { blaming_input(section, work); });
    };

    std::map<FaceKind, const shapes::Interface<dim> *> given;
    const bool          has_file = !section.text("Mesh file").empty();
    BoundaryShapes<dim> projections;
    for (const FaceKind kind : {FaceKind::moving, FaceKind::fixed})
      {
        const Section     boundary = section_of(section, kind);
        const std::string name     = boundary.text("Shape");
        if (name == "none" && kind == FaceKind::moving && !has_file)
          throw boundary.error(
            "Shape",
            "There is no moving boundary. Give it a Shape, such as ball with a "
            "Radius, or set Geometry/Mesh file.");
        if (name == "none")
          continue;

        const auto &shape = plugins.emplace_back(
          shapes::Plugins<dim>::entries().at(name).create(boundary));
        if (has_file)
          checked([&] {
            projections[kind] = shape->projection();
            if (around.is_axisymmetric)
              projections[kind] = sparing_axis(projections[kind], kind);
          });
        given[kind] = shape.get();
      }
    fixed_shape = given[FaceKind::fixed];
    if (!has_file)
      {
        if (wishes.has_both_sides)
          require_enclosure(section);
        checked([&] {
          take_shapes(*given[FaceKind::moving], given[FaceKind::fixed]);
        });
        doubts = Utilities::MPI::broadcast(communicator, doubts);

        // The sheets of a 3D wall are those that a first mesh shows, as for a
        // file.
        if (dim == 3 && !first_space.star && fixed_shape != nullptr &&
            (wishes.has_both_sides ||
             !section_of(section, FaceKind::moving).is_default("Domain side")))
          {
            const CoarseMesh<dim> first = initial_mesh();
            checked([&] {
              around = surroundings_of(
                first, fixed_shape->projection(), {}, false, wall_data, false);
            });
          }
        return;
      }

    MeshFromFile<dim> read =
      read_mesh_file(section, projections, degree, communicator, progress);
    file_mesh = MeshChart<dim>::coarse_mesh(std::move(read.cells), projections);
    files     = std::move(read.files);

    // Whoever brings a fine mesh does not want a coarse one after remeshing.
    wishes.min_auto_cells = file_mesh->n_fine_cells();

    checked([&] {
      std::vector<Curve> wall_loops;
      if constexpr (dim == 2)
        if (const auto *const fixed = given[FaceKind::fixed])
          if (const TaggedSurface<2> boundary = file_mesh->boundary(2, 0);
              !rim_vertices(boundary.part(FaceKind::moving)).empty() ||
              (keeps_wall && file_mesh->boundary(1, 0, std::nullopt)
                                 .part(FaceKind::fixed)
                                 .n_faces() > 0))
            wall_loops =
              wall_loops_around(boundary, *fixed, around.is_axisymmetric);
      around = surroundings_of(*file_mesh,
                               projections[FaceKind::fixed],
                               wall_loops,
                               around.is_axisymmetric,
                               wall_data,
                               keeps_wall);
    });
    file_mesh->surroundings = around;
  }

  template <int dim>
  void
  Geometry<dim>::take_shapes(const shapes::Interface<dim> &moving,
                             const shapes::Interface<dim> *fixed)
  {
    if constexpr (dim == 2)
      {
        FirstDomain domain(
          section, moving, fixed, around.is_axisymmetric, keeps_wall);
        for (std::size_t phase = 0; phase < first_boundaries.size(); ++phase)
          for (const Curve &loop :
               phase == 0 ? domain.loops : domain.second_loops)
            first_boundaries[phase]
                            [loop.has(FaceKind::moving) ? FaceKind::moving :
                                                          FaceKind::fixed]
                              .push_back(loop);
        around = surroundings_of(
          domain.loops, domain.wall_loops, around.is_axisymmetric, wall_data);
        if (domain.is_afloat && !keeps_wall)
          doubts.push_back(
            section_of(section, FaceKind::fixed).origin("Shape") +
            ": The domain does not reach this boundary, so no data on it "
            "apply. If it should, check the Domain side of both boundaries.");
      }
    else
      first_space = SpatialDomain::of_shapes(section, moving, fixed);

    for (const auto &[kind, shape] : {std::pair(FaceKind::moving, &moving),
                                      std::pair(FaceKind::fixed, fixed)})
      if (const Section boundary = section_of(section, kind); shape != nullptr)
        for (const std::string &warning : shape->warnings())
          doubts.push_back(boundary.origin(defining_entry(boundary)) + ": " +
                           warning);
  }

  template <int dim>
  NamedSizes
  Geometry<dim>::named_sizes() const
  {
    return {file_mesh.has_value(),
            wishes.size.has_value(),
            !section.is_default("Cells per turn"),
            wishes.cells_per_turn == 0};
  }

  template class Geometry<2>;
  template class Geometry<3>;
} // namespace comoving
