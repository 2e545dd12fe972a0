#include <comoving/geometry/cells/optimiser.h>
#include <comoving/geometry/numerics/unit_cell.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#define KNOB(n, v)                                                             \
  ([] {                                                                        \
    static const double x = getenv(n) ? atof(getenv(n)) : v;                   \
    return x;                                                                  \
  }())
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
    const unsigned int bend_degree = mesh.degree > 1 ? mesh.degree : 6 - dim;
    // As many as find the folds of such bends, at a bearable cost in 3D.
    const unsigned int n_intervals = task == Task::smooth ? KNOB("NI", 2) :
                                     dim == 2             ? 6 :
                                     bend_degree > 3      ? 4 :
                                                            3;

    const std::vector<Point<dim>> &nodes = lobatto_points<dim>(bend_degree);
    std::vector<Point<dim>>        points;
    append_batches(points, lobatto_points<dim>(1));
    append_batches(points, lobatto_points<dim>(n_intervals));
    const auto gradients = batched_gradients(bend_degree, points);
    for (const auto &linear : batched_gradients(1, points))
      std::copy(linear.begin(), linear.end(), samples.emplace_back().begin());

    const MeshChart<dim>               chart(mesh, shapes);
    std::vector<Point<dim>>            points_of_cell(nodes.size());
    std::vector<Tensor<1, dim, Batch>> bends(nodes.size());
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      {
        for (const unsigned int vertex : mesh.cells[cell])
          cells_at_vertex[vertex].push_back(cell);
        if (chart.is_straight(cell))
          continue;

        chart(cell, nodes, points_of_cell);
        for (unsigned int i = 0; i < nodes.size(); ++i)
          bends[i] = in_all_lanes<dim>(points_of_cell[i] -
                                       mesh.straight_position(cell, nodes[i]));

        bend_jacobians[cell].resize(samples.size());
        for (unsigned int q = degree == 1 ? n_corner_batches<dim> : 0;
             q < samples.size();
             ++q)
          {
            Tensor<2, dim, Batch> sum;
            for (unsigned int i = 0; i < nodes.size(); ++i)
              for (int d = 0; d < dim; ++d)
                sum[d] += bends[i][d] * gradients[q][i];
            bend_jacobians[cell][q] = sum;
          }
      }

    for (const BoundaryFace &face : mesh.boundary_faces)
      for (const unsigned int vertex : mesh.face_vertices(face))
        is_on_boundary[vertex] = true;
  }

  template <int dim>
  double
  Optimiser<dim>::extent(const unsigned int cell) const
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
  Optimiser<dim>::visit_jacobians(const unsigned int cell,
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
  Optimiser<dim>::evenness(const unsigned int cell) const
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
  double
  Optimiser<dim>::relax(const unsigned int vertex)
  {
    // Escobar's barrier is softened a little, and by most of any inversion.
    constexpr double softness_per_volume = 0.01, softness_per_inversion = 0.4;
    // In sizes of the cells. Other vertices move too, so a rough descent will
    // do.
    constexpr double   first_step   = 0.1;
    const unsigned int n_descents   = task == Task::smooth ? KNOB("ND", 3) : 3,
                       max_halvings = 8;
    // The worst corners then outweigh the rest, as they do in a mesh's quality.
    const unsigned int smoothing_power = KNOB("PW", 3);

    Assert(!is_on_boundary[vertex], ExcMessage("The boundary must stay."));
    const double    length = extent(cells_at_vertex[vertex].front());
    VertexStar<dim> star;
    star.power = task == Task::smooth ? smoothing_power : 1;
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
    star.softness          = static_cast<float>(softness_per_volume *
                                         sum_of_lanes(volume) / n_samples -
                                       softness_per_inversion * least[0]);

    Tensor<1, dim> shift;
    double step       = first_step * std::sqrt(sum_of_lanes(size) / n_samples),
           share_left = 1;
    for (unsigned int descent = 0; descent < n_descents; ++descent)
      {
        Tensor<1, dim> gradient;
        const double   energy = star.energy(shift, &gradient);
        for (unsigned int halving = 0;
             halving < max_halvings && gradient.norm() > 0;
             ++halving, step /= 2)
          {
            const auto trial = shift - step / gradient.norm() * gradient;
            if (const double lower = star.energy(trial); lower < energy)
              {
                shift = trial;
                share_left *= lower / energy;
                break;
              }
          }
      }
    mesh.vertices[vertex] += length * shift;
    return 1 - share_left;
  }

  template <int dim>
  void
  Optimiser<dim>::smooth()
  {
    // Later sweeps and smaller gains no longer show in the worst cell.
    const unsigned int max_sweeps = KNOB("SW", 20);
    const double       least_gain = KNOB("LG", 0.005);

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
