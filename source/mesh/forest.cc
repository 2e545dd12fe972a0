#include <comoving/mesh/forest.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/grid/tria_iterator.h>

#include <map>

namespace comoving
{
  namespace
  {
    template <int dim, typename Cell>
    std::uint64_t
    key_of(const Cell &cell)
    {
      if (cell->level() == 0)
        return cell->index();

      const auto   parent = cell->parent();
      unsigned int child  = 0;
      while (parent->child_index(child) != cell->index())
        ++child;
      return (key_of<dim>(parent) << dim) | child;
    }
  } // namespace

  template <int dim>
  Forest<dim>::Forest(const StraightMesh<dim> &coarse,
                      const MPI_Comm           communicator)
    : triangulation(communicator)
    , coarse_mesh(coarse)
    , coarse_phases(coarse.cell_phases())
  {
    Assert(!coarse.cells.empty(), ExcEmptyObject());
    std::vector<CellData<dim>> cells(coarse.cells.size());
    for (std::size_t c = 0; c < cells.size(); ++c)
      {
        cells[c].vertices.assign(coarse.cells[c].begin(),
                                 coarse.cells[c].end());
        cells[c].material_id = coarse_phases[c];
      }
    triangulation.create_triangulation(coarse.vertices, cells, SubCellData());

    std::map<std::pair<unsigned int, unsigned int>, unsigned int> groups;
    for (const BoundaryFace &face : coarse.boundary_faces)
      {
        AssertIndexRange(face.cell, cells.size());
        AssertIndexRange(face.face, 2 * dim);
        AssertIndexRange(boundary_id_of(face.tag.kind), std::size(own_faces));
        const typename Triangulation<dim>::cell_iterator cell(
          &triangulation, 0, face.cell);
        cell->face(face.face)->set_boundary_id(
          face.tag.moves() && face.phase > 0 ? facing_boundary_id :
                                               boundary_id_of(face.tag.kind));
        groups[{face.cell, face.face}] = face.tag.group;
      }
    triangulation.refine_global(coarse.n_refinements);

    for (const auto &cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          const unsigned int index = cell_keys.size();
          cell_keys.push_back(key_of<dim>(cell));
          for (const unsigned int f : cell->face_indices())
            if (cell->at_boundary(f))
              own_faces[cell->face(f)->boundary_id()].push_back(
                {index, f, groups.at({coarse_cell(cell_keys.back()), f})});
        }
  }

  template <int dim>
  unsigned int
  Forest<dim>::coarse_cell(const std::uint64_t key) const
  {
    return key >> (dim * coarse_mesh.n_refinements);
  }

  template <int dim>
  Point<dim>
  Forest<dim>::to_coarse_cell(std::uint64_t     key,
                              const Point<dim> &unit_point) const
  {
    Point<dim> point = unit_point;
    for (unsigned int level = 0; level < coarse_mesh.n_refinements; ++level)
      for (int d = 0; d < dim; ++d, key >>= 1)
        point[d] = (point[d] + (key & 1)) / 2;
    return point;
  }

  template class Forest<2>;
  template class Forest<3>;
} // namespace comoving
