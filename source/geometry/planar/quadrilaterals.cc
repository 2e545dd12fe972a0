#include <comoving/geometry/planar/quadrilaterals.h>
#include <comoving/geometry/shapes/curve.h>

#include <deal.II/base/utilities.h>

#include <algorithm>
#include <map>

namespace comoving
{
  namespace
  {
    using DirectedEdge = std::pair<unsigned int, unsigned int>;

    /** The triangle to the left of an edge, and its vertex opposite that. */
    struct Wing
    {
      unsigned int triangle, apex;
    };

    using Wings = std::map<DirectedEdge, Wing>;

    void
    enter_wings(const Triangles &triangles, const unsigned int t, Wings &wings)
    {
      const auto &cell = triangles.cells[t];
      for (unsigned int k = 0; k < 3; ++k)
        wings[{cell[k], cell[(k + 1) % 3]}] = {t, cell[(k + 2) % 3]};
    }

    Wings
    find_wings(const Triangles &triangles)
    {
      Wings wings;
      for (unsigned int t = 0; t < triangles.cells.size(); ++t)
        enter_wings(triangles, t, wings);
      return wings;
    }

    /** Halves the far edge of a triangle that is alone at a point. */
    void
    split_ears(Triangles               &triangles,
               Wings                   &wings,
               const Polygons          &polygons,
               const std::vector<bool> &needs_two_cells)
    {
      for (unsigned int a = 0; a < polygons.next.size(); ++a)
        {
          const unsigned int tip = polygons.next[a], b = polygons.next[tip];
          if (!needs_two_cells[tip] || wings.at({a, tip}).apex != b)
            continue;

          const unsigned int middle = triangles.points.size();
          triangles.points.push_back(
            (triangles.points[a] + triangles.points[b]) / 2);
          for (const auto &[from, to] :
               {DirectedEdge(a, b), DirectedEdge(b, a)})
            {
              const Wing wing = wings.at({from, to});
              wings.erase({from, to});
              triangles.cells[wing.triangle] = {{from, middle, wing.apex}};
              triangles.cells.push_back({{middle, to, wing.apex}});
              enter_wings(triangles, wing.triangle, wings);
              enter_wings(triangles, triangles.cells.size() - 1, wings);
            }
        }
    }

    /** Pairs of triangles, the squarest first, and the triangles left over. */
    std::vector<std::vector<unsigned int>>
    pair_up(const Triangles         &triangles,
            const Wings             &wings,
            const std::vector<bool> &needs_two_cells)
    {
      // Smoothing mends a poor pair better than it does two triangles.
      constexpr double min_quality = 0.15;

      std::vector<std::pair<double, DirectedEdge>> candidates;
      for (const auto &[edge, left] : wings)
        if (const auto right = wings.find({edge.second, edge.first});
            edge.first < edge.second && right != wings.end())
          {
            const unsigned int quad[4] = {
              edge.first, right->second.apex, edge.second, left.apex};
            double quality = 1;
            for (unsigned int k = 0; k < 4; ++k)
              {
                const Point<2>    &x = triangles.points[quad[k]];
                const Tensor<1, 2> a = triangles.points[quad[(k + 1) % 4]] - x;
                const Tensor<1, 2> b = triangles.points[quad[(k + 3) % 4]] - x;
                quality = std::min(quality, 2 * cross(a, b) / (a * a + b * b));
              }
            if (quality > min_quality)
              candidates.emplace_back(-quality, edge);
          }
      std::sort(candidates.begin(), candidates.end());

      std::vector<unsigned int> n_cells_at(triangles.points.size(), 0);
      for (const auto &cell : triangles.cells)
        for (const unsigned int v : cell)
          ++n_cells_at[v];
      const auto can_spare_a_cell = [&](const unsigned int v) {
        return v >= needs_two_cells.size() || !needs_two_cells[v] ||
               n_cells_at[v] > 2;
      };

      std::vector<std::vector<unsigned int>> cells;
      std::vector<bool> is_paired(triangles.cells.size(), false);
      for (const auto &candidate : candidates)
        {
          const auto [a, b] = candidate.second;
          const Wing left = wings.at({a, b}), right = wings.at({b, a});
          if (!is_paired[left.triangle] && !is_paired[right.triangle] &&
              can_spare_a_cell(a) && can_spare_a_cell(b))
            {
              is_paired[left.triangle] = is_paired[right.triangle] = true;
              --n_cells_at[a];
              --n_cells_at[b];
              cells.push_back({a, right.apex, b, left.apex});
            }
        }
      for (unsigned int t = 0; t < triangles.cells.size(); ++t)
        if (!is_paired[t])
          cells.emplace_back(triangles.cells[t].begin(),
                             triangles.cells[t].end());
      return cells;
    }

  } // namespace

  bool
  fill_exactly(const Triangles &triangles, const Polygons &polygons)
  {
    const Wings wings   = find_wings(triangles);
    std::size_t n_sides = 0;
    for (const auto &entry : wings)
      if (const auto [a, b] = entry.first; wings.count({b, a}) == 0)
        {
          if (a >= polygons.next.size() || polygons.next[a] != b)
            return false;
          ++n_sides;
        }
    return n_sides == polygons.next.size() &&
           wings.size() == 3 * triangles.cells.size();
  }

  CurvedMesh<2>
  make_quadrilaterals(Triangles                triangles,
                      const Polygons          &polygons,
                      const std::vector<bool> &needs_two_cells)
  {
    AssertDimension(needs_two_cells.size(), polygons.points.size());
    Wings wings = find_wings(triangles);
    split_ears(triangles, wings, polygons, needs_two_cells);

    CurvedMesh<2>                        result;
    std::map<DirectedEdge, unsigned int> new_index;
    const auto middle_of = [&](const unsigned int a, const unsigned int b) {
      const auto [entry, is_new] =
        new_index.emplace(std::minmax(a, b), result.vertices.size());
      if (is_new)
        result.vertices.push_back((triangles.points[a] + triangles.points[b]) /
                                  2);
      return entry->second;
    };
    for (unsigned int i = 0; i < polygons.next.size(); ++i)
      {
        middle_of(i, i);
        middle_of(i, polygons.next[i]);
      }

    std::vector<CurvedMesh<2>::Cell> cells;
    for (const auto &cell : pair_up(triangles, wings, needs_two_cells))
      {
        const unsigned int n = cell.size(), center = result.vertices.size();
        result.vertices.emplace_back();
        for (unsigned int k = 0; k < n; ++k)
          {
            const unsigned int v = cell[k];
            result.vertices[center] += triangles.points[v] / n;
            cells.push_back({{middle_of(v, v),
                              middle_of(v, cell[(k + 1) % n]),
                              middle_of(v, cell[(k + n - 1) % n]),
                              center}});
          }
      }
    // Finer than the smallest cell.
    constexpr int bits_per_axis = 28;
    const auto    keys = Utilities::inverse_Hilbert_space_filling_curve(
      result.vertices, bits_per_axis);
    std::stable_sort(
      cells.begin(), cells.end(), [&](const auto &a, const auto &b) {
        return keys[a.back()] < keys[b.back()];
      });
    for (const auto &cell : cells)
      result.add_cell(cell);
    return result;
  }
} // namespace comoving
