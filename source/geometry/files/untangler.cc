#include <comoving/geometry/files/untangler.h>
#include <comoving/geometry/lagrange_basis.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace comoving
{
  namespace
  {
    /** The gradients of the shape functions of Q_p, in lexicographic order. */
    template <int dim>
    std::vector<Tensor<1, dim>>
    lagrange_gradients(const unsigned int degree, const Point<dim> &point)
    {
      double values[dim][max_degree + 1], slopes[dim][max_degree + 1];
      for (int d = 0; d < dim; ++d)
        LagrangeBasis::of_degree(degree).evaluate(
          point[d], values[d], slopes[d]);

      const unsigned int          n = degree + 1;
      std::vector<Tensor<1, dim>> gradients(n * n * (dim == 3 ? n : 1));
      for (unsigned int i = 0; i < gradients.size(); ++i)
        for (int d = 0; d < dim; ++d)
          {
            gradients[i][d] = 1;
            for (unsigned int e = 0, rest = i; e < dim; ++e, rest /= n)
              gradients[i][d] *= (int(e) == d ? slopes : values)[e][rest % n];
          }
      return gradients;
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
        Sample(const Tensor<2, dim> &jacobian, const Tensor<1, dim> &g)
          : det(determinant(jacobian))
          , size(jacobian.norm_square())
          , size_curvature(g.norm_square())
          , size_slope(2 * (jacobian * g))
        {
          for (int d = 0; d < dim; ++d)
            {
              Tensor<2, dim> varied = jacobian;
              varied[d]             = g;
              det_slope[d]          = determinant(varied);
            }
        }

        double         det, size, size_curvature;
        Tensor<1, dim> size_slope, det_slope;
      };

      /** The sum of (|J|^dim / det J)^2, and its gradient if asked for. */
      double
      energy(const Tensor<1, dim> &shift,
             Tensor<1, dim>       *gradient = nullptr) const
      {
        double sum = 0;
        for (const Sample &sample : samples)
          {
            const double det  = sample.det + sample.det_slope * shift;
            const double size = sample.size + sample.size_slope * shift +
                                sample.size_curvature * shift.norm_square();
            const double root = std::sqrt(det * det + softness * softness);
            const double term = size * size * (dim == 3 ? size : 1) /
                                ((det + root) * (det + root));
            sum += term;
            if (gradient != nullptr)
              *gradient +=
                term * dim / size *
                  (sample.size_slope + 2 * sample.size_curvature * shift) -
                term * 2 / root * sample.det_slope;
          }
        return sum;
      }

      std::vector<Sample> samples;

      /** The determinant below which the barrier at zero is smoothed out. */
      double softness = 0;
    };
  } // namespace

  template <int dim>
  Untangler<dim>::Untangler(CurvedMesh<dim>           &mesh,
                            const BoundaryShapes<dim> &shapes,
                            const bool                 also_straight)
    : mesh(mesh)
    , bend_jacobians(mesh.cells.size())
    , cells_at_vertex(mesh.vertices.size())
    , is_on_boundary(mesh.vertices.size())
  {
    // A Shape bends even first-order elements.
    const unsigned int            degree = mesh.degree > 1 ? mesh.degree :
                                           dim == 2        ? 4 :
                                                             3;
    const std::vector<Point<dim>> nodes  = lobatto_points<dim>(degree);
    std::vector<Point<dim>>       points = lobatto_points<dim>(1);
    for (const Point<dim> &point : lobatto_points<dim>(dim == 2   ? 6 :
                                                       degree > 3 ? 4 :
                                                                    3))
      points.push_back(point);

    std::vector<std::vector<Tensor<1, dim>>> gradients;
    for (const Point<dim> &point : points)
      {
        gradients.push_back(lagrange_gradients(degree, point));
        const auto linear = lagrange_gradients(1, point);
        std::copy(linear.begin(), linear.end(), samples.emplace_back().begin());
      }

    const MeshChart<dim>    chart(mesh, shapes);
    std::vector<Point<dim>> bends(nodes.size());
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      {
        for (const unsigned int vertex : mesh.cells[cell])
          cells_at_vertex[vertex].push_back(cell);
        if (chart.is_straight(cell))
          continue;

        chart(cell, make_array_view(nodes), make_array_view(bends));
        for (unsigned int i = 0; i < nodes.size(); ++i)
          for (unsigned int v = 0; v < mesh.n_corners; ++v)
            bends[i] -=
              corner_weight(v, nodes[i]) * mesh.vertices[mesh.cells[cell][v]];

        bend_jacobians[cell].resize(samples.size());
        for (unsigned int q = also_straight ? mesh.n_corners : 0;
             q < samples.size();
             ++q)
          {
            Tensor<2, dim> sum;
            for (unsigned int i = 0; i < nodes.size(); ++i)
              sum += outer_product(bends[i], gradients[q][i]);
            bend_jacobians[cell][q] = sum;
          }
      }

    for (const BoundaryFace &face : mesh.boundary_faces)
      for (const unsigned int vertex : mesh.face_vertices(face.cell, face.face))
        is_on_boundary[vertex] = true;
  }

  template <int dim>
  std::vector<Tensor<2, dim>>
  Untangler<dim>::jacobians(const unsigned int cell) const
  {
    std::vector<Tensor<2, dim>> result(bend_jacobians[cell].begin(),
                                       bend_jacobians[cell].end());
    if (result.empty())
      result.resize(mesh.n_corners);
    for (unsigned int v = 1; v < mesh.n_corners; ++v)
      {
        const Tensor<1, dim> edge = mesh.vertices[mesh.cells[cell][v]] -
                                    mesh.vertices[mesh.cells[cell][0]];
        for (unsigned int q = 0; q < result.size(); ++q)
          result[q] += outer_product(edge, samples[q][v]);
      }
    return result;
  }

  template <int dim>
  double
  Untangler<dim>::evenness(const unsigned int cell) const
  {
    // The floor keeps round-off in a collapsed cell from looking even.
    double least   = std::numeric_limits<double>::max();
    double largest = std::numeric_limits<double>::min();
    for (const Tensor<2, dim> &jacobian : jacobians(cell))
      {
        const double det = determinant(jacobian), size = jacobian.norm();
        least   = std::min(least, det);
        largest = std::max({largest,
                            std::abs(det),
                            1e-10 * size * size * (dim == 3 ? size : 1)});
      }
    return least / largest;
  }

  template <int dim>
  void
  Untangler<dim>::relax(const unsigned int vertex)
  {
    VertexStar<dim> star;
    double          least = 0, volume = 0, size = 0;
    for (const unsigned int cell : cells_at_vertex[vertex])
      {
        const auto &corners = mesh.cells[cell];
        const auto  v =
          std::find(corners.begin(), corners.end(), vertex) - corners.begin();
        const std::vector<Tensor<2, dim>> values = jacobians(cell);
        for (unsigned int q = 0; q < values.size(); ++q)
          if (samples[q][v].norm_square() > 0)
            {
              const auto &sample =
                star.samples.emplace_back(values[q], samples[q][v]);
              least = std::min(least, sample.det);
              volume += std::abs(sample.det);
              size += sample.size;
            }
      }
    star.softness = 0.01 * volume / star.samples.size() - 0.4 * least;

    Tensor<1, dim> shift;
    double         step = 0.1 * std::sqrt(size / star.samples.size());
    for (unsigned int iteration = 0; iteration < 3; ++iteration)
      {
        Tensor<1, dim> gradient;
        const double   energy = star.energy(shift, &gradient);
        for (unsigned int halving = 0; halving < 8 && gradient.norm() > 0;
             ++halving, step /= 2)
          if (const auto trial = shift - step / gradient.norm() * gradient;
              star.energy(trial) < energy)
            {
              shift = trial;
              break;
            }
      }
    mesh.vertices[vertex] += shift;
  }

  template <int dim>
  void
  Untangler<dim>::relax(const std::vector<unsigned int> &vertices)
  {
    for (const unsigned int vertex : vertices)
      if (!is_on_boundary[vertex])
        relax(vertex);
  }

  template <int dim>
  void
  Untangler<dim>::improve(const double goal)
  {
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

    // The budget keeps a hopeless mesh from delaying its refusal.
    long         budget     = 15000 + static_cast<long>(mesh.vertices.size());
    unsigned int n_polishes = 0;
    for (unsigned int sweep = 0; sweep < 80 && budget > 0; ++sweep)
      {
        std::vector<unsigned int> uneven, inverted;
        for (const unsigned int cell : suspects)
          if (const double value = evenness(cell); value < goal)
            (value > 0 ? uneven : inverted).push_back(cell);

        // A cell that stays inverted needs its neighbours to make room.
        for (unsigned int ring = 0; ring < (sweep + 27) / 30; ++ring)
          inverted = cells_of(vertices_of(inverted));

        // A strongly curved cell may never reach the goal.
        if (inverted.empty() && ++n_polishes > 15)
          return;
        std::vector<unsigned int> active = inverted;
        if (inverted.empty() || sweep < 3)
          active.insert(active.end(), uneven.begin(), uneven.end());

        const std::vector<unsigned int> vertices = vertices_of(active);
        relax(vertices);
        budget -= static_cast<long>(vertices.size());
        suspects = cells_of(vertices);
        suspects.insert(suspects.end(), uneven.begin(), uneven.end());
        suspects = without_repeats(std::move(suspects));
      }
  }

  template class Untangler<2>;
  template class Untangler<3>;
} // namespace comoving
