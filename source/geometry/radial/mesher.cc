#include <comoving/base/format.h>
#include <comoving/geometry/boundary_surface.h>
#include <comoving/geometry/compass_search.h>
#include <comoving/geometry/orientation.h>
#include <comoving/geometry/radial/cubed_sphere.h>
#include <comoving/geometry/radial/mesher.h>
#include <comoving/geometry/validity.h>

#include <map>
#include <memory>

namespace comoving
{
  namespace
  {
    /** Along the cube's three axes, and then across the shell. */
    using BlockIndex = std::array<unsigned int, 4>;

    /** The cells of a CubedSphere, and the chart that places them. */
    class BlockMesh
    {
    public:
      BlockMesh(CubedSphere given_map, const BlockIndex &counts)
        : map(std::move(given_map))
        , counts(counts)
      {
        for (unsigned int i = 0; i < counts[0]; ++i)
          for (unsigned int j = 0; j < counts[1]; ++j)
            for (unsigned int k = 0; k < counts[2]; ++k)
              add_cells_at({{i, j, k, 0}});

        straight.vertices.resize(indices.size());
        for (const auto &[index, vertex] : vertex_numbers)
          {
            Tensor<1, 4> place = coordinates(index);
            evaluate({&place, 1}, {&straight.vertices[vertex], 1});
          }
        vertex_numbers.clear();
        orient_cells(straight);
      }

      double
      median_edge_length() const
      {
        std::vector<double> lengths;
        for (const auto &cell : straight.cells)
          for (const unsigned int bit : {1, 2, 4})
            for (unsigned int v = 0; v < 8; ++v)
              if ((v & bit) == 0)
                lengths.push_back(straight.vertices[cell[v]].distance(
                  straight.vertices[cell[v | bit]]));
        const auto middle = lengths.begin() + lengths.size() / 2;
        std::nth_element(lengths.begin(), middle, lengths.end());
        return *middle;
      }

      CoarseMesh<3>
      curved(const bool outer_moves, const unsigned int n_refinements) const
      {
        CoarseMesh<3> mesh  = straight;
        mesh.n_refinements  = n_refinements;
        mesh.boundary_faces = find_boundary_faces(mesh);
        for (BoundaryFace &face : mesh.boundary_faces)
          {
            const auto vertices = face_vertices(mesh, face.cell, face.face);
            const bool is_outer = indices[vertices[0]][3] > 0;
            face.is_moving      = is_outer == outer_moves;
            if (const RadialSurface &surface =
                  is_outer ? map.outer : *map.inner;
                surface.group)
              {
                Tensor<1, 3> ray;
                for (const unsigned int v : vertices)
                  ray += mesh.vertices[v] - surface.center;
                face.group = surface.group(ray / ray.norm());
              }
          }

        mesh.chart = [self = std::make_shared<const BlockMesh>(*this)](
                       const unsigned int               cell,
                       const ArrayView<const Point<3>> &unit_points,
                       const ArrayView<Point<3>>       &points) {
          const auto corner = [&](const unsigned int v) {
            return self->coordinates(
              self->indices[self->straight.cells[cell][v]]);
          };
          std::vector<Tensor<1, 4>> places(points.size(), corner(0));
          for (unsigned int d = 0; d < 3; ++d)
            {
              const Tensor<1, 4> edge = corner(1U << d) - corner(0);
              for (std::size_t q = 0; q < places.size(); ++q)
                places[q] += unit_points[q][d] * edge;
            }
          self->evaluate(make_array_view(places), points);
        };
        return mesh;
      }

    private:
      /** The cell of the core at @p index, and the columns that stand on it. */
      void
      add_cells_at(const BlockIndex &index)
      {
        if (!map.inner)
          add_cell(index, {{0, 1, 2}});
        for (unsigned int d = 0; d < 3; ++d)
          for (const unsigned int side : {0, 1})
            if (index[d] == side * (counts[d] - 1))
              {
                BlockIndex foot = index;
                foot[d]         = side * counts[d];
                for (; foot[3] < counts[3]; ++foot[3])
                  add_cell(foot, {{(d + 1) % 3, (d + 2) % 3, 3}});
              }
      }

