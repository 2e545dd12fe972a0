#include <comoving/geometry/boundary/tagged_surface.h>
#include <comoving/numerics/contours.h>
#include <comoving/output/pictures/shell.h>

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <utility>

namespace comoving::pictures
{
  namespace
  {
    /** Enough for a curved face to look smooth. */
    constexpr unsigned int most_facets_per_side = 8;

    using Facet = std::array<unsigned int, 4>;

    /** Facets that do not yet share their vertices with those of other faces.
     */
    void
    add_facets(const Surface<3>  &boundary,
               const unsigned int face,
               const bool         is_mirrored,
               Shell             &shell)
    {
      Assert(shell.facets_per_side > 0, ExcZero());
      const unsigned int n     = shell.facets_per_side;
      const unsigned int first = shell.vertices.size();
      for (unsigned int j = 0; j <= n; ++j)
        for (unsigned int i = 0; i <= n; ++i)
          shell.vertices.push_back(
            boundary
              .evaluate(
                face, Point<2>(1. * (is_mirrored ? n - i : i) / n, 1. * j / n))
              .position);
      for (unsigned int j = 0; j < n; ++j)
        for (unsigned int i = 0; i < n; ++i)
          {
            const unsigned int v = first + j * (n + 1) + i;
            shell.facets.push_back({{v, v + 1, v + n + 2, v + n + 1}});
          }
    }

    /** Replaces the vertices in each cube of a given size by their mean. */
    void
    merge_vertices(Shell &shell, const double size)
    {
      // Three indices fill a key. The offset keeps round coordinates off the
      // cubes' sides.
      constexpr unsigned int bits_per_axis = 21;
      constexpr double       odd_offset    = 0.1234567;

      std::unordered_map<std::uint64_t, unsigned int> index_of_cube;
      std::vector<Point<3>>                           means;
      std::vector<unsigned int>                       counts, new_indices;
      for (const Point<3> &vertex : shell.vertices)
        {
          std::uint64_t cube = 0;
          for (unsigned int d = 0; d < 3; ++d)
            cube = cube << bits_per_axis |
                   std::llround((vertex[d] - shell.vertices[0][d]) / size +
                                (1 << (bits_per_axis - 1)) + odd_offset);
          const auto [entry, is_new] =
            index_of_cube.emplace(cube, means.size());
          if (is_new)
            {
              means.push_back(vertex);
              counts.push_back(0);
            }
          const unsigned int index = entry->second;
          means[index] += (vertex - means[index]) / ++counts[index];
          new_indices.push_back(index);
        }

      shell.vertices = std::move(means);
      for (Facet &facet : shell.facets)
        for (unsigned int &vertex : facet)
          vertex = new_indices[vertex];
    }

    void
    join_faces(Shell &shell, const Surface<3> &boundary)
    {
      // About the smallest cubes that the keys can number.
      constexpr double coincidence = 2e-6;
      merge_vertices(shell, coincidence * boundary.diameter());
    }

    Shell
    coarsened(Shell shell, const double size)
    {
      merge_vertices(shell, size);
      const auto is_collapsed = [](Facet facet) {
        std::sort(facet.begin(), facet.end());
        return std::unique(facet.begin(), facet.end()) - facet.begin() < 3;
      };
      shell.facets.erase(
        std::remove_if(shell.facets.begin(), shell.facets.end(), is_collapsed),
        shell.facets.end());
      shell.facets.shrink_to_fit();
      shell.facets_per_side = 0;
      return shell;
    }

