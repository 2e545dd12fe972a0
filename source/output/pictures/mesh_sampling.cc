#include <comoving/base/parallel.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/output/pictures/cell_lattice.h>
#include <comoving/output/pictures/mesh_sampling.h>
#include <comoving/output/pictures/shell.h>
#include <comoving/output/pictures/slicer.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <numeric>

namespace comoving::pictures
{
  namespace
  {
    /** These bound the page's size; the raster has about a point for each
     * pixel. */
    constexpr std::size_t max_points_of_outline = 6000;
    constexpr double      n_raster_points       = 400 * 400;

    /** More cells than this are left out, or drawn as they were unrefined. */
    template <int dim>
    constexpr std::uint64_t max_drawn_cells = dim == 2 ? 12'000 : 100'000;

    /** The same for the straight pieces of a section's lines. */
    constexpr std::uint64_t max_section_segments = 50'000;

    /** Where a cell lies in the coarser cell that is drawn in its place. */
    template <int dim>
    struct PlaceInAncestor
    {
      PlaceInAncestor(const std::uint64_t key, const unsigned int n_levels)
        : ancestor(key >> (dim * n_levels))
        , n_across(1U << n_levels)
      {
        for (unsigned int level = 0; level < n_levels; ++level)
          for (int d = 0; d < dim; ++d)
            index[d] |= (key >> (dim * level + d) & 1) << level;
      }

      bool
      touches(const unsigned int face) const
      {
        return index[face / 2] == (face % 2 == 0 ? 0 : n_across - 1);
      }

      std::uint64_t ancestor;
      unsigned int  n_across;
      unsigned int  index[dim] = {};
    };

    /** Into how many parts to divide each cell, so that they are a few points
     * wide. */
    template <int dim>
    std::map<unsigned int, std::vector<unsigned int>>
    by_number_of_parts(const std::vector<unsigned int> &cells,
                       CellLattice<dim>                &lattice,
                       const Plane                     &plane,
                       const double                     spacing)
    {
      // A part of a hexahedron costs six tetrahedra, so it may be wider.
      constexpr double       points_per_part = dim == 2 ? 4 : 8;
      constexpr unsigned int most_parts      = 16;

      std::map<unsigned int, std::vector<unsigned int>> groups;
      for (const unsigned int cell : cells)
        {
          Box<2> box;
          for (const auto &node : lattice.nodes(cell))
            box.include(plane.project(node.point));
          const double n = longest_side(box) / (spacing * points_per_part);
          groups[n < most_parts ? static_cast<unsigned int>(n) + 1 : most_parts]
            .push_back(cell);
        }
      return groups;
    }

    void
    paint_cells(const MovingMesh<2> &mesh, const NodalVector &u, Raster &raster)
    {
      CellLattice<2>            lattice(mesh, &u);
      std::vector<unsigned int> cells(mesh.space().n_cells());
      std::iota(cells.begin(), cells.end(), 0);
      for (const auto &group :
           by_number_of_parts(cells, lattice, Plane(), raster.spacing))
        for (const unsigned int cell : group.second)
          {
            const unsigned int n       = group.first;
            const auto        &samples = lattice.subdivide(cell, n);
            const auto at = [&](const unsigned int i, const unsigned int j) {
              const auto &sample = samples[j * (n + 1) + i];
              return Raster::Sample{sample.point, sample.value};
            };
            for (unsigned int j = 0; j < n; ++j)
              for (unsigned int i = 0; i < n; ++i)
                {
                  raster.paint(at(i, j), at(i + 1, j), at(i + 1, j + 1));
                  raster.paint(at(i, j), at(i + 1, j + 1), at(i, j + 1));
                }
          }
    }

    /** The four sides of each drawn cell, as one or three cubics each. */
    Curves
    gather_edges(const MovingMesh<2> &mesh, const unsigned int n_levels)
    {
      // Only cells this few are large enough to show more than one cubic.
      constexpr std::size_t few_cells = 2000;

      const std::size_t  n_drawn  = mesh.n_cells() >> (2 * n_levels);
      const bool         is_cubic = mesh.degree() > 1 || n_levels > 0;
      const unsigned int n_steps  = !is_cubic ? 1 :
                                    mesh.degree() > 3 && n_drawn < few_cells ?
                                                9 :
                                                3;

      // Each point lies in one cell, so a sum over the ranks collects them.
      std::vector<double> coordinates(n_drawn * 4 * (n_steps + 1) * 2);
      CellLattice<2>      lattice(mesh, nullptr);

      for (unsigned int cell = 0; cell < mesh.space().n_cells(); ++cell)
        {
          const PlaceInAncestor<2> place(mesh.space().forest.cell_keys[cell],
                                         n_levels);
          const std::vector<CellLattice<2>::Sample> *samples = nullptr;
          for (unsigned int face = 0; face < 4; ++face)
            for (unsigned int i = 0; i <= n_steps && place.touches(face); ++i)
              {
                const unsigned int along = 1 - face / 2;
                if (std::min(i * place.n_across / n_steps,
                             place.n_across - 1) != place.index[along])
                  continue;
                if (samples == nullptr)
                  samples = &lattice.subdivide(cell, n_steps);
                unsigned int step[2];
                step[face / 2] = face % 2 * n_steps;
                step[along] = i * place.n_across - place.index[along] * n_steps;
                const Point<2> point =
                  (*samples)[step[1] * (n_steps + 1) + step[0]].point;
                const std::size_t slot =
                  (place.ancestor * 4 + face) * (n_steps + 1) + i;
                coordinates[2 * slot]     = point[0];
                coordinates[2 * slot + 1] = point[1];
              }
        }
      sum_in_place(mesh.communicator(), coordinates.data(), coordinates.size());

      Curves edges(4 * n_drawn, {{}, is_cubic});
      for (std::size_t slot = 0; 2 * slot < coordinates.size(); ++slot)
        edges[slot / (n_steps + 1)].points.emplace_back(
          coordinates[2 * slot], coordinates[2 * slot + 1]);
      return edges;
    }

