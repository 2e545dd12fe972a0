#include <comoving/geometry/cells/optimiser.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/utilities.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>

namespace comoving
{
  namespace
  {
    /** The gradients of the shape functions of Q_p at each of some points. */
    template <int dim>
    std::vector<std::vector<Tensor<1, dim>>>
    lagrange_gradients(const unsigned int             degree,
                       const std::vector<Point<dim>> &points)
    {
      std::vector<std::vector<Tensor<1, dim>>> all;
      for (const Point<dim> &point : points)
        {
          double values[dim][max_degree + 1], slopes[dim][max_degree + 1];
          for (int d = 0; d < dim; ++d)
            LagrangeBasis::of_degree(degree).evaluate(
              point[d], values[d], slopes[d]);

          auto &gradients =
            all.emplace_back(lobatto_points<dim>(degree).size());
          for (unsigned int i = 0; i < gradients.size(); ++i)
            for (int d = 0; d < dim; ++d)
              {
                gradients[i][d] = 1;
                for (unsigned int e = 0, rest = i; e < dim;
                     ++e, rest /= degree + 1)
                  gradients[i][d] *=
                    (int(e) == d ? slopes : values)[e][rest % (degree + 1)];
              }
        }
      return all;
    }

    /**
     * The Jacobians around a vertex. Shifting it by s adds s (x) g to each, for
     * the gradient g of its weight, so det J is linear in s and |J|^2
     * quadratic.
     */
    template <int dim>
    struct VertexStar
    {
      struct Sample
      {
        double         det, size, size_curvature;
        Tensor<1, dim> det_slope, size_slope;
      };

      void
      add(const Tensor<2, dim> &jacobian, const Tensor<1, dim> &g)
      {
        Sample &sample = samples.emplace_back(Sample{determinant(jacobian),
                                                     jacobian.norm_square(),
                                                     g * g,
                                                     {},
                                                     2 * jacobian * g});
        for (int d = 0; d < dim; ++d)
          if constexpr (dim == 2)
            sample.det_slope[d] =
              (d == 0 ? 1 : -1) * cross_product_2d(jacobian[1 - d]) * g;
          else
            sample.det_slope[d] =
              cross_product_3d(jacobian[(d + 1) % 3], jacobian[(d + 2) % 3]) *
              g;
      }

      /** A sample's share of the energy, and the slope and convexity of its
       * logarithm. */
      struct Penalty
      {
        double         value;
        Tensor<1, dim> slope;
        double         convexity;
      };

      Penalty
      penalty(const Sample &sample, const Tensor<1, dim> &s) const
      {
        const double det = sample.det + sample.det_slope * s;
        const double size =
          sample.size + sample.size_slope * s + sample.size_curvature * (s * s);
        const Tensor<1, dim> size_rate =
          (sample.size_slope + 2 * sample.size_curvature * s) / size;
        if (!softness)
          {
            // A sample counts tenfold if its quality is lower by 0.3.
            constexpr double sharpness = 8;
            const double     rate =
              sharpness * dim /
              (dim == 2 ? size : std::sqrt(size * size * size / 3));
            return {std::exp(-rate * det),
                    rate * (dim / 2. * det * size_rate - sample.det_slope),
                    sharpness * dim / size};
          }

        const double root = std::sqrt(det * det + *softness * *softness);
        return {Utilities::fixed_power<dim>(size) /
                  ((det + root) * (det + root)),
                dim * size_rate - 2 / root * sample.det_slope,
                0};
      }

      double
      energy(const Tensor<1, dim> &s) const
      {
        double sum = 0;
        for (const Sample &sample : samples)
          sum += penalty(sample, s).value;
        return sum;
      }

