#pragma once

#include <comoving/mesh/lanes.h>
#include <comoving/numerics/lagrange_basis.h>

#include <cstdint>
#include <vector>

namespace comoving
{
  /**
   * An n by n matrix that a reversal of both rows and columns multiplies by a
   * @p sign. Acting on the even and the odd part of a vector halves its work.
   */
  template <int sign>
  struct MirroredMatrix
  {
    MirroredMatrix() = default;

    /** From n rows of n @p entries. */
    MirroredMatrix(std::vector<double> entries, unsigned int n);

    std::vector<double> entries;

    /** The upper rows: the weights of the even part, and then of the odd. */
    std::vector<double> folded;
  };

  /**
   * The one-dimensional matrices from which Q_p on a cell is built, with
   * n = p + 1 nodes and as many Gauss points. Each is n by n, row by row.
   */
  struct ShapeMatrices
  {
    explicit ShapeMatrices(unsigned int degree);

    /** From values at the nodes to values at the Gauss points, and transposed.
     */
    MirroredMatrix<1> values, values_transposed;

    /** From values to derivatives, both at the Gauss points, and transposed. */
    MirroredMatrix<-1> derivatives, derivatives_transposed;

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

  template <int n>
  Lanes
  weighted_sum(const double *weights, const Lanes *values)
  {
    Lanes sum = weights[0] * values[0];
#pragma GCC unroll 9
    for (int j = 1; j < n; ++j)
      sum += weights[j] * values[j];
    return sum;
  }

  /**
   * Sum factorisation on a batch of cells with n^dim nodes: a one-dimensional
   * matrix is applied along one direction at a time, which costs n^(dim+1)
   * operations where a cell matrix costs n^(2 dim).
   */
  template <int dim, int n>
  struct TensorProduct
  {
    static constexpr int size = dim == 2 ? n * n : n * n * n;

    static void
    multiply(const std::vector<double> &matrix,
             const Lanes               *line,
             Lanes                     *product)
    {
#pragma GCC unroll 9
      for (int i = 0; i < n; ++i)
        product[i] = weighted_sum<n>(&matrix[i * n], line);
    }

    template <int sign>
    static void
    multiply(const MirroredMatrix<sign> &matrix,
             const Lanes                *line,
             Lanes                      *product)
    {
      if constexpr (n == 2)
        return multiply(matrix.entries, line, product);

      constexpr int n_odd = n / 2, n_even = n - n_odd;
      Lanes         even[n_even], odd[n_odd];
      even[n_even - 1] = line[n_even - 1];
#pragma GCC unroll 4
      for (int j = 0; j < n_odd; ++j)
        {
          even[j] = line[j] + line[n - 1 - j];
          odd[j]  = line[j] - line[n - 1 - j];
        }
      const double *row = matrix.folded.data();
#pragma GCC unroll 4
      for (int i = 0; i < n_odd; ++i, row += n)
        {
          const Lanes a      = weighted_sum<n_even>(row, even),
                      b      = weighted_sum<n_odd>(row + n_even, odd);
          product[i]         = a + b;
          product[n - 1 - i] = sign > 0 ? a - b : b - a;
        }
      if constexpr (n_even > n_odd)
        product[n_odd] = sign > 0 ? weighted_sum<n_even>(row, even) :
                                    weighted_sum<n_odd>(row + n_even, odd);
    }

    /** @p in may be @p out. */
    template <int  direction,
              bool add = false,
              typename Matrix,
              typename... Ahead>
    static void
    along(const Matrix &matrix, const Lanes *in, Lanes *out, Ahead &...ahead)
    {
      constexpr int stride = direction == 0 ? 1 : (direction == 1 ? n : n * n);

#pragma GCC unroll 2
      for (int k = 0; k < size / n; ++k)
        {
          // The lines of a product then cover a batch's metric.
          (ahead.template advance < dim == 2 ? (3 * n + 15) / 16 :
                                               (n + 3) / 4 > (),
           ...);
          const int first = k / stride * stride * n + k % stride;
          Lanes     line[n], product[n];
#pragma GCC unroll 9
          for (int j = 0; j < n; ++j)
            line[j] = in[first + j * stride];
          multiply(matrix, line, product);
#pragma GCC unroll 9
          for (int i = 0; i < n; ++i)
            out[first + i * stride] =
              add ? out[first + i * stride] + product[i] : product[i];
        }
    }

    template <typename... Ahead>
    static void
    along_all(const MirroredMatrix<1> &matrix, Lanes *data, Ahead &...ahead)
    {
      along<0>(matrix, data, data, ahead...);
      along<1>(matrix, data, data, ahead...);
      if constexpr (dim == 3)
        along<2>(matrix, data, data, ahead...);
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
      along<0>(shape.derivatives, nodal, result[0], ahead...);
      along<1>(shape.derivatives, nodal, result[1], ahead...);
      if constexpr (dim == 3)
        along<2>(shape.derivatives, nodal, result[2], ahead...);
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
      const MirroredMatrix<-1> &matrix = shape.derivatives_transposed;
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
          nodal[i].lane = Lanes::Register{field[stride * nodes[i]],
                                          field[stride * nodes[size + i]],
                                          field[stride * nodes[2 * size + i]],
                                          field[stride * nodes[3 * size + i]]};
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
