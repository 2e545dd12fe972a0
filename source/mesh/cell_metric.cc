#include <comoving/base/parallel.h>
#include <comoving/mesh/cell_metric.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/stiffening.h>

#include <limits>

namespace comoving
{
  namespace
  {
    /** The adjugate @f$\det(J) J^{-1}@f$. */
    template <int dim>
    void
    adjugate_of(const Lanes (&j)[dim][dim], Lanes (&adjugate)[dim][dim])
    {
      if constexpr (dim == 2)
        {
          adjugate[0][0] = j[1][1];
          adjugate[0][1] = -1. * j[0][1];
          adjugate[1][0] = -1. * j[1][0];
          adjugate[1][1] = j[0][0];
        }
      else
#pragma GCC unroll 9
        for (int entry = 0; entry < 9; ++entry)
          {
            const int a = entry / 3;
            const int c = entry % 3;
            adjugate[a][c] =
              j[(c + 1) % 3][(a + 1) % 3] * j[(c + 2) % 3][(a + 2) % 3] -
              j[(c + 1) % 3][(a + 2) % 3] * j[(c + 2) % 3][(a + 1) % 3];
          }
    }

    template <int dim>
    Lanes
    dot(const Lanes (&a)[dim], const Lanes (&b)[dim])
    {
      if constexpr (dim == 2)
        return a[0] * b[0] + a[1] * b[1];
      else
        return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    }

    /** Fills the metric at one Gauss point, and returns CellMetric::qualities.
     */
    template <int dim>
    Lanes
    metric_at(const Lanes (&jacobian)[dim][dim],
              const double weight,
              Lanes       *coefficients,
              Lanes       &volume)
    {
      Lanes adjugate[dim][dim];
      adjugate_of<dim>(jacobian, adjugate);
      Lanes determinant = {};
      Lanes squares     = {};
#pragma GCC unroll 3
      for (int c = 0; c < dim; ++c)
        {
          determinant += adjugate[0][c] * jacobian[c][0];
          squares += dot<dim>(jacobian[c], jacobian[c]);
        }
      volume = weight * determinant;

      const Lanes scale = weight * inverse(determinant);
#pragma GCC unroll 3
      for (int a = 0; a < dim; ++a)
        coefficients[a] = scale * dot<dim>(adjugate[a], adjugate[a]);
      coefficients[dim] = scale * dot<dim>(adjugate[0], adjugate[1]);
      if constexpr (dim == 2)
        return 2. * determinant * inverse(squares);
      else
        {
          coefficients[4] = scale * dot<dim>(adjugate[0], adjugate[2]);
          coefficients[5] = scale * dot<dim>(adjugate[1], adjugate[2]);
          // Keeps the sign of the determinant in its square.
          const Lanes minus_magnitude = smaller(determinant, -1. * determinant);
          return -27. * determinant * minus_magnitude *
                 inverse(squares * squares * squares);
        }
    }

    template <int dim, int n>
    COMOVING_VECTORIZED void
    compute_metric(const TensorProduct<dim, n>,
                   const NodalSpace<dim> &space,
                   const ShapeMatrices   &shape,
                   const double          *positions,
                   Lanes                 *coefficients,
                   Lanes                 *volumes,
                   Lanes                 *qualities)
    {
      using Cell = TensorProduct<dim, n>;
      double weights[Cell::size];
      for (int q = 0; q < Cell::size; ++q)
        weights[q] = shape.weights[q % n] * shape.weights[q / n % n] *
                     (dim == 3 ? shape.weights[q / n / n] : 1);

      for (unsigned int batch = 0; batch < space.n_batches(); ++batch)
        {
          Lanes gradients[dim][dim][Cell::size];
          for (int c = 0; c < dim; ++c)
            {
              Lanes nodal[Cell::size];
              Cell::gather(
                space.nodes_of(batch * n_lanes), positions + c, dim, nodal);
              // A small cell far from the origin would lose digits.
              for (int i = Cell::size - 1; i >= 0; --i)
                nodal[i] = nodal[i] - nodal[0];
              Cell::gradients(shape, nodal, gradients[c]);
            }

          for (int q = 0; q < Cell::size; ++q)
            {
              Lanes jacobian[dim][dim];
#pragma GCC unroll 9
              for (int entry = 0; entry < dim * dim; ++entry)
                jacobian[entry / dim][entry % dim] =
                  gradients[entry / dim][entry % dim][q];
              const Lanes quality =
                metric_at<dim>(jacobian, weights[q], coefficients, *volumes++);
              coefficients += CellMetric<dim>::n_entries;
              qualities[batch] =
                q == 0 ? quality : smaller(quality, qualities[batch]);
            }
        }
    }
  } // namespace