      /** The energy at @p s, and a step from there: Gauss-Newton's, or the
       * steepest of a @p length. */
      std::pair<double, Tensor<1, dim>>
      descend(const Tensor<1, dim> &s, const std::optional<double> length) const
      {
        double         sum = 0;
        Tensor<1, dim> gradient;
        Tensor<2, dim> hessian;
        for (const Sample &sample : samples)
          {
            const auto [value, slope, convexity] = penalty(sample, s);
            sum += value;
            gradient += value * slope;
            for (int d = 0; d < dim && !length; ++d)
              {
                hessian[d] += value * slope[d] * slope;
                hessian[d][d] += value * convexity;
              }
          }
        return {sum,
                length ? -*length / gradient.norm() * gradient :
                         -(invert(hessian) * gradient)};
      }

      std::vector<Sample> samples;
      /** For Escobar's distortion: the determinant below which its barrier is
       * soft. */
      std::optional<double> softness;
    };
  } // namespace

  template <int dim>
  Optimiser<dim>::Optimiser(CurvedMesh<dim>           &mesh,
                            const BoundaryShapes<dim> &shapes,
                            const unsigned int         degree,
                            const Task                 task)
    : mesh(mesh)
    , task(task)
    , bend_jacobians(mesh.cells.size())
    , cells_at_vertex(mesh.vertices.size())
    , is_on_boundary(mesh.vertices.size())
  {
    // A true shape bends even first-order cells, by about this degree.
    const unsigned int bend_degree =
      mesh.degree > 1 ? mesh.degree : (dim == 2 ? 4 : 3);
    // As many as find the folds of such bends, at a bearable cost in 3D.
    const unsigned int n_intervals = dim == 2 ? 6 : (bend_degree > 3 ? 4 : 3);
    // Of an edge: a chord this long shows its direction, but not its wiggles.
    constexpr double chord = 0.05;

    std::vector<Point<dim>> points = lobatto_points<dim>(1);
    if (task == Task::untangle)
      for (const Point<dim> &point : lobatto_points<dim>(n_intervals))
        points.push_back(point);
    samples              = lagrange_gradients(1, points);
    const auto gradients = lagrange_gradients(bend_degree, points);

    const MeshChart<dim> chart(mesh, shapes);
    const auto           bends_at = [&](const unsigned int             cell,
                              const std::vector<Point<dim>> &nodes) {
      std::vector<Point<dim>> bends(nodes.size());
      chart(cell, nodes, bends);
      for (unsigned int i = 0; i < nodes.size(); ++i)
        bends[i] -= mesh.straight_position(cell, nodes[i]);
      return bends;
    };
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      {
        for (const unsigned int vertex : mesh.cells[cell])
          cells_at_vertex[vertex].push_back(cell);
        if (chart.is_straight(cell))
          continue;

        std::vector<Tensor<2, dim>> &jacobians = bend_jacobians[cell];
        jacobians.resize(samples.size());
        if (task == Task::smooth)
          {
            for (unsigned int q = 0; q < samples.size(); ++q)
              for (int d = 0; d < dim; ++d)
                {
                  const double     step = points[q][d] == 0 ? chord : -chord;
                  const Point<dim> end =
                    points[q] + step * Point<dim>::unit_vector(d);
                  jacobians[q] += outer_product(
                    Tensor<1, dim>(bends_at(cell, {end})[0] / step),
                    Tensor<1, dim>(Point<dim>::unit_vector(d)));
                }
            continue;
          }

        const auto bends = bends_at(cell, lobatto_points<dim>(bend_degree));
        for (unsigned int q = degree == 1 ? mesh.n_corners : 0;
             q < samples.size();
             ++q)
          for (unsigned int i = 0; i < bends.size(); ++i)
            for (int d = 0; d < dim; ++d)
              jacobians[q][d] += bends[i][d] * gradients[q][i];
      }
    for (const BoundaryFace &face : mesh.boundary_faces)
      for (const unsigned int vertex : mesh.face_vertices(face))
        is_on_boundary[vertex] = true;
  }

