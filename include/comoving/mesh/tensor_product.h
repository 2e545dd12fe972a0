#pragma once

#include <comoving/mesh/lanes.h>
#include <comoving/numerics/lagrange_basis.h>

#include <cstdint>
#include <cstring>
#include <vector>

namespace comoving
{
  /**
   * The one-dimensional matrices from which Q_p on a cell is built, with
   * n = p + 1 nodes and as many Gauss points. Each is n by n, row by row.
   */
  struct ShapeMatrices
  {
    explicit ShapeMatrices(unsigned int degree);

    /** From values at the nodes to values at the Gauss points, and transposed.
     */
    std::vector<double> values, values_transposed;

    /** From values to derivatives, both at the Gauss points, and transposed. */
    std::vector<double> derivatives, derivatives_transposed;

    /**
     * Entry (i, q) of products[k] is the square of shape function i at Gauss
     * point q, with k of the two factors differentiated.
     */
    std::vector<double> products[3];

    std::vector<double> weights;
  };

  /** Asks for the memory that the next batch will need, a little at a time
   * while this one computes. Waiting for it would take two fifths of a product.
   */
  struct ReadAhead
  {
    template <int n_lines>
    void
    advance()
    {
      constexpr std::uintptr_t cache_line = 64;
#pragma GCC unroll 3
      for (int line = 0; line < n_lines; ++line, address += cache_line)
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        __builtin_prefetch(reinterpret_cast<const void *>(address), 0, 2);
    }

    /** Not a pointer, since it may pass the array's end. */
    std::uintptr_t address;
  };

  /**
   * Sum factorisation on a batch of cells with n^dim nodes: a one-dimensional
   * matrix is applied along one direction at a time, which costs n^(dim+1)
   * operations where a cell matrix costs n^(2 dim).
   */
  template <int dim, int n>
  struct TensorProduct
  {
    static constexpr int size = dim == 2 ? n * n : n * n * n;

    /** @p in may be @p out. */
    template <int direction, bool add = false, typename... Ahead>
    static void
    along(const double *matrix, const Lanes *in, Lanes *out, Ahead &...ahead)
    {
      constexpr int stride = direction == 0 ? 1 : (direction == 1 ? n : n * n);

#pragma GCC unroll 4
      for (int k = 0; k < size / n; ++k)
        {
          // The lines of a product then cover a batch's metric.
          (ahead.template advance < dim == 2 ? (3 * n + 15) / 16 :
                                               (n + 3) / 4 > (),
           ...);
          const int first = k / stride * stride * n + k % stride;
          Lanes     line[n];
#pragma GCC unroll 9
          for (int j = 0; j < n; ++j)
            line[j] = in[first + j * stride];
#pragma GCC unroll 4
          for (int i = 0; i < n; ++i)
            {
              Lanes sum = matrix[i * n] * line[0];
#pragma GCC unroll 9
              for (int j = 1; j < n; ++j)
                sum += matrix[i * n + j] * line[j];
              out[first + i * stride] =
                add ? out[first + i * stride] + sum : sum;
            }
        }
    }

    template <typename... Ahead>
    static void
    along_all(const std::vector<double> &matrix, Lanes *data, Ahead &...ahead)
    {
      along<0>(matrix.data(), data, data, ahead...);
      along<1>(matrix.data(), data, data, ahead...);
      if constexpr (dim == 3)
        along<2>(matrix.data(), data, data, ahead...);
    }

    /** Unit-cell gradients at the Gauss points; overwrites the @p nodal values.
     */
    template <typename... Ahead>
    static void
    gradients(const ShapeMatrices &shape,
              Lanes               *nodal,
              Lanes (*result)[size],
              Ahead &...ahead)
    {
      along_all(shape.values, nodal, ahead...);
      along<0>(shape.derivatives.data(), nodal, result[0], ahead...);
      along<1>(shape.derivatives.data(), nodal, result[1], ahead...);
      if constexpr (dim == 3)
        along<2>(shape.derivatives.data(), nodal, result[2], ahead...);
    }

    /**
     * The transpose of gradients(), which spoils the @p fluxes. With @p
     * weights, it also tests their products with the values at the Gauss
     * points, which that left in @p nodal.
     */
    static void
    test_with_gradients(const ShapeMatrices &shape,
                        Lanes (*fluxes)[size],
                        Lanes       *nodal,
                        const Lanes *weights,
                        ReadAhead   &ahead)
    {
      const double *matrix = shape.derivatives_transposed.data();
      if (weights == nullptr)
        along<0>(matrix, fluxes[0], nodal, ahead);
      else
        {
          along<0>(matrix, fluxes[0], fluxes[0], ahead);
          for (int q = 0; q < size; ++q)
            nodal[q] = weights[q] * nodal[q] + fluxes[0][q];
        }
      along<1, true>(matrix, fluxes[1], nodal, ahead);
      if constexpr (dim == 3)
        along<2, true>(matrix, fluxes[2], nodal, ahead);
      along_all(shape.values_transposed, nodal, ahead);
    }

    /** Reads every @p stride-th entry of @p field at the nodes of a batch. */
    static void
    gather(const unsigned int *nodes,
           const double       *field,
           const std::size_t   stride,
           Lanes              *nodal)
    {
      static_assert(n_lanes == 4);
#pragma GCC unroll 8
      for (int i = 0; i < size; ++i)
        {
          const Lanes::Register values = {field[stride * nodes[i]],
                                          field[stride * nodes[size + i]],
                                          field[stride * nodes[2 * size + i]],
                                          field[stride * nodes[3 * size + i]]};
          std::memcpy(&nodal[i], &values, sizeof(values));
        }
    }

    /** The transpose of gather(), added to @p field. */
    static void
    scatter(const unsigned int *nodes,
            const Lanes        *nodal,
            const std::size_t   stride,
            double             *field)
    {
#pragma GCC unroll 8
      for (int i = 0; i < size; ++i)
        {
          const Lanes values = nodal[i];
#pragma GCC unroll 4
          for (unsigned int l = 0; l < n_lanes; ++l)
            field[stride * nodes[l * size + i]] += values.lane[l];
        }
    }
  };

  /** Calls @p work with the TensorProduct of a degree known only at run time.
   */
  template <int dim, int n = 2, typename Work>
  void
  with_tensor_product(const unsigned int degree, const Work &work)
  {
    if (degree + 1 == n)
      work(TensorProduct<dim, n>());
    else if constexpr (n <= int(max_degree))
      with_tensor_product<dim, n + 1>(degree, work);
  }
} // namespace comoving
