#include <comoving/base/format.h>
#include <comoving/base/memory_limit.h>
#include <comoving/base/parallel.h>
#include <comoving/formats/file_format.h>
#include <comoving/formats/gmsh_process.h>
#include <comoving/formats/mesh_formats.h>
#include <comoving/formats/meshed_model.h>
#include <comoving/geometry/boundary/contact.h>
#include <comoving/geometry/cells/mending.h>
#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/cells/validity.h>
#include <comoving/geometry/files/boundary_groups.h>
#include <comoving/geometry/files/mesh_file.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/utilities.h>

#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include <algorithm>
#include <cmath>

namespace comoving
{
#ifdef COMOVING_WITH_GMSH
  namespace
  {
    class InvertedCellError : public MeshFileError
    {
    public:
      using MeshFileError::MeshFileError;
    };

    /** What reading a file yields, on its way to other processes. */
    template <int dim>
    struct MeshPacket
    {
      template <typename Archive>
      void
      serialize(Archive &archive, unsigned int /*version*/)
      {
        archive &cells &plane &files &doubt;
      }

      CurvedMesh<dim> cells;
      /** The file's axes that became x and y. */
      std::string              plane = "xy";
      std::vector<std::string> files;
      std::string              doubt;
    };

    /** All that read_mesh_file() does on rank 0. */
    template <int dim>
    class MeshFileReader
    {
    public:
      /** Collective. */
      MeshFileReader(const Section             &geometry,
                     const BoundaryShapes<dim> &shapes,
                     const unsigned int         degree,
                     const MPI_Comm             communicator)
        : geometry(geometry)
        , shapes(shapes)
        , degree(degree)
        , file(geometry.input_file("Mesh file"))
        , size(geometry.number_or_auto("Mesh size"))
        , has_axis(geometry.flag("Axisymmetric"))
        , memory(communicator)
      {
        // What the child process reads does not count as read here.
        for (const char *name : {"Moving boundary", "Fixed boundary"})
          geometry.subsection(name).text("Groups");
        if (geometry.flag("Both sides"))
          geometry.subsection("Moving boundary").text("Domain side");
      }

      /** The bytes of a MeshPacket. Throws InputError. */
      std::string
      read(const Progress &progress) const
      {
        try
          {
            const TemporaryDirectory directory;
            return in_gmsh_process(
              file,
              [&] {
                const std::vector<char> bytes =
                  Utilities::pack(load(directory), false);
                return std::string(bytes.begin(), bytes.end());
              },
              progress);
          }
        catch (const MeshFileError &error)
          {
            throw geometry.error("Mesh file",
                                 "the file \"" + file.string() + "\" " +
                                   error.what());
          }
      }

    private:
      MeshPacket<dim>
      load(const TemporaryDirectory &directory) const
      {
        MeshPacket<dim>                    packet;
        std::vector<std::filesystem::path> files = {file};
        try
          {
            if (!is_script(file) && !is_cad_model(file))
              finish(split(load_elements(file, dim, directory, files), packet),
                     packet);
            else
              {
                const MeshedModel model(file, dim, directory);
                files.insert(
                  files.end(), model.files.begin(), model.files.end());
                if (!model.can_be_curved)
                  finish(split(model.elements(1), packet), packet);
                else if (!try_each_order(model, packet))
                  finish(split(model.unfolded_elements(), packet), packet);
              }
          }
        catch (const TopologyError &error)
          {
            throw MeshFileError(error.what());
          }
        packet.files.assign(files.begin(), files.end());
        return packet;
      }

      bool
      try_each_order(const MeshedModel &model, MeshPacket<dim> &packet) const
      {
        // The model should be the smaller error, even after refinement.
        // But on a coarse mesh, faces of high order can wrinkle.
        const unsigned int best = dim == 2 ? std::clamp(degree + 2, 5U, 8U) :
                                             std::clamp(degree, 4U, 6U);
        for (const unsigned int order : {best, 3U, 2U})
          try
            {
              CurvedMesh<dim> mesh = split(model.elements(order), packet);
              if (order > 2 && shapes.empty() && has_folded_face(mesh))
                continue;
              finish(std::move(mesh), packet);
              return true;
            }
          catch (const InvertedCellError &)
            {
              continue;
            }
        return false;
      }

      CurvedMesh<dim>
      split(FileMesh elements, MeshPacket<dim> &packet) const
      {
        announce_stage("Splitting the elements into cells");
        if (dim == 2)
          packet.plane = turn_into_xy_plane(elements);
        if (has_axis)
          put_on_axis(elements);
        if (const auto objection = memory.objection(
              dim, n_cells_after_splitting(elements, dim), degree))
          throw MeshFileError(
            "is too large. " + *objection +
            " Use a coarser mesh, a lower Degree or more machines.");

        SplitMesh<dim> split(elements);
        if (geometry.flag("Both sides"))
          packet.doubt = tag_both_sides(split, elements.groups, geometry);
        else
          {
            orient_and_find_boundary(split.mesh);
            tag_boundary_faces(split, elements.groups, geometry, shapes);
          }
        return std::move(split.mesh);
      }

