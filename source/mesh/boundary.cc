#include <comoving/base/parallel.h>
#include <comoving/mesh/boundary.h>
#include <comoving/mesh/wetting.h>
#include <comoving/numerics/angles.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/quadrature_lib.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace comoving
{
  namespace
  {
    template <int dim>
    std::vector<double>
    components_along(const std::vector<Tensor<1, dim>> &normals,
                     const std::vector<Tensor<1, dim>> &vectors)
    {
      std::vector<double> components(normals.size());
      for (unsigned int i = 0; i < normals.size(); ++i)
        components[i] = normals[i] * vectors[i];
      return components;
    }

    template <int dim>
    Tensor<2, dim - 1>
    inverse_metric(const std::array<Tensor<1, dim>, dim - 1> &tangents)
    {
      Tensor<2, dim - 1> metric;
      for (int a = 0; a < dim - 1; ++a)
        for (int b = 0; b < dim - 1; ++b)
          metric[a][b] = tangents[a] * tangents[b];
      return invert(metric);
    }
  } // namespace


  template <int dim>
  Boundary<dim>::Boundary(Surface<dim>   surface,
                          const MPI_Comm communicator,
                          const bool     is_revolved)
    : shape(std::move(surface))
    , communicator(communicator)
    , is_revolved(is_revolved)
  {
    AssertDimension(shape.face_nodes.size(),
                    shape.n_faces() * shape.nodes_per_face());
    Assert(std::all_of(shape.face_nodes.begin(),
                       shape.face_nodes.end(),
                       [&](const unsigned int i) { return i < n_nodes(); }),
           ExcMessage("A face has a node that does not exist."));

    // Enough points for the normals and the volume to be exact.
    const unsigned int    p = shape.degree;
    const QGauss<dim - 1> quadrature(
      std::max(p + 1, ((is_revolved ? dim + 1 : dim) * p + 1) / 2));
    unit_weights = quadrature.get_weights();
    for (const Point<dim - 1> &point : quadrature.get_points())
      {
        double values[2][max_degree + 1] = {{}, {1}};
        double slopes[2][max_degree + 1];
        for (int d = 0; d < dim - 1; ++d)
          LagrangeBasis::of_degree(p).evaluate(point[d], values[d], slopes[d]);
        for (unsigned int node = 0; node < shape.nodes_per_face(); ++node)
          {
            const unsigned int i = node % (p + 1);
            const unsigned int j = node / (p + 1);
            unit_values.push_back(values[0][i] * values[1][j]);
            unit_gradients.emplace_back();
            unit_gradients.back()[0] = slopes[0][i] * values[1][j];
            if constexpr (dim == 3)
              unit_gradients.back()[1] = values[0][i] * slopes[1][j];
          }
      }
    move_to(shape.nodes);
  }

  template <int dim>
  std::array<Tensor<1, dim>, dim - 1>
  Boundary<dim>::tangents(const unsigned int face, const unsigned int q) const
  {
    const auto                          nodes = shape.face(face);
    std::array<Tensor<1, dim>, dim - 1> result{};
    for (unsigned int i = 1; i < nodes.size(); ++i)
      for (int d = 0; d < dim - 1; ++d)
        result[d] += unit_gradients[q * nodes.size() + i][d] *
                     (shape.nodes[nodes[i]] - shape.nodes[nodes[0]]);
    return result;
  }

  template <int dim>
  void
  Boundary<dim>::move_to(std::vector<Point<dim>> new_nodes)
  {
    AssertDimension(new_nodes.size(), n_nodes());
    shape.nodes          = std::move(new_nodes);
    const unsigned int n = shape.nodes_per_face();
    points.clear();
    stiffness.clear();
    node_weights.assign(n_nodes(), 0);
    node_normals.assign(n_nodes(), {});
    mass.assign(std::size_t(shape.n_faces()) * n * n, 0);
    total_measure = 0;
    std::vector<double> plane_weights(n_nodes());

    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      for (unsigned int q = 0; q < unit_weights.size(); ++q)
        {
          const unsigned int *nodes  = shape.face(f).data();
          const double       *values = shape_values(q).data();
          SurfacePoint<dim>   point{{}, tangents(f, q)};
          for (unsigned int i = 0; i < n; ++i)
            point.position += values[i] * shape.nodes[nodes[i]];

          const Tensor<1, dim> area = unit_weights[q] * point.area_vector();
          const double         plane_weight = area.norm();
          const double weight = circumference(point.position) * plane_weight;
          points.push_back(
            {point.position, area / plane_weight, weight, shape.groups[f]});
          total_measure += weight;

          double *row = &mass[std::size_t(f) * n * n];
          for (unsigned int i = 0; i < n; ++i, row += n)
            {
              node_weights[nodes[i]] += values[i] * weight;
              node_normals[nodes[i]] += values[i] * area;
              plane_weights[nodes[i]] += values[i] * plane_weight;
              for (unsigned int j = 0; j < n; ++j)
                row[j] += weight * values[i] * values[j];
            }
        }

    for (unsigned int i = 0; i < n_nodes(); ++i)
      node_normals[i] /= plane_weights[i];
    volume = n_nodes() > 0 ? volume_from(shape.nodes[0]) : 0;
  }

  template <int dim>
  double
  Boundary<dim>::volume_from(Point<dim>                       apex,
                             const std::vector<unsigned int> &phases) const
  {
    if (is_revolved)
      apex[0] = 0;
    double sum = 0;
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      if (phases.empty() || phases[f] == 0)
        for (const BoundaryPoint<dim> &point : quadrature_points(f))
          sum += point.weight * ((point.position - apex) * point.normal);
    return sum / (is_revolved ? dim + 1 : dim);
  }

  template <int dim>
  void
  Boundary<dim>::close_with(const Boundary                  &wall,
                            const std::vector<unsigned int> &phases)
  {
    volume =
      volume_from(shape.nodes[0]) + wall.volume_from(shape.nodes[0], phases);
  }

  template <int dim>
  const std::vector<unsigned int> &
  Boundary<dim>::pinned_nodes() const
  {
    static const std::vector<unsigned int> none;
    return wetting ? wetting->walls.pinned : none;
  }

  template <int dim>
  std::map<unsigned int, double>
  Boundary<dim>::contact_stiffness() const
  {
    return wetting ? wetting->stiffness(*this) :
                     std::map<unsigned int, double>();
  }

  template <int dim>
  void
  Boundary<dim>::compute_stiffness() const
  {
    const unsigned int n = shape.nodes_per_face();
    stiffness.assign(mass.size(), 0);
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      for (unsigned int q = 0; q < unit_weights.size(); ++q)
        {
          const Tensor<2, dim - 1> coefficient =
            quadrature_points(f)[q].weight *
            inverse_metric<dim>(tangents(f, q));

          const Tensor<1, dim - 1> *gradients = &unit_gradients[q * n];
          double                   *row = &stiffness[std::size_t(f) * n * n];
          for (unsigned int i = 0; i < n; ++i, row += n)
            {
              const Tensor<1, dim - 1> flux = coefficient * gradients[i];
              for (unsigned int j = 0; j < n; ++j)
                row[j] += flux * gradients[j];
            }
        }
  }

  template <int dim>
  std::vector<unsigned int>
  Boundary<dim>::corners() const
  {
    // Curved faces meet at a small share of the angle by which they turn, and
    // straight ones at all that the default mesh lets an edge turn.
    constexpr double degrees_if_curved = 3, degrees_if_straight = 35;
    const double     least_kink =
      degrees(shape.degree == 1 ? degrees_if_straight : degrees_if_curved);
    std::vector<double> own_kinks(n_nodes(), least_kink);
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      {
        const auto   along = quadrature_points(f);
        const double turn =
          (along[0].normal - along[along.size() - 1].normal).norm();
        for (const unsigned int i : shape.face(f))
          own_kinks[i] = std::max(own_kinks[i], turn / 2);
      }

    // A bend shortens the mean normal too, but no face's own one differs from
    // it.
    const auto            &unit_points = lobatto_points<dim - 1>(shape.degree);
    std::set<unsigned int> nodes;
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      for (unsigned int k = 0; k < shape.nodes_per_face(); ++k)
        {
          const unsigned int i            = shape.face(f)[k];
          const double       length       = node_normals[i].norm();
          const double       least_cosine = std::cos(own_kinks[i] / 2);
          if (length >= least_cosine)
            continue;

          const Tensor<1, dim> own =
            shape.evaluate(f, unit_points[k]).area_vector();
          if (own * node_normals[i] < least_cosine * own.norm() * length)
            nodes.insert(i);
        }
    return {nodes.begin(), nodes.end()};
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  Boundary<dim>::area_gradient() const
  {
    std::vector<Tensor<1, dim>> load(n_nodes());
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      {
        const double *entry = face_stiffness(f).data();
        for (const unsigned int i : shape.face(f))
          for (const unsigned int j : shape.face(f))
            load[i] += *entry++ * (shape.nodes[j] - shape.nodes[i]);

        for (unsigned int q = 0; q < unit_weights.size() && is_revolved; ++q)
          for (unsigned int k = 0; k < shape.nodes_per_face(); ++k)
            load[shape.face(f)[k]][0] += shape_values(q)[k] *
                                         quadrature_points(f)[q].weight /
                                         quadrature_points(f)[q].position[0];
      }
    return load;
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  Boundary<dim>::curvature_vector_load() const
  {
    std::vector<Tensor<1, dim>> load = area_gradient();
    if (wetting)
      wetting->apply(*this, load);
    return load;
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::bending_load() const
  {
    std::vector<double> load = components_along(node_normals, area_gradient());
    if (wetting)
      wetting->extrapolate(*this, wetting->contact_nodes(), load);
    return load;
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::curvature_load() const
  {
    return components_along(node_normals, curvature_vector_load());
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::integrate(
    const std::function<double(const BoundaryPoint<dim> &)> &function) const
  {
    Assert(function, ExcMessage("The function is empty."));
    std::vector<double> load(n_nodes());
    collectively(communicator, [&] {
      const unsigned int n_ranks =
        Utilities::MPI::n_mpi_processes(communicator);
      for (unsigned int f = Utilities::MPI::this_mpi_process(communicator);
           f < shape.n_faces();
           f += n_ranks)
        for (unsigned int q = 0; q < unit_weights.size(); ++q)
          {
            const BoundaryPoint<dim> &point = quadrature_points(f)[q];
            const double  integrand         = point.weight * function(point);
            const double *value             = shape_values(q).data();
            for (const unsigned int i : shape.face(f))
              load[i] += integrand * *value++;
          }
    });
    sum_in_place(communicator, load.data(), load.size());
    return load;
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::apply_mass(const std::vector<double> &values) const
  {
    AssertDimension(values.size(), n_nodes());
    std::vector<double> load(n_nodes());
    const double       *entry = mass.data();
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      for (const unsigned int i : shape.face(f))
        {
          double sum = 0;
          for (const unsigned int j : shape.face(f))
            sum += *entry++ * values[j];
          load[i] += sum;
        }
    return load;
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::function_of(const std::vector<double> &load) const
  {
    return solve_mass(load, {});
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::speeds_of(const std::vector<double> &load) const
  {
    return solve_mass(load, pinned_nodes());
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::nodal_values(std::vector<double> load) const
  {
    AssertDimension(load.size(), n_nodes());
    if (is_revolved)
      return function_of(load);
    for (unsigned int i = 0; i < n_nodes(); ++i)
      load[i] /= node_weights[i];
    return load;
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::solve_mass(const std::vector<double>       &load,
                            const std::vector<unsigned int> &held) const
  {
    AssertDimension(load.size(), n_nodes());
    std::vector<double> inverse(n_nodes());
    const unsigned int  n = shape.nodes_per_face();
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      for (unsigned int k = 0; k < n; ++k)
        inverse[shape.face(f)[k]] += face_mass(f)[k * (n + 1)];
    for (double &entry : inverse)
      entry = 1 / entry;
    for (const unsigned int i : held)
      inverse[i] = 0;


    // Conjugate gradients. On Gauss-Lobatto nodes the diagonal is so good a
    // preconditioner that some twenty iterations reach round-off.
    constexpr unsigned int max_iterations    = 200;
    constexpr double       squared_round_off = 1e-28;

    std::vector<double> values(n_nodes());
    std::vector<double> direction(n_nodes());
    std::vector<double> residual    = load;
    double              first_error = 0;
    double              last_error  = 1;
    for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
      {
        double error = 0;
        for (unsigned int i = 0; i < n_nodes(); ++i)
          error += residual[i] * residual[i] * inverse[i];
        first_error = std::max(first_error, error);
        if (!(error > squared_round_off * first_error))
          break;

        for (unsigned int i = 0; i < n_nodes(); ++i)
          direction[i] =
            residual[i] * inverse[i] + error / last_error * direction[i];
        const std::vector<double> change = apply_mass(direction);
        const double              length =
          error / std::inner_product(
                    change.begin(), change.end(), direction.begin(), 0.);
        for (unsigned int i = 0; i < n_nodes(); ++i)
          {
            values[i] += length * direction[i];
            residual[i] -= length * change[i];
          }
        last_error = error;
      }
    return values;
  }

  template <int dim>
  double
  Boundary<dim>::norm_of(const std::vector<double> &load) const
  {
    const std::vector<double> values = function_of(load);
    return std::sqrt(
      std::inner_product(load.begin(), load.end(), values.begin(), 0.));
  }

  template <int dim>
  double
  Boundary<dim>::maximum_of(const std::vector<double> &load) const
  {
    double maximum = 0;
    for (const double value : nodal_values(load))
      maximum = std::max(maximum, std::abs(value));
    return maximum;
  }

  template <int dim>
  ArrayView<const double>
  Boundary<dim>::face_mass(const unsigned int face) const
  {
    AssertIndexRange(face, shape.n_faces());
    const std::size_t size = shape.nodes_per_face() * shape.nodes_per_face();
    return {&mass[face * size], size};
  }

  template <int dim>
  ArrayView<const double>
  Boundary<dim>::face_stiffness(const unsigned int face) const
  {
    AssertIndexRange(face, shape.n_faces());
    if (stiffness.empty())
      compute_stiffness();
    const std::size_t size = shape.nodes_per_face() * shape.nodes_per_face();
    return {&stiffness[face * size], size};
  }

  template <int dim>
  ArrayView<const BoundaryPoint<dim>>
  Boundary<dim>::quadrature_points(const unsigned int face) const
  {
    AssertIndexRange(face, shape.n_faces());
    return {&points[face * unit_weights.size()], unit_weights.size()};
  }

  template <int dim>
  ArrayView<const double>
  Boundary<dim>::shape_values(const unsigned int q) const
  {
    AssertIndexRange(q, unit_weights.size());
    return {&unit_values[q * shape.nodes_per_face()], shape.nodes_per_face()};
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  Boundary<dim>::shape_gradients(const unsigned int face,
                                 const unsigned int q) const
  {
    const auto                  directions = tangents(face, q);
    const Tensor<2, dim - 1>    inverse    = inverse_metric<dim>(directions);
    std::vector<Tensor<1, dim>> gradients(shape.nodes_per_face());
    for (unsigned int i = 0; i < gradients.size(); ++i)
      for (int a = 0; a < dim - 1; ++a)
        gradients[i] +=
          inverse[a] * unit_gradients[q * gradients.size() + i] * directions[a];
    return gradients;
  }

  template class Boundary<2>;
  template class Boundary<3>;
} // namespace comoving