    /** Follows the cut from edge to edge through the halves of the facets. */
    Curves
    cut(const Shell &shell, const Plane &plane)
    {
      using Tracer      = ContourTracer<unsigned int>;
      const auto height = [&](const unsigned int vertex) {
        return plane.height_of(shell.vertices[vertex]);
      };
      const auto is_below = [&](const unsigned int vertex) {
        return height(vertex) < 0;
      };
      const auto point_on = [&](const Tracer::Cut &edge) {
        const auto [low, high] = edge;
        const double share     = height(low) / (height(low) - height(high));
        return plane.project(shell.vertices[low] +
                             share *
                               (shell.vertices[high] - shell.vertices[low]));
      };

      Tracer                   tracer;
      std::vector<Tracer::Cut> exits;
      for (const Facet &facet : shell.facets)
        for (const unsigned int half : {1, 2})
          if (const auto cuts = Tracer::cuts_around(
                std::array<unsigned int, 3>{
                  {facet[0], facet[half], facet[half + 1]}},
                is_below);
              !cuts.empty() && cuts[0] != cuts[1])
            {
              tracer.add(exits.size(), cuts);
              exits.push_back(cuts[1]);
            }

      Curves curves;
      for (const Tracer::Chain &chain : tracer.take_chains())
        {
          Curve &curve = curves.emplace_back();
          for (const Tracer::Cut &edge : chain.cuts)
            curve.points.push_back(point_on(edge));
          curve.points.push_back(point_on(exits[chain.cells.back()]));
        }
      return curves;
    }
  } // namespace

  Shell
  make_shell(const Surface<3> &boundary, const std::size_t max_facets)
  {
    Assert(max_facets > 0, ExcZero());
    Shell shell;
    if (boundary.n_faces() == 0)
      return shell;

    shell.facets_per_side = static_cast<unsigned int>(
      std::clamp(std::sqrt(1. * max_facets / boundary.n_faces()),
                 1.,
                 boundary.degree == 1 ? 1. : most_facets_per_side));
    for (const std::vector<unsigned int> &component : boundary.components())
      {
        const bool is_hole = boundary.signed_volume(component) < 0;
        for (const unsigned int face : component)
          add_facets(boundary, face, is_hole, shell);
      }
    join_faces(shell, boundary);
    if (shell.facets.size() <= max_facets)
      return shell;

    // From cubes that are too small, in steps that leave most of the facets.
    constexpr double growth = 1.25;
    for (double size = boundary.diameter() / std::sqrt(4. * max_facets);;
         size *= growth)
      if (Shell coarse = coarsened(shell, size);
          coarse.facets.size() <= max_facets)
        return coarse;
  }

  Plane
  central_plane(const Surface<3> &boundary)
  {
    Box<3> largest;
    double diameter = 0;
    for (const std::vector<unsigned int> &component : boundary.components())
      {
        Box<3> box;
        for (const unsigned int face : component)
          for (const unsigned int node : boundary.face(face))
            box.include(boundary.nodes[node]);
        if (box.diagonal() > diameter)
          {
            diameter = box.diagonal();
            largest  = box;
          }
      }

    // z, and then y, wins unless another side is clearly shorter. The plane is
    // at a round number near the middle; see Plane::shift.
    constexpr double clearly_shorter = 0.9, n_round_places = 50, shift = 5e-4;

    Plane plane;
    for (const unsigned int d : {1, 0})
      if (side_of(largest, d).length() <
          clearly_shorter * side_of(largest, plane.normal).length())
        plane.normal = d;

    // A cut along the way that an open surface faces shows its ends.
    if (!rim_vertices(boundary).empty())
      {
        Tensor<1, 3> facing;
        for (unsigned int f = 0; f < boundary.n_faces(); ++f)
          facing += boundary.evaluate(f, Point<2>(0.5, 0.5)).area_vector();
        plane.normal = std::abs(facing[1]) * clearly_shorter >
                           std::max(std::abs(facing[0]), std::abs(facing[2])) ?
                         2 :
                         1;
      }
    const Range  across = side_of(largest, plane.normal);
    const double unit   = round_step(across.length() / n_round_places);
    plane.position      = unit * std::round(across.centre() / unit) + 0.;
    plane.shift         = shift * across.length();
    return plane;
  }

  Curves
  outline(const Surface<3> &boundary,
          const Plane      &plane,
          const std::size_t max_points)
  {
    Shell belt;
    belt.facets_per_side = boundary.degree == 1 ? 2 : most_facets_per_side;
    for (unsigned int face = 0; face < boundary.n_faces(); ++face)
      {
        // A curved face bulges beyond its nodes.
        Range heights;
        for (const unsigned int node : boundary.face(face))
          heights.include(plane.height_of(boundary.nodes[node]));
        if (std::abs(heights.centre()) <= heights.length())
          add_facets(boundary, face, false, belt);
      }
    join_faces(belt, boundary);
    return thin_out(cut(belt, plane), max_points);
  }
} // namespace comoving::pictures