      void
      finish(CurvedMesh<dim> mesh, MeshPacket<dim> &packet) const
      {
        announce_stage("Checking and mending " +
                       std::to_string(mesh.cells.size()) + " cells of order " +
                       std::to_string(mesh.degree));
        MeshChart<dim>::put_vertices_on_shapes(mesh, shapes);
        if (const auto cell = mend_cells(mesh, shapes, degree))
          throw inverted_at(mesh.straight_position(*cell, unit_center<dim>()));
        direct_edges(mesh);

        // A cubic face shows a shape well enough to see it touch.
        const unsigned int face_degree =
          std::max(mesh.degree, shapes.empty() ? 1U : 3U);
        CoarseMesh<dim> coarse = MeshChart<dim>::coarse_mesh(mesh, shapes);
        require_no_contact(coarse.boundary(face_degree, 0));
        if (coarse.has_both_sides())
          require_no_contact(coarse.boundary(face_degree, 0, 1));
        halve_to_size(mesh);
        coarse.n_refinements = mesh.n_refinements;
        if (const auto worst = worst_cell(coarse, degree); !(worst.quality > 0))
          throw inverted_at(worst.place);
        packet.cells = std::move(mesh);
      }

      void
      halve_to_size(CurvedMesh<dim> &mesh) const
      {
        // A mesh that was made for this very size is not to be halved.
        constexpr double slack = 1.01;
        if (size)
          mesh.n_refinements =
            std::max(0.,
                     std::ceil(std::log2(mesh.edge_lengths().back() / slack) -
                               std::log2(*size)));
        if (const auto objection =
              memory.objection(dim, mesh.n_fine_cells(), degree))
          throw geometry.error("Mesh size",
                               "the size is too small. " + *objection +
                                 " Use a larger Mesh size or more machines.");
      }

      void
      require_no_contact(const TaggedSurface<dim> &boundary) const
      {
        // Nodes that a file has twice differ by no more than its last digits.
        constexpr double least_gap = 1e-9;
        if (const auto contact = find_contact(
              boundary, least_gap * boundary.part(FaceKind::moving).diameter()))
          throw MeshFileError(
            std::string("has a moving boundary that touches or crosses ") +
            (contact->with_fixed_boundary ? "the fixed one" : "itself") +
            " at " + brief(contact->place) +
            ". If parts of the mesh should be joined there, merge their "
            "duplicate nodes (in Gmsh: Coherence)." +
            advice_on_shapes());
      }

      std::string
      advice_on_shapes() const
      {
        return !shapes.empty() ?
                 " Check too that each Shape fits all of its boundary in the "
                 "file, or set it to none." :
                 "";
      }

      InvertedCellError
      inverted_at(const Point<dim> &place) const
      {
        return InvertedCellError("has an element near " + brief(place) +
                                 " that is inverted or flat, and could not be "
                                 "mended. Mesh that place more finely." +
                                 advice_on_shapes());
      }

      const Section               geometry;
      const BoundaryShapes<dim>   shapes;
      const unsigned int          degree;
      const std::filesystem::path file;
      const std::optional<double> size;
      const bool                  has_axis;

      const MemoryLimit memory;
    };
  } // namespace

  template <int dim>
  MeshFromFile<dim>
  read_mesh_file(const Section             &geometry,
                 const BoundaryShapes<dim> &shapes,
                 const unsigned int         degree,
                 const MPI_Comm             communicator,
                 const Progress            &progress)
  {
    const MeshFileReader<dim> reader(geometry, shapes, degree, communicator);

    std::string bytes;
    on_root(communicator, [&] { bytes = reader.read(progress); });
    broadcast(communicator, bytes);
    auto packet = Utilities::unpack<MeshPacket<dim>>(
      std::vector<char>(bytes.begin(), bytes.end()), false);

    if (packet.plane != "xy")
      progress.warn("The mesh file lies in the " + packet.plane +
                    " plane. Its " + packet.plane[0] +
                    " and z are x and y in all data and results.");
    if (!packet.doubt.empty())
      progress.warn(packet.doubt);
    return {std::move(packet.cells),
            {packet.files.begin(), packet.files.end()}};
  }
#else
  template <int dim>
  MeshFromFile<dim>
  read_mesh_file(const Section &geometry,
                 const BoundaryShapes<dim> & /*shapes*/,
                 const unsigned int /*degree*/,
                 const MPI_Comm /*communicator*/,
                 const Progress & /*progress*/)
  {
    throw geometry.error(
      "Mesh file",
      "reading a mesh file needs Gmsh, and this program was built without it. "
      "Install Gmsh's library (libgmsh-dev on Debian), and configure again "
      "with -DCOMOVING_WITH_GMSH=ON.");
  }
#endif

  template MeshFromFile<2>
  read_mesh_file(const Section &,
                 const BoundaryShapes<2> &,
                 unsigned int,
                 MPI_Comm,
                 const Progress &);
  template MeshFromFile<3>
  read_mesh_file(const Section &,
                 const BoundaryShapes<3> &,
                 unsigned int,
                 MPI_Comm,
                 const Progress &);
} // namespace comoving