  template <int dim>
  CellMetric<dim>::CellMetric(const NodalSpace<dim> &space,
                              const bool             is_revolved)
    : shape(space.degree)
    , coefficients(std::size_t(space.n_batches()) * space.nodes_per_cell *
                   n_entries)
    , volumes(std::size_t(space.n_batches()) * space.nodes_per_cell)
    , stiffening(stiffening_of(space.forest))
    , space(space)
    , is_revolved(is_revolved)
    , qualities(space.n_batches())
  {
    if (space.families)
      edge_matrix.emplace(*space.families);
  }

  template <int dim>
  void
  CellMetric<dim>::update(const NodalVector &positions)
  {
    AssertDimension(positions.size(), dim * space.dof_handler.n_dofs());
    with_tensor_product<dim>(space.degree, [&](const auto cell) {
      compute_metric(cell,
                     space,
                     shape,
                     positions.begin(),
                     coefficients.data(),
                     volumes.data(),
                     qualities.data());
    });

    // The copies of the last cell must add nothing to any integral.
    for (unsigned int lane = space.n_cells() % n_lanes; lane % n_lanes != 0;
         ++lane)
      {
        for (unsigned int i = 1; i <= space.nodes_per_cell; ++i)
          volumes[volumes.size() - i].lane[lane] = 0;
        for (unsigned int i = 1; i <= space.nodes_per_cell * n_entries; ++i)
          coefficients[coefficients.size() - i].lane[lane] = 0;
      }
    if (edge_matrix)
      edge_matrix->assemble(coefficients);
    if (is_revolved)
      revolve(positions);
  }

  template <int dim>
  void
  CellMetric<dim>::revolve(const NodalVector &positions)
  {
    revolved_coefficients.resize(coefficients.size());
    std::vector<Lanes> radii(space.nodes_per_cell);
    std::size_t        point = 0;
    for (unsigned int batch = 0; batch < space.n_batches(); ++batch)
      {
        interpolate(positions.begin(), dim, batch, radii.data());
        for (const Lanes &radius : radii)
          {
            const Lanes circumference = 2 * numbers::PI * radius;
            volumes[point]            = circumference * volumes[point];
            for (std::size_t k = point * n_entries; k < (point + 1) * n_entries;
                 ++k)
              revolved_coefficients[k] = circumference * coefficients[k];
            ++point;
          }
      }
  }

  template <int dim>
  double
  CellMetric<dim>::quality(const unsigned int cell) const
  {
    AssertIndexRange(cell, space.n_cells());
    const double stored = qualities[cell / n_lanes].lane[cell % n_lanes];
    if (!(stored > 0))
      return 0;
    return dim == 2 ? stored : std::cbrt(stored);
  }

  template <int dim>
  unsigned int
  CellMetric<dim>::worst_cell() const
  {
    Assert(space.n_cells() > 0, ExcEmptyObject());
    unsigned int worst = 0;
    double       least = std::numeric_limits<double>::infinity();
    for (unsigned int cell = 0; cell < space.n_cells(); ++cell)
      {
        const double stored = qualities[cell / n_lanes].lane[cell % n_lanes];
        if (std::isnan(stored))
          return cell;
        if (stored < least)
          {
            least = stored;
            worst = cell;
          }
      }
    return worst;
  }

  template <int dim>
  void
  CellMetric<dim>::interpolate(const double      *field,
                               const unsigned int stride,
                               const unsigned int batch,
                               Lanes             *values) const
  {
    with_tensor_product<dim>(space.degree, [&](const auto cell) {
      cell.gather(space.nodes_of(batch * n_lanes), field, stride, values);
      cell.along_all(shape.values, values);
    });
  }