      void
      add_cell(const BlockIndex                  &origin,
               const std::array<unsigned int, 3> &axes)
      {
        auto &cell = straight.cells.emplace_back();
        for (unsigned int v = 0; v < 8; ++v)
          {
            BlockIndex index = origin;
            for (unsigned int d = 0; d < 3; ++d)
              index[axes[d]] += (v >> d) & 1U;
            const auto [entry, is_new] =
              vertex_numbers.emplace(index, indices.size());
            if (is_new)
              indices.push_back(index);
            cell[v] = entry->second;
          }
      }

      Tensor<1, 4>
      coordinates(const BlockIndex &index) const
      {
        Tensor<1, 4> place;
        for (unsigned int d = 0; d < 3; ++d)
          place[d] = 2. * index[d] / counts[d] - 1;
        place[3] = static_cast<double>(index[3]) / counts[3];
        return place;
      }

      /** Points above one another share the costly search for the surfaces. */
      void
      evaluate(const ArrayView<const Tensor<1, 4>> &places,
               const ArrayView<Point<3>>           &points) const
      {
        struct Column
        {
          Point<3> xi, foot, head;
        };
        std::vector<Column> columns;
        for (std::size_t q = 0; q < places.size(); ++q)
          {
            const Point<3> xi(places[q][0], places[q][1], places[q][2]);
            if (places[q][3] == 0 && !map.inner)
              {
                points[q] = map.on_inner_surface(xi);
                continue;
              }
            auto column =
              std::find_if(columns.begin(),
                           columns.end(),
                           [&](const Column &c) { return c.xi == xi; });
            if (column == columns.end())
              column = columns.insert(
                column,
                {xi, map.on_inner_surface(xi), map.on_outer_surface(xi)});
            points[q] = column->foot + map.outer_weight(places[q][3]) *
                                         (column->head - column->foot);
          }
      }

      CubedSphere                        map;
      BlockIndex                         counts;
      CoarseMesh<3>                      straight;
      std::vector<BlockIndex>            indices;
      std::map<BlockIndex, unsigned int> vertex_numbers;
    };

    void
    require_nesting(const RadialSurface &outer, const RadialSurface &inner)
    {
      const auto clearance = [&](const Tensor<1, 3> &direction) {
        const Tensor<1, 3> x =
          inner.at(direction / direction.norm()) - outer.center;
        return x.norm() > 0 ? 1 - x.norm() / outer.radius(x / x.norm()) : 1;
      };
      Tensor<1, 3> closest;
      double       least = 2, most = -1;
      for (const Tensor<1, 3> &direction : even_directions(2000))
        {
          const double value = clearance(direction);
          most               = std::max(most, value);
          if (value < least)
            std::tie(least, closest) = std::pair(value, direction);
        }

      if (most < -1e-6)
        throw MeshingError(
          MeshingError::Culprit::fixed_boundary,
          "The moving and the fixed boundary lie side by side, "
          "with no domain between them. One must be inside the "
          "other: check their sizes and centers.");
      if (compass_search(clearance, closest, even_directions(5), 0.05, 10, 0) <
          1e-6)
        throw MeshingError(
          MeshingError::Culprit::moving_boundary,
          "The moving boundary touches or crosses the fixed boundary near " +
            brief(inner.at(closest / closest.norm())) +
            ". Contact lines are not supported: keep the two apart.");
    }

    /** Chooses the numbers of cells, in terms of the edges on the outside. */
    class BlockSizer
    {
    public:
      BlockSizer(const CubedSphere &map, const MeshRequest &request)
        : map(map)
        , request(request)
        , survey(map.survey())
      {}

      /** The outer edge length with which the median edge is @p size. */
      double
      spacing_for(const double size) const
      {
        // Measured on a lattice that is cheap, and no finer than the real one.
        const double probe = std::max(size, spacing_for_n_cells(1000));
        const double first =
          probe * size / BlockMesh(map, counts(probe)).median_edge_length();
        if (n_cells(first) > 1000)
          return first;

        // Few cells come in large steps, so try the neighbours too.
        double best = first, least_misfit = 1e3;
        for (const double factor : {1., 0.9, 1.1, 0.8, 1.25})
          {
            const double misfit = std::abs(std::log(
              BlockMesh(map, counts(factor * first)).median_edge_length() /
              size));
            if (misfit < least_misfit - 0.01)
              std::tie(best, least_misfit) = std::pair(factor * first, misfit);
            if (least_misfit < 0.1)
              break;
          }
        return best;
      }

