#pragma once

#include <comoving/geometry/surface.h>
#include <comoving/numerics/lagrange_basis.h>

namespace comoving
{
  /**
   * A Gauss rule on the faces of a Surface, applied one direction at a time.
   * It is exact for the normals and the volume. Points and nodes are in
   * lexicographic order.
   */
  template <int dim>
  class FaceRule
  {
  public:
    static constexpr unsigned int most_in_line = (3 * max_degree + 1) / 2,
                                  most_points  = dim == 2 ?
                                                   most_in_line :
                                                   most_in_line * most_in_line;

    /** Stands for the direction of a derivative if there is none. */
    static constexpr int no_derivative = -1;

    static const FaceRule &
    of(unsigned int degree, bool is_revolved = false);

    unsigned int
    size() const
    {
      return weights.size();
    }

    /** The @p points of a @p face, with their positions measured from its first
     * node. */
    void
    evaluate(const Surface<dim> &surface,
             unsigned int        face,
             SurfacePoint<dim>  *points) const;

    /** Adds to each of a face's @p nodal sums the @p factors at the points
     * times its shape function, or a @p derivative of that. */
    template <std::size_t n>
    void
    test(const std::array<double, n> *factors,
         int                          derivative,
         std::array<double, n>       *nodal) const;

    /** The same for a @p matrix, with a function for the row and one for the
     * column. */
    void
    test_pairs(const double *factors,
               int           row_derivative,
               int           column_derivative,
               double       *matrix) const;

    std::vector<double> weights;

    /** On the unit face, by point and then by node. */
    std::vector<double>             values;
    std::vector<Tensor<1, dim - 1>> gradients;

  private:
    FaceRule(unsigned int degree, unsigned int n_in_line);

    /** The shape functions along one axis. In 2D the second has the one
     * function 1. */
    struct Line // NOLINT(bugprone-reserved-identifier): in its implicit copy.
    {
      unsigned int n_nodes = 1, n_points = 1;

      /** Values and slopes, by point and then by node. */
      std::vector<double> shapes[2] = {{1}, {0}};
    } x, y;
  };

  template <int dim>
  template <std::size_t n>
  void
  FaceRule<dim>::test(const std::array<double, n> *factors,
                      const int                    derivative,
                      std::array<double, n>       *nodal) const
  {
    const auto add = [](std::array<double, n>       &sum,
                        const double                 weight,
                        const std::array<double, n> &term) {
#pragma GCC unroll 5
      for (std::size_t c = 0; c < n; ++c)
        sum[c] += weight * term[c];
    };
    const double *along_x = x.shapes[derivative == 0].data(),
                 *along_y = y.shapes[derivative == 1].data();
    for (unsigned int r = 0; r < y.n_points; ++r, factors += x.n_points)
      for (unsigned int i = 0; i < x.n_nodes; ++i)
        {
          std::array<double, n> sum = {};
          for (unsigned int q = 0; q < x.n_points; ++q)
            add(sum, along_x[q * x.n_nodes + i], factors[q]);
          for (unsigned int j = 0; j < y.n_nodes; ++j)
            add(nodal[j * x.n_nodes + i], along_y[r * y.n_nodes + j], sum);
        }
  }
} // namespace comoving
