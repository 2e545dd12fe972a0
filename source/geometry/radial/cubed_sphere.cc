#include <comoving/geometry/cells/validity.h>
#include <comoving/geometry/radial/cubed_sphere.h>
#include <comoving/numerics/compass_search.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/symmetric_tensor.h>

#include <algorithm>
#include <cmath>

namespace comoving
{
  namespace
  {
    /** The mean of x x^T over the solid, about its center. */
    SymmetricTensor<2, 3>
    second_moments(const RadialSurface &surface)
    {
      constexpr unsigned int n_rays = 1000; // Well within least_tilt.
      SymmetricTensor<2, 3>  moments;
      double                 weight = 0;
      for (const Tensor<1, 3> &direction : even_directions(n_rays))
        {
          const double r = surface.radius(direction);
          moments += std::pow(r, 5) / 5 *
                     symmetrize(outer_product(direction, direction));
          weight += std::pow(r, 3) / 3;
        }
      return moments / weight;
    }

    /** The principal axes, which are the coordinate axes if those will do. */
    std::array<Tensor<1, 3>, 3>
    principal_axes(SymmetricTensor<2, 3> moments)
    {
      // Rounding keeps round-off from choosing among equal axes.
      constexpr double least_tilt = 0.02, n_levels = 4096;
      moments /= trace(moments);
      if (!(std::max({std::abs(moments[0][1]),
                      std::abs(moments[0][2]),
                      std::abs(moments[1][2])}) > least_tilt))
        return {{Point<3>(1, 0, 0), Point<3>(0, 1, 0), Point<3>(0, 0, 1)}};

      for (unsigned int i = 0; i < 6; ++i)
        moments.access_raw_entry(i) =
          std::round(n_levels * moments.access_raw_entry(i));
      const auto          pairs = eigenvectors(moments);
      const Tensor<1, 3> &x = pairs[0].second, &y = pairs[1].second;
      return {{x, y, cross_product_3d(x, y)}};
    }

    /** Points of both surfaces over one face of the cube. */
    struct FaceLattice
    {
      static constexpr unsigned int n = 8;

      FaceLattice(const CubedSphere &map, const unsigned int face)
        : axes{(face / 2 + 1) % 3, (face / 2 + 2) % 3}
      {
        if (face % 2 == 0)
          std::swap(axes[0], axes[1]);
        for (unsigned int i = 0; i <= n; ++i)
          for (unsigned int j = 0; j <= n; ++j)
            {
              Point<3> xi;
              xi[face / 2] = face % 2 == 0 ? -1 : 1;
              xi[axes[0]]  = 2. * i / n - 1;
              xi[axes[1]]  = 2. * j / n - 1;
              inner[i][j]  = map.on_inner_surface(xi);
              outer[i][j]  = map.on_outer_surface(xi);
            }
      }

      /** The edge from (i, j) along axis k, between the surfaces. */
      Tensor<1, 3>
      edge(const unsigned int i,
           const unsigned int j,
           const unsigned int k,
           const double       outer_weight) const
      {
        return outer_weight * (outer[i + 1 - k][j + k] - outer[i][j]) +
               (1 - outer_weight) * (inner[i + 1 - k][j + k] - inner[i][j]);
      }

      template <typename Visitor>
      static void
      for_each_node(const Visitor &visit)
      {
        for (unsigned int i = 0; i <= n; ++i)
          for (unsigned int j = 0; j <= n; ++j)
            visit(i, j, std::min(i, n - 1), std::min(j, n - 1));
      }

      unsigned int axes[2];
      Point<3>     inner[n + 1][n + 1], outer[n + 1][n + 1];
    };

    double
    angle_between(const Tensor<1, 3> &a, const Tensor<1, 3> &b)
    {
      return std::atan2(cross_product_3d(a, b).norm(), a * b);
    }
  } // namespace