      /** The whole mesh is as fine as its tightest bend asks, up to a budget.
       */
      double
      spacing_for_bends() const
      {
        return std::max(
          2 * numbers::PI / request.cells_per_turn / survey.max_turn,
          spacing_for_n_cells(2600 * std::pow(request.cells_per_turn / 24, 3)));
      }

      double
      n_cells(const double spacing) const
      {
        std::array<double, 4> n;
        for (unsigned int d = 0; d < 4; ++d)
          n[d] = std::max(survey.counts[d] / spacing, 1.);
        return (map.inner ? 0 : n[0] * n[1] * n[2]) +
               2 * n[3] * (n[0] * n[1] + n[1] * n[2] + n[2] * n[0]);
      }

      BlockIndex
      counts(const double spacing) const
      {
        BlockIndex result;
        for (unsigned int d = 0; d < 4; ++d)
          result[d] = std::max(std::floor(survey.counts[d] / spacing + 0.513),
                               d < 3 ? 2. : 1.);
        return result;
      }

    private:
      double
      spacing_for_n_cells(const double n) const
      {
        double spacing = survey.counts[0];
        for (unsigned int i = 0; i < 8; ++i)
          spacing *= std::cbrt(n_cells(spacing) / n);
        return spacing;
      }

      const CubedSphere        &map;
      const MeshRequest        &request;
      const CubedSphere::Survey survey;
    };
  } // namespace

  CoarseMesh<3>
  mesh_between(const RadialSurface                &moving,
               const std::optional<RadialSurface> &fixed,
               const MeshRequest                  &request,
               const std::optional<double>         moving_volume)
  {
    const double signed_volume =
      moving.volume() - (fixed ? fixed->volume() : 0);
    const bool           outer_moves = signed_volume > 0;
    const RadialSurface &outer       = outer_moves ? moving : *fixed;
    const auto           inner       = outer_moves ? fixed : moving;
    if (inner)
      require_nesting(outer, *inner);

    const bool   is_graded = request.cells_per_turn > 0;
    const double size      = target_size(
      request, 3, std::abs(signed_volume), 2.15 * std::cbrt(outer.volume()));
    CubedSphere      map(outer, inner, is_graded);
    const BlockSizer sizer(map, request);
    double           spacing = sizer.spacing_for(size);
    if (is_graded)
      spacing =
        std::min({spacing, max_outer_edge * size, sizer.spacing_for_bends()});
    // The spacing is that of the outer surface.
    spacing = std::min(spacing,
                       request.least_edge_limit *
                         std::cbrt(outer.volume() / moving.volume()));

    for (unsigned int attempt = 0;; ++attempt, spacing /= 1.3)
      {
        require_memory(request, 3, sizer.n_cells(spacing));
        const unsigned int n     = n_refinements_for(3, sizer.n_cells(spacing));
        const auto         build = [&] {
          return BlockMesh(map, sizer.counts(spacing * std::exp2(n)))
            .curved(outer_moves, n + request.level);
        };

        CoarseMesh<3> mesh = build();
        if (moving_volume)
          {
            const Surface<3> faces =
              boundary_surface(mesh, true, request.degree, mesh.n_refinements);
            const double scale  = std::cbrt(std::abs(
              *moving_volume / faces.signed_volume(faces.components()[0])));
            auto        &radius = (outer_moves ? map.outer : *map.inner).radius;
            radius = [radius, scale](const Tensor<1, 3> &direction) {
              return scale * radius(direction);
            };
            mesh = build();
          }

        // The chart is smooth, so finer cells are only closer to it.
        CoarseMesh<3> coarser      = mesh;
        coarser.n_refinements      = std::min(mesh.n_refinements, 1U);
        const CellQuality<3> worst = worst_cell(coarser, request.degree);
        if (worst.quality > 0)
          return mesh;
        if (attempt == 3)
          throw MeshingError(
            MeshingError::Culprit::moving_boundary,
            "No valid cells could be fitted near " + brief(worst.place) +
              ", where the boundary is nearly parallel to the rays from its "
              "center. Move the Center, or mesh the domain with Gmsh and give "
              "a Mesh file.");
      }
  }
} // namespace comoving
