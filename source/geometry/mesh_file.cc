#include <comoving/base/format.h>
#include <comoving/base/parallel.h>
#include <comoving/geometry/contact.h>
#include <comoving/geometry/files/boundary_groups.h>
#include <comoving/geometry/files/file_format.h>
#include <comoving/geometry/files/gmsh_process.h>
#include <comoving/geometry/files/mending.h>
#include <comoving/geometry/files/mesh_formats.h>
#include <comoving/geometry/files/mesh_packet.h>
#include <comoving/geometry/files/meshed_model.h>
#include <comoving/geometry/files/topology.h>
#include <comoving/geometry/memory_limit.h>
#include <comoving/geometry/mesh_file.h>
#include <comoving/geometry/orientation.h>
#include <comoving/geometry/validity.h>

#include <algorithm>
#include <cmath>
#include <memory>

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

    /** A chart together with all that it refers to. */
    template <int dim>
    struct OwningChart
    {
      OwningChart(CurvedMesh<dim> cells, BoundaryShapes<dim> projections)
        : mesh(std::move(cells))
        , shapes(std::move(projections))
        , chart(mesh, shapes)
      {}

      const CurvedMesh<dim>     mesh;
      const BoundaryShapes<dim> shapes;
      const MeshChart<dim>      chart;
    };

    template <int dim>
    CoarseMesh<dim>
    to_coarse_mesh(CurvedMesh<dim> mesh, const BoundaryShapes<dim> &shapes)
    {
      CoarseMesh<dim> result;
      result.vertices       = mesh.vertices;
      result.cells          = mesh.cells;
      result.boundary_faces = mesh.boundary_faces;
      result.chart =
        [owner = std::make_shared<OwningChart<dim>>(std::move(mesh), shapes)](
          const unsigned int cell,
          const auto        &unit_points,
          const auto &points) { owner->chart(cell, unit_points, points); };
      return result;
    }

    /** Renumbers the corners of the cells as deal.II requires. */
    template <int dim>
    void
    direct_edges_consistently(CurvedMesh<dim> &mesh)
    {
      CoarseMesh<dim> directed;
      directed.vertices = mesh.vertices;
      directed.cells    = mesh.cells;
      if (!orient_cells(directed))
        throw MeshFileError(
          "has a twisted ring of hexahedra, whose edges deal.II cannot orient. "
          "Refine it once, with gmsh -refine.");

      for (BoundaryFace &face : mesh.boundary_faces)
        {
          const auto old = mesh.face_vertices(face.cell, face.face);
          face.face      = 0;
          while (!std::is_permutation(
            old.begin(),
            old.end(),
            face_vertices(directed, face.cell, face.face).begin()))
            ++face.face;
        }
      for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
        mesh.reorder(cell, directed.cells[cell]);
    }

    template <int dim>
    void
    require_no_contact(const CurvedMesh<dim>     &mesh,
                       const BoundaryShapes<dim> &shapes,
                       const std::string         &advice_on_shapes)
    {
      const MeshChart<dim> chart(mesh, shapes);
      const unsigned int   degree =
        std::max(mesh.degree, shapes.moving || shapes.fixed ? 3U : 1U);
      const Surface<dim> moving = chart.surface(true, degree);
      if (const auto contact = find_contact(
            moving, chart.surface(false, degree), 1e-9 * moving.diameter()))
        throw MeshFileError(
          std::string("has a moving boundary that touches or crosses ") +
          (contact->with_fixed_boundary ? "the fixed one" : "itself") + " at " +
          brief(contact->place) +
          ". If parts of the mesh should be joined there, merge their "
          "duplicate nodes (in Gmsh: Coherence)." +
          advice_on_shapes);
    }

    /** How often to halve the cells until no edge is longer than @p size. */
    template <int dim>
    unsigned int
    halvings_for(const CurvedMesh<dim> &mesh, const double size)
    {
      double longest = 0;
      for (const auto &cell : mesh.cells)
        for (unsigned int v = 0; v < mesh.n_corners; ++v)
          for (unsigned int bit = 1; bit < mesh.n_corners; bit *= 2)
            longest = std::max(
              longest,
              mesh.vertices[cell[v]].distance(mesh.vertices[cell[v | bit]]));

      // A mesh that was made for this very size is not to be halved.
      return static_cast<unsigned int>(
        std::max(0., std::ceil(std::log2(longest / 1.01) - std::log2(size))));
    }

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
        , moving(choice("Moving boundary", shapes.moving))
        , fixed(choice("Fixed boundary", shapes.fixed))
        , memory(communicator)
      {}

      /** The bytes of a MeshPacket. Throws InputError. */
      std::string
      read(const Progress &progress) const
      {
        try
          {
            const TemporaryDirectory directory;
            return in_gmsh_process(
              file, [&] { return load(directory).to_bytes(); }, progress);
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
        MeshPacket<dim> packet;
        packet.files = {file};
        if (!is_script(file) && !is_cad_model(file))
          split(load_elements(file, dim, directory, packet.files), packet);
        else
          {
            const MeshedModel model(file, dim, directory);
            packet.files.insert(
              packet.files.end(), model.files.begin(), model.files.end());
            if (!model.can_be_curved)
              split(model.elements(1), packet);
            else if (try_each_order(model, packet))
              return packet;
            else
              split(model.unfolded_elements(), packet);
          }
        finish(packet);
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
              split(model.elements(order), packet);
              if (order > 2 && !shapes.moving && !shapes.fixed &&
                  has_folded_face(packet.mesh))
                continue;
              finish(packet);
              return true;
            }
          catch (const InvertedCellError &)
            {
              continue;
            }
        return false;
      }

      BoundaryChoice<dim>
      choice(const std::string &name, const Projection<dim> &projection) const
      {
        const Section section = geometry.subsection(name);
        return {section, section.text("Groups"), projection};
      }

      void
      split(FileMesh elements, MeshPacket<dim> &packet) const
      {
        announce_stage("Splitting the elements into cells");
        packet.plane = dim == 2 ? turn_into_xy_plane(elements) : "xy";
        packet.mesh  = cells_and_boundaries(elements);
      }

      void
      finish(MeshPacket<dim> &packet) const
      {
        CurvedMesh<dim> &mesh = packet.mesh;
        announce_stage("Checking and mending " +
                       std::to_string(mesh.cells.size()) + " cells of order " +
                       std::to_string(mesh.degree));
        put_vertices_on_shapes(mesh, shapes);
        if (const auto cell = mend_cells(mesh, shapes, degree))
          throw inverted_at(mesh.center(*cell));
        require_no_contact(mesh, shapes, advice_on_shapes());
        direct_edges_consistently(mesh);

        CoarseMesh<dim> coarse = to_coarse_mesh(mesh, shapes);
        coarse.n_refinements   = n_refinements(mesh);
        if (const auto worst = worst_cell(coarse, degree); !(worst.quality > 0))
          throw inverted_at(worst.place);
        packet.n_refinements = coarse.n_refinements;
      }

      CurvedMesh<dim>
      cells_and_boundaries(const FileMesh &elements) const
      {
        if (const auto objection = memory.objection(
              dim, n_cells_after_splitting(elements, dim), degree))
          throw MeshFileError("is too large. " + *objection +
                              " Use a coarser mesh, a lower Degree or more "
                              "machines.");

        SplitMesh<dim> split = split_elements<dim>(elements);
        orient_and_find_boundary(split.mesh);
        assign_boundary_groups(split, elements.groups, moving, fixed);
        return std::move(split.mesh);
      }

      unsigned int
      n_refinements(const CurvedMesh<dim> &mesh) const
      {
        const unsigned int n       = size ? halvings_for(mesh, *size) : 0;
        const double       n_cells = std::ldexp(mesh.cells.size(), dim * n);
        if (const auto objection = memory.objection(dim, n_cells, degree))
          throw geometry.error("Mesh size",
                               "the size is too small. " + *objection +
                                 " Use a larger Mesh size or more machines.");
        return n;
      }

      std::string
      advice_on_shapes() const
      {
        return shapes.moving || shapes.fixed ?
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
      const BoundaryChoice<dim>   moving, fixed;
      const MemoryLimit           memory;
    };
  } // namespace

  template <int dim>
  MeshFromFile<dim>
  read_mesh_file(const Section         &geometry,
                 const Projection<dim> &onto_moving_boundary,
                 const Projection<dim> &onto_fixed_boundary,
                 const unsigned int     degree,
                 const MPI_Comm         communicator,
                 const Progress        &progress)
  {
    const BoundaryShapes<dim> shapes{onto_moving_boundary, onto_fixed_boundary};
    const MeshFileReader<dim> reader(geometry, shapes, degree, communicator);

    std::string bytes;
    on_root(communicator, [&] { bytes = reader.read(progress); });
    broadcast(communicator, bytes);
    MeshPacket<dim> packet = MeshPacket<dim>::from_bytes(bytes);

    if (packet.plane != "xy")
      progress.warn("The mesh file lies in the " + packet.plane +
                    " plane. Its " + packet.plane[0] +
                    " and z are x and y in all data and results.");
    MeshFromFile<dim> result{to_coarse_mesh(std::move(packet.mesh), shapes),
                             std::move(packet.files)};
    result.mesh.n_refinements = packet.n_refinements;
    return result;
  }
#else
  template <int dim>
  MeshFromFile<dim>
  read_mesh_file(const Section &geometry,
                 const Projection<dim> & /*onto_moving_boundary*/,
                 const Projection<dim> & /*onto_fixed_boundary*/,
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
                 const Projection<2> &,
                 const Projection<2> &,
                 unsigned int,
                 MPI_Comm,
                 const Progress &);
  template MeshFromFile<3>
  read_mesh_file(const Section &,
                 const Projection<3> &,
                 const Projection<3> &,
                 unsigned int,
                 MPI_Comm,
                 const Progress &);
} // namespace comoving
