#include <comoving/geometry/boundary/face_rule.h>

#include <deal.II/base/quadrature_lib.h>

namespace comoving
{
  template <int dim>
  const FaceRule<dim> &
  FaceRule<dim>::of(const unsigned int degree, const bool is_revolved)
  {
    static const std::vector<FaceRule> rules = [] {
      std::vector<FaceRule> all;
      for (unsigned int p = 1; p <= max_degree; ++p)
        for (const unsigned int body_dim : {dim, 3})
          all.push_back(FaceRule(p, std::max(p + 1, (body_dim * p + 1) / 2)));
      return all;
    }();
    AssertIndexRange(degree - 1, max_degree);
    return rules[2 * (degree - 1) + (is_revolved ? 1 : 0)];
  }

  template <int dim>
  FaceRule<dim>::FaceRule(const unsigned int degree,
                          const unsigned int n_in_line)
  {
    const QGauss<1> gauss(n_in_line);
    weights    = Quadrature<dim - 1>(gauss).get_weights();
    x.n_nodes  = degree + 1;
    x.n_points = n_in_line;
    for (std::vector<double> &table : x.shapes)
      table.resize(x.n_points * x.n_nodes);
    for (unsigned int q = 0; q < n_in_line; ++q)
      LagrangeBasis::of_degree(degree).evaluate(gauss.point(q)[0],
                                                &x.shapes[0][q * x.n_nodes],
                                                &x.shapes[1][q * x.n_nodes]);
    if (dim == 3)
      y = x;

    for (unsigned int q = 0; q < size(); ++q)
      for (unsigned int node = 0; node < x.n_nodes * y.n_nodes; ++node)
        {
          const unsigned int i = q % x.n_points * x.n_nodes + node % x.n_nodes,
                             j = q / x.n_points * y.n_nodes + node / x.n_nodes;
          values.push_back(x.shapes[0][i] * y.shapes[0][j]);
          gradients.emplace_back()[0] = x.shapes[1][i] * y.shapes[0][j];
          if constexpr (dim == 3)
            gradients.back()[1] = x.shapes[0][i] * y.shapes[1][j];
        }
  }

  template <int dim>
  void
  FaceRule<dim>::evaluate(const Surface<dim> &surface,
                          const unsigned int  face,
                          SurfacePoint<dim>  *points) const
  {
    AssertDimension(surface.degree + 1, x.n_nodes);
    constexpr unsigned int most_nodes = max_degree + 1;
    const unsigned int    *nodes      = surface.face(face).data();
    for (int d = 0; d < dim; ++d)
      {
        // Offsets keep the digits of a small face far from the origin.
        double offsets[most_nodes * most_nodes];
        for (unsigned int i = 0; i < x.n_nodes * y.n_nodes; ++i)
          offsets[i] = surface.nodes[nodes[i]][d] - surface.nodes[nodes[0]][d];

        for (unsigned int q = 0; q < x.n_points; ++q)
          {
            double on_line[most_nodes], slopes[most_nodes];
            for (unsigned int j = 0; j < y.n_nodes; ++j)
              {
                double value = 0, slope = 0;
                for (unsigned int i = 0; i < x.n_nodes; ++i)
                  {
                    value += x.shapes[0][q * x.n_nodes + i] *
                             offsets[j * x.n_nodes + i];
                    slope += x.shapes[1][q * x.n_nodes + i] *
                             offsets[j * x.n_nodes + i];
                  }
                on_line[j] = value;
                slopes[j]  = slope;
              }
            for (unsigned int r = 0; r < y.n_points; ++r)
              {
                double value = 0, along_x = 0, along_y = 0;
                for (unsigned int j = 0; j < y.n_nodes; ++j)
                  {
                    value += y.shapes[0][r * y.n_nodes + j] * on_line[j];
                    along_x += y.shapes[0][r * y.n_nodes + j] * slopes[j];
                    along_y += y.shapes[1][r * y.n_nodes + j] * on_line[j];
                  }
                SurfacePoint<dim> &point = points[r * x.n_points + q];
                point.position[d]        = value;
                point.tangents[0][d]     = along_x;
                if constexpr (dim == 3)
                  point.tangents[1][d] = along_y;
              }
          }
      }
  }

  template <int dim>
  void
  FaceRule<dim>::test_pairs(const double *factors,
                            const int     row_derivative,
                            const int     column_derivative,
                            double       *matrix) const
  {
    const unsigned int n = x.n_nodes, m = y.n_nodes;
    const double      *row_x = x.shapes[row_derivative == 0].data(),
                 *column_x   = x.shapes[column_derivative == 0].data(),
                 *row_y      = y.shapes[row_derivative == 1].data(),
                 *column_y   = y.shapes[column_derivative == 1].data();
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int k = 0; k < n; ++k)
        {
          double on_lines[most_in_line];
          for (unsigned int r = 0; r < y.n_points; ++r)
            {
              double sum = 0;
              for (unsigned int q = 0; q < x.n_points; ++q)
                sum += factors[r * x.n_points + q] * row_x[q * n + i] *
                       column_x[q * n + k];
              on_lines[r] = sum;
            }
          for (unsigned int j = 0; j < m; ++j)
            for (unsigned int l = 0; l < m; ++l)
              {
                double sum = 0;
                for (unsigned int r = 0; r < y.n_points; ++r)
                  sum += on_lines[r] * row_y[r * m + j] * column_y[r * m + l];
                matrix[((j * n + i) * m + l) * n + k] += sum;
              }
        }
  }

  template class FaceRule<2>;
  template class FaceRule<3>;
} // namespace comoving