  template <int dim>
  template <typename Visit>
  void
  Optimiser<dim>::visit_jacobians(const unsigned int cell,
                                  const Visit       &visit) const
  {
    std::array<Tensor<1, dim>, (1U << dim)> edges;
    for (unsigned int v = 1; v < edges.size(); ++v)
      edges[v] =
        mesh.vertices[mesh.cells[cell][v]] - mesh.vertices[mesh.cells[cell][0]];

    const std::vector<Tensor<2, dim>> &bend = bend_jacobians[cell];
    for (unsigned int q = 0; q < (bend.empty() ? edges.size() : bend.size());
         ++q)
      {
        Tensor<2, dim> jacobian = bend.empty() ? Tensor<2, dim>() : bend[q];
        for (unsigned int v = 1; v < edges.size(); ++v)
          for (int d = 0; d < dim; ++d)
            jacobian[d] += edges[v][d] * samples[q][v];
        visit(q, jacobian);
      }
  }

  template <int dim>
  double
  Optimiser<dim>::evenness(const unsigned int cell) const
  {
    // Of a cube on the diagonal. It keeps round-off in a collapsed cell from
    // looking even.
    constexpr double least_volume = 1e-10;
    double           least        = std::numeric_limits<double>::infinity();
    double           largest =
      least_volume *
      Utilities::fixed_power<dim>(mesh.vertices[mesh.cells[cell][0]].distance(
        mesh.vertices[mesh.cells[cell].back()]));
    visit_jacobians(cell, [&](unsigned int, const Tensor<2, dim> &jacobian) {
      const double det = determinant(jacobian);
      least            = std::min(least, det);
      largest          = std::max(largest, std::abs(det));
    });
    return largest > 0 ? least / largest : 0;
  }

  template <int dim>
  double
  Optimiser<dim>::relax(const unsigned int vertex)
  {
    // Escobar's barrier is softened a little, and by much of any inversion.
    constexpr double softness_per_volume = 0.01, softness_per_inversion = 0.4;
    // Other vertices move too, so a rough descent will do. At a barrier,
    // strides
    // from this share of the cells' size leave better cells than
    // Gauss-Newton's.
    constexpr double   first_stride = 0.1;
    const unsigned int n_descents   = task == Task::smooth ? 1 : 3;
    const unsigned int max_halvings = task == Task::smooth ? 4 : 8;
    // Less would let round-off decide whether a vertex moves.
    constexpr double least_gain = 1e-6;

    Assert(!is_on_boundary[vertex], ExcMessage("The boundary must stay."));
    VertexStar<dim> star;
    star.samples.reserve(cells_at_vertex[vertex].size() * samples.size());
    for (const unsigned int cell : cells_at_vertex[vertex])
      {
        const auto &corners = mesh.cells[cell];
        const auto  v =
          std::find(corners.begin(), corners.end(), vertex) - corners.begin();
        visit_jacobians(cell, [&](const unsigned int q, const auto &jacobian) {
          if (samples[q][v].norm_square() > 0)
            star.add(jacobian, samples[q][v]);
        });
      }

    double least = 0, volume = 0, size = 0;
    for (const auto &sample : star.samples)
      {
        least = std::min(least, sample.det);
        volume += std::abs(sample.det);
        size += sample.size;
      }
    std::optional<double> stride;
    if (task == Task::untangle)
      {
        star.softness = softness_per_volume * volume / star.samples.size() -
                        softness_per_inversion * least;
        stride = first_stride * std::sqrt(size / star.samples.size());
      }

    Tensor<1, dim> shift;
    double         share_left = 1;
    for (unsigned int descent = 0; descent < n_descents; ++descent)
      {
        auto [energy, step] = star.descend(shift, stride);
        for (unsigned int halving = 0; halving < max_halvings;
             ++halving, step /= 2)
          if (const double share = star.energy(shift + step) / energy;
              share < 1 - least_gain)
            {
              shift += step;
              share_left *= share;
              break;
            }
        if (stride)
          stride = step.norm();
      }
    mesh.vertices[vertex] += shift;
    return 1 - share_left;
  }