    /** Paints the section of u, and returns that of the drawn cells' faces. */
    Curves
    slice_cells(const MovingMesh<3> &mesh,
                const NodalVector   *u,
                const bool           with_lines,
                MeshSample          &sample)
    {
      // The more cells, the smaller and straighter their lines.
      constexpr std::uint64_t few_cells = 5000, many_cells = 50'000;

      // A curved cell reaches a little beyond half its nodes' extent.
      constexpr double reach = 0.6;

      CellLattice<3>            lattice(mesh, u);
      Slicer                    slicer(sample.plane, sample.u);
      const unsigned int        n_line_parts = mesh.n_cells() < few_cells  ? 4 :
                                               mesh.n_cells() < many_cells ? 2 :
                                                                             1;
      std::vector<unsigned int> cut_cells;
      for (unsigned int cell = 0; cell < mesh.space().n_cells(); ++cell)
        {
          Range heights;
          for (const auto &node : lattice.nodes(cell))
            heights.include(sample.plane.height_of(node.point));
          if (std::abs(heights.centre()) <= reach * heights.length())
            cut_cells.push_back(cell);
        }

      if (u != nullptr)
        for (const auto &[n, cells] : by_number_of_parts(
               cut_cells, lattice, sample.plane, sample.u.spacing))
          for (const unsigned int cell : cells)
            slicer.paint(lattice.subdivide(cell, n), n);
      if (!with_lines)
        return {};

      for (const unsigned int cell : cut_cells)
        {
          const PlaceInAncestor<3> place(mesh.space().forest.cell_keys[cell],
                                         sample.n_levels_left_out);
          const auto &samples = lattice.subdivide(cell, n_line_parts);
          for (unsigned int face = 0; face < 6; ++face)
            if (place.touches(face))
              slicer.trace(samples, n_line_parts, face);
        }

      double n_ends = slicer.segment_ends.size();
      sum_in_place(mesh.communicator(), &n_ends, 1);
      if (n_ends > 2 * max_section_segments)
        return {};
      const auto ends = concatenate(mesh.communicator(), slicer.segment_ends);
      Curves     lines;
      for (std::size_t i = 0; i < ends.size(); i += 2)
        lines.push_back({{ends[i], ends[i + 1]}});
      return lines;
    }
  } // namespace

  template <int dim>
  MeshSample
  sample_mesh(const MovingMesh<dim> &mesh,
              const NodalVector     *u,
              const Plane           &plane)
  {
    Assert(u == nullptr || u->size() == mesh.n_nodes(),
           ExcDimensionMismatch(u->size(), mesh.n_nodes()));
    AssertIndexRange(plane.normal, 3);
    MeshSample sample;
    sample.plane    = plane;
    sample.n_phases = mesh.n_phases();
    sample.moving_boundary =
      outline(mesh.moving_boundary().surface(), plane, max_points_of_outline);
    sample.fixed_boundary =
      outline(mesh.fixed_boundary().surface(), plane, max_points_of_outline);
    if (u != nullptr)
      {
        Box<2> box;
        box.include(box_around(sample.moving_boundary));
        box.include(box_around(sample.fixed_boundary));
        // Ranks on different processors may round differently.
        broadcast_bytes(mesh.communicator(), &box, sizeof(box));
        sample.u = Raster(box, n_raster_points);
      }

    const auto fits = [&] {
      return mesh.n_cells() >> (dim * sample.n_levels_left_out) <=
             max_drawn_cells<dim>;
    };
    while (!fits() && sample.n_levels_left_out <
                        mesh.space().forest.coarse_mesh.n_refinements)
      ++sample.n_levels_left_out;

    if constexpr (dim == 2)
      {
        if (u != nullptr)
          paint_cells(mesh, *u, sample.u);
        if (fits())
          sample.lines = gather_edges(mesh, sample.n_levels_left_out);
      }
    else
      sample.lines = slice_cells(mesh, u, fits(), sample);


    MPI_Allreduce(MPI_IN_PLACE,
                  sample.u.values.data(),
                  static_cast<int>(sample.u.values.size()),
                  MPI_DOUBLE,
                  MPI_MAX,
                  mesh.communicator());
    return sample;
  }

  template MeshSample
  sample_mesh(const MovingMesh<2> &, const NodalVector *, const Plane &);
  template MeshSample
  sample_mesh(const MovingMesh<3> &, const NodalVector *, const Plane &);
} // namespace comoving::pictures
