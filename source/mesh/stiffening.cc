#include <comoving/mesh/stiffening.h>
#include <comoving/numerics/connected.h>

#include <algorithm>
#include <set>

namespace comoving
{
  namespace
  {
    /** The @p patches of the cells in which a moving face meets a fixed one. */
    template <int dim>
    std::set<unsigned int>
    patches_at_contacts(const StraightMesh<dim>         &coarse,
                        const std::vector<unsigned int> &patches)
    {
      std::vector<bool> moves(coarse.vertices.size());
      for (const BoundaryFace &face : coarse.boundary_faces)
        for (const unsigned int vertex : coarse.face_vertices(face))
          moves[vertex] = moves[vertex] || face.tag.moves();

      std::set<unsigned int> found;
      for (const BoundaryFace &face : coarse.boundary_faces)
        for (const unsigned int vertex : coarse.face_vertices(face))
          if (moves[vertex] && !face.tag.moves())
            found.insert(patches[face.cell]);
      return found;
    }
  } // namespace


  template <int dim>
  std::vector<Lanes>
  stiffening_of(const Forest<dim> &forest)
  {
    const StraightMesh<dim> &coarse = forest.coarse_mesh;
    std::vector<double>      sizes;
    for (const auto &cell : coarse.cells)
      sizes.push_back(
        coarse.vertices[cell.front()].distance(coarse.vertices[cell.back()]) +
        coarse.vertices[cell[1]].distance(
          coarse.vertices[cell[cell.size() - 2]]));

    // Of the median. Cells of a uniform mesh are not small.
    constexpr double    small_share = 0.5;
    std::vector<double> sizes_on_moving;
    for (const BoundaryFace &face : coarse.boundary_faces)
      if (face.tag.moves())
        sizes_on_moving.push_back(sizes[face.cell]);
    Assert(!sizes_on_moving.empty(),
           ExcMessage("There is no moving boundary."));
    const auto median = sizes_on_moving.begin() + sizes_on_moving.size() / 2;
    std::nth_element(sizes_on_moving.begin(), median, sizes_on_moving.end());
    const double small = small_share * *median;

    // On the moving boundary a weight would act as a larger epsilon, so only
    // patches of small cells that touch the fixed boundary get one.
    const std::vector<unsigned int> patches = label_connected(
      sizes.size(), coarse.vertices.size() + 1, [&](const unsigned int cell) {
        // The other cells share one spare vertex, and join nothing.
        auto vertices = coarse.cells[cell];
        if (!(sizes[cell] < small))
          vertices.fill(coarse.vertices.size());
        return vertices;
      });
    std::set<unsigned int> stiff_patches;
    for (const BoundaryFace &face : coarse.boundary_faces)
      if (!face.tag.moves() && sizes[face.cell] < small)
        stiff_patches.insert(patches[face.cell]);
    for (const unsigned int patch : patches_at_contacts(coarse, patches))
      stiff_patches.erase(patch);
    if (stiff_patches.empty())
      return {};

    std::vector<Lanes> weights((forest.cell_keys.size() + n_lanes - 1) /
                               n_lanes);
    for (std::size_t own = 0; own < forest.cell_keys.size(); ++own)
      {
        const unsigned int cell     = forest.coarse_cell(forest.cell_keys[own]);
        const bool         is_stiff = stiff_patches.count(patches[cell]) > 0;
        weights[own / n_lanes].lane[own % n_lanes] =
          is_stiff ? small / sizes[cell] : 1;
      }
    return weights;
  }

  template std::vector<Lanes>
  stiffening_of(const Forest<2> &);
  template std::vector<Lanes>
  stiffening_of(const Forest<3> &);
} // namespace comoving