  template <int dim>
  void
  Optimiser<dim>::smooth()
  {
    // Later sweeps and smaller gains no longer show in the worst cell.
    constexpr unsigned int max_sweeps = 20;
    constexpr double       least_gain = 0.005;

    std::vector<bool> is_settled(mesh.vertices.size());
    for (unsigned int sweep = 0; sweep < max_sweeps; ++sweep)
      for (unsigned int v = 0; v < is_settled.size(); ++v)
        if (!is_settled[v] && !is_on_boundary[v])
          {
            is_settled[v] = true;
            if (relax(v) > least_gain)
              for (const unsigned int cell : cells_at_vertex[v])
                for (const unsigned int neighbor : mesh.cells[cell])
                  is_settled[neighbor] = false;
          }
  }

  template <int dim>
  void
  Optimiser<dim>::relax(const std::vector<unsigned int> &vertices)
  {
    for (const unsigned int vertex : vertices)
      if (!is_on_boundary[vertex])
        relax(vertex);
  }

  template <int dim>
  void
  Optimiser<dim>::untangle(const double goal, const double effort)
  {
    // These keep a hopeless mesh from delaying its refusal by more than
    // seconds.
    constexpr double       spare_relaxations = 15000;
    constexpr unsigned int max_sweeps        = 80;
    // At first all uneven cells get help. Then it goes to the inverted ones,
    // with a ring of neighbours to make room, and later with further rings.
    constexpr unsigned int n_broad_sweeps = 3, sweeps_per_ring = 30;
    // A strongly curved cell may never reach the goal.
    constexpr unsigned int max_polishes = 15;

    Assert(goal > 0 && goal < 1, ExcMessage("No such evenness."));
    const auto without_repeats = [](std::vector<unsigned int> list) {
      std::sort(list.begin(), list.end());
      list.erase(std::unique(list.begin(), list.end()), list.end());
      return list;
    };
    const auto vertices_of = [&](const std::vector<unsigned int> &cells) {
      std::vector<unsigned int> all;
      for (const unsigned int c : cells)
        all.insert(all.end(), mesh.cells[c].begin(), mesh.cells[c].end());
      return without_repeats(std::move(all));
    };
    const auto cells_of = [&](const std::vector<unsigned int> &vertices) {
      std::vector<unsigned int> all;
      for (const unsigned int v : vertices)
        all.insert(
          all.end(), cells_at_vertex[v].begin(), cells_at_vertex[v].end());
      return without_repeats(std::move(all));
    };

    std::vector<unsigned int> suspects(mesh.cells.size());
    std::iota(suspects.begin(), suspects.end(), 0U);

    long budget =
      std::lround(effort * (spare_relaxations + mesh.vertices.size()));
    unsigned int n_polishes = 0;
    for (unsigned int sweep = 0; sweep < max_sweeps && budget > 0; ++sweep)
      {
        std::vector<unsigned int> uneven, inverted;
        for (const unsigned int cell : suspects)
          if (const double value = evenness(cell); value < goal)
            (value > 0 ? uneven : inverted).push_back(cell);

        for (unsigned int due = n_broad_sweeps; due <= sweep;
             due += sweeps_per_ring)
          inverted = cells_of(vertices_of(inverted));
        if (inverted.empty() && ++n_polishes > max_polishes)
          return;

        std::vector<unsigned int> active = inverted;
        if (inverted.empty() || sweep < n_broad_sweeps)
          active.insert(active.end(), uneven.begin(), uneven.end());

        const std::vector<unsigned int> vertices = vertices_of(active);
        relax(vertices);
        budget -= static_cast<long>(vertices.size());
        suspects = cells_of(vertices);
        suspects.insert(suspects.end(), uneven.begin(), uneven.end());
        suspects = without_repeats(std::move(suspects));
      }
  }

  template class Optimiser<2>;
  template class Optimiser<3>;
} // namespace comoving