  template <int dim>
  void
  CellMetric<dim>::differentiate(const NodalVector &positions,
                                 const NodalVector &field,
                                 const unsigned int batch,
                                 Lanes             *gradient) const
  {
    // Along the unit cell's axes: the position's components, and then the
    // field.
    const unsigned int n = space.nodes_per_cell;
    std::vector<Lanes> values(n), slopes(std::size_t(dim + 1) * dim * n);
    for (int c = 0; c <= dim; ++c)
      {
        interpolate(c < dim ? positions.begin() + c : field.begin(),
                    c < dim ? dim : 1,
                    batch,
                    values.data());
        with_tensor_product<dim>(space.degree, [&](const auto cell) {
          const MirroredMatrix<-1> &matrix = shape.derivatives;
          cell.template along<0>(matrix, values.data(), &slopes[c * dim * n]);
          cell.template along<1>(
            matrix, values.data(), &slopes[(c * dim + 1) * n]);
          if constexpr (dim == 3)
            cell.template along<2>(
              matrix, values.data(), &slopes[(c * dim + 2) * n]);
        });
      }

    for (unsigned int q = 0; q < n; ++q)
      {
        Lanes jacobian[dim][dim], adjugate[dim][dim], determinant = {};
        for (int entry = 0; entry < dim * dim; ++entry)
          jacobian[entry / dim][entry % dim] = slopes[entry * n + q];
        adjugate_of<dim>(jacobian, adjugate);
        for (int c = 0; c < dim; ++c)
          determinant += adjugate[0][c] * jacobian[c][0];
        for (int c = 0; c < dim; ++c)
          {
            Lanes sum = {};
            for (int a = 0; a < dim; ++a)
              sum += adjugate[a][c] * slopes[(dim * dim + a) * n + q];
            gradient[c * n + q] = sum * inverse(determinant);
          }
      }
  }

  template <int dim>
  void
  CellMetric<dim>::evaluate(
    const NodalVector                                             &positions,
    const unsigned int                                             batch,
    const std::function<double(unsigned int, const Point<dim> &)> &f,
    Lanes                                                         *values) const
  {
    const unsigned int n = space.nodes_per_cell;
    std::vector<Lanes> coordinates(dim * n);
    for (int d = 0; d < dim; ++d)
      interpolate(positions.begin() + d, dim, batch, &coordinates[d * n]);
    for (unsigned int q = 0; q < n; ++q)
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        {
          Point<dim> point;
          for (int d = 0; d < dim; ++d)
            point[d] = coordinates[d * n + q].lane[lane];
          values[q].lane[lane] =
            f(std::min(batch * n_lanes + lane, space.n_cells() - 1), point);
        }
  }

  template <int dim>
  NodalVector
  CellMetric<dim>::integrate_batches(
    const std::function<void(unsigned int, Lanes *)> &fill) const
  {
    NodalVector        load = space.make_vector();
    std::vector<Lanes> values(space.nodes_per_cell);
    collectively(space.communicator, [&] {
      for (unsigned int batch = 0; batch < space.n_batches(); ++batch)
        {
          fill(batch, values.data());
          for (unsigned int q = 0; q < values.size(); ++q)
            values[q] = values[q] * volumes[batch * values.size() + q];
          with_tensor_product<dim>(space.degree, [&](const auto cell) {
            cell.along_all(shape.values_transposed, values.data());
            cell.scatter(
              space.nodes_of(batch * n_lanes), values.data(), 1, load.begin());
          });
        }
    });
    load.compress(VectorOperation::add);
    return load;
  }

  template <int dim>
  NodalVector
  CellMetric<dim>::integrate(const double constant) const
  {
    return integrate_batches([&](unsigned int, Lanes *values) {
      std::fill_n(
        values, space.nodes_per_cell, Lanes{constant + Lanes::Register{}});
    });
  }

  template <int dim>
  NodalVector
  CellMetric<dim>::integrate(const NodalVector &positions,
                             const std::function<double(const Point<dim> &)> &f,
                             const std::vector<bool> &left_out) const
  {
    Assert(left_out.empty() || left_out.size() == space.n_cells(),
           ExcDimensionMismatch(left_out.size(), space.n_cells()));
    return integrate_batches([&](const unsigned int batch, Lanes *values) {
      evaluate(
        positions,
        batch,
        [&](const unsigned int cell, const Point<dim> &point) {
          return left_out.empty() || !left_out[cell] ? f(point) : 0;
        },
        values);
    });
  }

  template <int dim>
  double
  CellMetric<dim>::integrate_square(const NodalVector &field) const
  {
    AssertDimension(field.size(), space.dof_handler.n_dofs());
    std::vector<Lanes> values(space.nodes_per_cell);
    Lanes              sums = {};
    for (unsigned int batch = 0; batch < space.n_batches(); ++batch)
      {
        interpolate(field.begin(), 1, batch, values.data());
        for (unsigned int q = 0; q < values.size(); ++q)
          sums += values[q] * values[q] * volumes[batch * values.size() + q];
      }

    double sum = 0;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      sum += sums.lane[lane];
    sum_in_place(space.communicator, &sum, 1);
    return sum;
  }

  template class CellMetric<2>;
  template class CellMetric<3>;
} // namespace comoving
