#include <comoving/base/format.h>
#include <comoving/base/parallel.h>
#include <comoving/geometry/contact.h>
#include <comoving/geometry/files/boundary_groups.h>
#include <comoving/geometry/files/mending.h>
#include <comoving/geometry/files/topology.h>
#include <comoving/geometry/memory_limit.h>
#include <comoving/geometry/mesh_file.h>
#include <comoving/geometry/orientation.h>
#include <comoving/geometry/validity.h>

#include <boost/algorithm/string/predicate.hpp>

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

      /** The mesh, and how often to halve it. Throws InputError. */
      std::pair<CurvedMesh<dim>, unsigned int>
      read()
      {
        try
          {
            if (!boost::iequals(file.extension().string(), ".geo"))
              return convert(load_msh_file(file, dim));

            // The model should be the smaller error, even after refinement.
            // But on a coarse mesh, faces of high order can wrinkle.
            for (unsigned int order = dim == 2 ?
                                        std::clamp(degree + 2, 5U, 8U) :
                                        std::clamp(degree, 4U, 6U);
                 ;
                 order = std::min(order - 1, 3U))
              try
                {
                  return convert(mesh_geo_file(file, dim, order));
                }
              catch (const InvertedCellError &)
                {
                  if (order == 2)
                    throw;
                }
          }
        catch (const MeshFileError &error)
          {
            throw geometry.error("Mesh file",
                                 "the file \"" + file.string() + "\" " +
                                   error.what());
          }
      }

      /** What read() has pulled in, beside the mesh file. */
      std::vector<std::string> files;

    private:
      BoundaryChoice<dim>
      choice(const std::string &name, const Projection<dim> &projection) const
      {
        const Section section = geometry.subsection(name);
        return {section, section.text("Groups"), projection};
      }

      std::pair<CurvedMesh<dim>, unsigned int>
      convert(const FileMesh &elements)
      {
        files                = elements.files;
        CurvedMesh<dim> mesh = cells_and_boundaries(elements);
        put_vertices_on_shapes(mesh, shapes);
        if (const auto cell = mend_cells(mesh, shapes, degree))
          throw inverted_at(mesh.center(*cell));
        require_no_contact(mesh, shapes, advice_on_shapes());
        direct_edges_consistently(mesh);

        CoarseMesh<dim> coarse = to_coarse_mesh(mesh, shapes);
        coarse.n_refinements   = n_refinements(mesh);
        if (const auto worst = worst_cell(coarse, degree); !(worst.quality > 0))
          throw inverted_at(worst.place);
        return {std::move(mesh), coarse.n_refinements};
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
                 const MPI_Comm         communicator)
  {
    const BoundaryShapes<dim> shapes{onto_moving_boundary, onto_fixed_boundary};
    MeshFileReader<dim>       reader(geometry, shapes, degree, communicator);

    CurvedMesh<dim> mesh;
    unsigned int    n_refinements = 0;
    on_root(communicator,
            [&] { std::tie(mesh, n_refinements) = reader.read(); });
    broadcast_bytes(communicator, &n_refinements, sizeof(n_refinements));
    broadcast_bytes(communicator, &mesh.degree, sizeof(mesh.degree));
    broadcast(communicator, mesh.vertices);
    broadcast(communicator, mesh.cells);
    broadcast(communicator, mesh.boundary_faces);
    broadcast(communicator, mesh.bend_of_cell);
    broadcast(communicator, mesh.bends);

    MeshFromFile<dim> result{to_coarse_mesh(std::move(mesh), shapes),
                             {geometry.input_file("Mesh file")}};
    result.mesh.n_refinements = n_refinements;

    std::size_t n_files = reader.files.size();
    broadcast_bytes(communicator, &n_files, sizeof(n_files));
    reader.files.resize(n_files);
    for (std::string &name : reader.files)
      {
        broadcast(communicator, name);
        result.files.emplace_back(name);
      }
    return result;
  }
#else
  template <int dim>
  MeshFromFile<dim>
  read_mesh_file(const Section &geometry,
                 const Projection<dim> & /*onto_moving_boundary*/,
                 const Projection<dim> & /*onto_fixed_boundary*/,
                 const unsigned int /*degree*/,
                 const MPI_Comm /*communicator*/)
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
                 MPI_Comm);
  template MeshFromFile<3>
  read_mesh_file(const Section &,
                 const Projection<3> &,
                 const Projection<3> &,
                 unsigned int,
                 MPI_Comm);
} // namespace comoving