  CubedSphere::CubedSphere(RadialSurface                outer_surface,
                           std::optional<RadialSurface> inner_surface,
                           const bool                   is_graded,
                           const bool                   is_in_box)
    : outer(std::move(outer_surface))
    , inner(std::move(inner_surface))
  {
    const SymmetricTensor<2, 3> moments = second_moments(outer);
    // The edges of the cube go onto those of a box.
    axes = principal_axes(is_in_box || outer.box || (inner && inner->box) ?
                            unit_symmetric_tensor<3>() :
                            moments);
    if (inner && is_graded)
      growth = std::cbrt(outer.volume() / inner->volume());

    // The same rays through both surfaces always give valid cells. A core
    // starts well inside, and slightly rounded.
    constexpr double first_core = 0.45, first_bulge = 0.12;
    Tensor<1, 3>     extents;
    for (unsigned int d = 0; d < 3; ++d)
      {
        extents[d] = std::sqrt(5 * (axes[d] * moments * axes[d]));
        chosen[outer_stretch + d] = std::log(extents[d]);
        chosen[inner_stretch + d] =
          std::log(inner ? extents[d] :
                           first_core * std::min(outer.radius(axes[d]),
                                                 outer.radius(-axes[d])));
        chosen[bulge + d] = std::log(first_bulge);
      }

    // Axes of equal extent change together, which keeps the symmetry.
    constexpr double      about_equal = 0.04;
    std::vector<Settings> directions;
    for (const Setting setting : {outer_stretch, inner_stretch, warp, bulge})
      {
        Settings done;
        for (unsigned int d = 0; d < 3; ++d)
          if (done[setting + d] == 0 && (setting != bulge || !inner))
            {
              Settings &direction = directions.emplace_back();
              for (unsigned int e = d; e < 3; ++e)
                if (done[setting + e] == 0 &&
                    std::abs(std::log(extents[e] / extents[d])) < about_equal)
                  direction[setting + e] = done[setting + e] = 1;
            }
      }

    // More stretch together with more warp moves only the rays near the ends of
    // an axis. Neither does that alone.
    for (std::size_t i = 0, n = directions.size(); i < n; ++i)
      {
        Settings both = directions[i];
        for (unsigned int d = 0; d < 3; ++d)
          both[outer_stretch + d] += both[warp + d];
        if (both != directions[i])
          directions.push_back(both);
      }
    optimise(directions);
  }

  CubedSphere
  CubedSphere::shell_to(RadialSurface surface, const bool is_graded) const
  {
    Assert(!inner, ExcMessage("This is a shell already."));
    CubedSphere shell = *this;
    shell.inner       = std::exchange(shell.outer, std::move(surface));
    if (is_graded)
      shell.growth = std::cbrt(shell.outer.volume() / outer.volume());

    std::vector<Settings> directions(3);
    for (unsigned int d = 0; d < 3; ++d)
      {
        shell.chosen[inner_stretch + d]  = chosen[outer_stretch + d];
        directions[d][outer_stretch + d] = 1;
      }
    shell.optimise(directions);
    return shell;
  }

  void
  CubedSphere::optimise(const std::vector<Settings> &directions)
  {
    // Each trial costs a survey, so the search stops at steps of 8%.
    constexpr double       first_step = 0.32, min_gain = 1e-3;
    constexpr unsigned int n_halvings = 2;
    const auto             badness    = [&](const Settings &trial) {
      apply(trial);
      return survey().badness;
    };
    compass_search(
      badness, chosen, directions, first_step, n_halvings, min_gain);
    apply(chosen);
  }

  void
  CubedSphere::apply(const Settings &settings)
  {
    for (unsigned int i = 0; i < values.size(); ++i)
      values[i] = std::exp(settings[i]);
    for (unsigned int d = 0; d < 3; ++d)
      {
        warp_scales[d]   = 1 / values[warp + d];
        values[warp + d] = std::atan(values[warp + d]);
      }
  }

  Point<3>
  CubedSphere::on(const RadialSurface &surface,
                  const Point<3>      &xi,
                  const Setting        stretch) const
  {
    Tensor<1, 3> ray;
    for (unsigned int d = 0; d < 3; ++d)
      ray += (surface.box ? surface.box->upper[d] - surface.center[d] :
                            values[stretch + d]) *
             warp_scales[d] * std::tan(values[warp + d] * xi[d]) * axes[d];
    return surface.at(ray / ray.norm());
  }

  Point<3>
  CubedSphere::on_outer_surface(const Point<3> &xi) const
  {
    return on(outer, xi, outer_stretch);
  }

