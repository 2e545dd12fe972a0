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

    /** For each batch of points, the gradient of each shape function. */
    template <int dim>
    std::vector<std::vector<Tensor<1, dim, SampleBatch>>>
    batched_gradients(const unsigned int             degree,
                      const std::vector<Point<dim>> &points)
    {
      constexpr unsigned int n_lanes = SampleBatch::size();
      std::vector<std::vector<Tensor<1, dim, SampleBatch>>> batches(
        points.size() / n_lanes);
      for (unsigned int q = 0; q < points.size(); ++q)
        {
          const auto gradients = lagrange_gradients(degree, points[q]);
          batches[q / n_lanes].resize(gradients.size());
          for (unsigned int i = 0; i < gradients.size(); ++i)
            for (int d = 0; d < dim; ++d)
              batches[q / n_lanes][i][d][q % n_lanes] =
                static_cast<float>(gradients[i][d]);
        }
      return batches;
    }

    /** Appends the points, and repeats some of them to fill the last batch. */
    template <int dim>
    void
    append_batches(std::vector<Point<dim>>       &all,
                   const std::vector<Point<dim>> &points)
    {
      for (std::size_t i = 0;
           i < points.size() || all.size() % SampleBatch::size() != 0;
           ++i)
        all.push_back(points[i % points.size()]);
    }

    template <int dim>
    constexpr unsigned int
      n_corner_batches = ((1U << dim) - 1) / SampleBatch::size() + 1;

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
    std::vector<Point<dim>>       points;
    append_batches(points, lobatto_points<dim>(1));
    append_batches(points,
                   lobatto_points<dim>(dim == 2   ? 6 :
                                       degree > 3 ? 4 :
                                                    3));

    const auto gradients = batched_gradients(degree, points);
    for (const auto &linear : batched_gradients(1, points))
      std::copy(linear.begin(), linear.end(), samples.emplace_back().begin());

    const MeshChart<dim>               chart(mesh, shapes);
    std::vector<Point<dim>>            bends(nodes.size());
    std::vector<Tensor<1, dim, Batch>> wide_bends(nodes.size());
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

        std::transform(
          bends.begin(), bends.end(), wide_bends.begin(), in_all_lanes<dim>);

        bend_jacobians[cell].resize(samples.size());
        for (unsigned int q = also_straight ? n_corner_batches<dim> : 0;
             q < samples.size();
             ++q)
          {
            Tensor<2, dim, Batch> sum;
            for (unsigned int i = 0; i < nodes.size(); ++i)
              for (int d = 0; d < dim; ++d)
                sum[d] += wide_bends[i][d] * gradients[q][i];
            bend_jacobians[cell][q] = sum;
          }
      }

    for (const BoundaryFace &face : mesh.boundary_faces)
      for (const unsigned int vertex : mesh.face_vertices(face.cell, face.face))
        is_on_boundary[vertex] = true;
  }

  template <int dim>
  double
  Untangler<dim>::extent(const unsigned int cell) const
  {
    double longest = std::numeric_limits<float>::min();
    for (const unsigned int vertex : mesh.cells[cell])
      longest = std::max(
        longest,
        mesh.vertices[vertex].distance(mesh.vertices[mesh.cells[cell][0]]));
    return longest;
  }

  template <int dim>
  template <typename Visit>
  void
  Untangler<dim>::visit_jacobians(const unsigned int cell,
                                  const double       length,
                                  const Visit       &visit) const
  {
    Gradients edges;
    for (unsigned int v = 1; v < mesh.n_corners; ++v)
      edges[v] = in_all_lanes<dim>((mesh.vertices[mesh.cells[cell][v]] -
                                    mesh.vertices[mesh.cells[cell][0]]) /
                                   length);

    const auto &bend  = bend_jacobians[cell];
    const Batch scale = static_cast<float>(1 / length);
    for (unsigned int q = 0;
         q < (bend.empty() ? n_corner_batches<dim> : bend.size());
         ++q)
      {
        Tensor<2, dim, Batch> jacobian;
        for (int d = 0; d < dim; ++d)
          {
            Tensor<1, dim, Batch> row;
            if (!bend.empty())
              row = scale * bend[q][d];
            for (unsigned int v = 1; v < mesh.n_corners; ++v)
              row += edges[v][d] * samples[q][v];
            jacobian[d] = row;
          }
        visit(q, jacobian);
      }
  }

  template <int dim>
  double
  Untangler<dim>::evenness(const unsigned int cell) const
  {
    // The floor keeps round-off in a collapsed cell from looking even.
    Batch least = std::numeric_limits<float>::max(), largest = 1e-10F;
    visit_jacobians(
      cell, extent(cell), [&](unsigned int, const auto &jacobian) {
        const Batch det = determinant(jacobian);
        least           = std::min(least, det);
        largest         = std::max(largest, std::abs(det));
      });
    for (unsigned int lane = 1; lane < Batch::size(); ++lane)
      {
        least[0]   = std::min(least[0], least[lane]);
        largest[0] = std::max(largest[0], largest[lane]);
      }
    return least[0] / largest[0];
  }

  template <int dim>
  void
  Untangler<dim>::relax(const unsigned int vertex)
  {
    const double    length = extent(cells_at_vertex[vertex].front());
    VertexStar<dim> star;
    star.samples.reserve(cells_at_vertex[vertex].size() * samples.size());
    Batch least = 0.F, volume = 0.F, size = 0.F, count = 0.F;
    for (const unsigned int cell : cells_at_vertex[vertex])
      {
        const auto &corners = mesh.cells[cell];
        const auto  v =
          std::find(corners.begin(), corners.end(), vertex) - corners.begin();
        visit_jacobians(
          cell, length, [&](const unsigned int q, const auto &jacobian) {
            const auto &sample =
              star.samples.emplace_back(jacobian, samples[q][v]);
            least = std::min(least, sample.weight * sample.det);
            volume += sample.weight * std::abs(sample.det);
            size += sample.weight * sample.size;
            count += sample.weight;
          });
      }
    for (unsigned int lane = 1; lane < Batch::size(); ++lane)
      least[0] = std::min(least[0], least[lane]);
    const double n_samples = sum_of_lanes(count);
    star.softness = static_cast<float>(0.01 * sum_of_lanes(volume) / n_samples -
                                       0.4 * least[0]);

    Tensor<1, dim> shift;
    double         step = 0.1 * std::sqrt(sum_of_lanes(size) / n_samples);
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
    mesh.vertices[vertex] += length * shift;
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
  Untangler<dim>::improve(const double goal, const double effort)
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
    long         budget = std::lround(effort * (15000. + mesh.vertices.size()));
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