  Point<3>
  CubedSphere::on_inner_surface(const Point<3> &xi) const
  {
    if (inner)
      return on(*inner, xi, inner_stretch);

    Point<3> x = outer.center;
    for (unsigned int d = 0; d < 3; ++d)
      x += values[inner_stretch + d] * xi[d] *
           (1 - values[bulge + d] * (xi.square() - xi[d] * xi[d])) * axes[d];
    return x;
  }

  double
  CubedSphere::outer_weight(const double height) const
  {
    return growth == 1 ? height : (std::pow(growth, height) - 1) / (growth - 1);
  }

  CubedSphere::Survey
  CubedSphere::survey() const
  {
    constexpr unsigned int   n = FaceLattice::n;
    std::vector<FaceLattice> faces;
    for (unsigned int face = 0; face < 6; ++face)
      faces.emplace_back(*this, face);
    const auto slope = [&](const double height) {
      constexpr double step = 1e-3; // Three digits serve an estimate.
      return (outer_weight(height + step) - outer_weight(height)) / step;
    };

    Survey       result{};
    auto        &counts = result.counts;
    const double middle = outer_weight(0.5), n_nodes = (n + 1) * (n + 1);
    double       middle_length = 0, thickness = 0;
    for (const FaceLattice &face : faces)
      FaceLattice::for_each_node([&](auto i, auto j, auto i0, auto j0) {
        counts[face.axes[0]] += face.edge(i0, j, 0, 1).norm() * n / 4 / n_nodes;
        counts[face.axes[1]] += face.edge(i, j0, 1, 1).norm() * n / 4 / n_nodes;
        middle_length += (face.edge(i0, j, 0, middle).norm() +
                          face.edge(i, j0, 1, middle).norm()) *
                         n / 4 / n_nodes;
        thickness += face.outer[i][j].distance(face.inner[i][j]) / 6 / n_nodes;
      });
    counts[3] = thickness * slope(0.5) * (counts[0] + counts[1] + counts[2]) /
                middle_length;

    // The badness is a soft minimum of the cells' quality, negated, plus a
    // share of the variance of their sizes.
    constexpr double sharpness = 14, weight_of_variance = 0.5;
    double           poorness = 0, sizes = 0, squared_sizes = 0, n_cells = 0;
    const auto       add_cell = [&](const Tensor<2, 3> &edges) {
      poorness += std::exp(-sharpness * jacobian_quality(edges));
      const double size = std::log(edges.norm_square()) / 2;
      sizes += size;
      squared_sizes += size * size;
      ++n_cells;
    };
    for (const double height : {0., 1.})
      for (const FaceLattice &face : faces)
        {
          const double scales[3] = {n / counts[face.axes[0]],
                                    n / counts[face.axes[1]],
                                    slope(height) / counts[3]};
          // Layers that grow are meant to differ in size.
          const double unit = std::pow(growth, 1 - height);
          FaceLattice::for_each_node([&](auto i, auto j, auto i0, auto j0) {
            Tensor<2, 3> edges;
            edges[0] = scales[0] * face.edge(i0, j, 0, height);
            edges[1] = scales[1] * face.edge(i, j0, 1, height);
            edges[2] = scales[2] * (face.outer[i][j] - face.inner[i][j]);
            add_cell(unit * edges);

            if (height == 1 || inner)
              for (const unsigned int k : {0, 1})
                if (const unsigned int along = k == 0 ? i : j;
                    along > 0 && along < n)
                  result.max_turn = std::max(
                    result.max_turn,
                    scales[k] *
                      angle_between(face.edge(i - 1 + k, j - k, k, height),
                                    face.edge(i, j, k, height)));
          });
        }

    // The core has the symmetry of a box, so one octant stands for all.
    static const auto octant = lattice_points<3>({0, 0.25, 0.5, 0.75, 1});
    constexpr double  shift  = 0.01; // For a difference quotient.
    if (!inner)
      for (const Point<3> &xi : octant)
        {
          Tensor<2, 3> edges;
          for (unsigned int d = 0; d < 3; ++d)
            edges[d] =
              (on_inner_surface(xi + shift * Point<3>::unit_vector(d)) -
               on_inner_surface(xi)) *
              (2 / shift / counts[d]);
          add_cell(edges);
        }
    const double variance =
      squared_sizes / n_cells - std::pow(sizes / n_cells, 2);
    result.badness =
      std::log(poorness / n_cells) / sharpness + weight_of_variance * variance;
    return result;
  }
} // namespace comoving
