#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/tensor.h>
#include <deal.II/base/vectorization.h>

#include <vector>

namespace comoving
{
  /** A value at each of several sample points, to the precision needed. */
  using SampleBatch = VectorizedArray<float>;

  inline double
  sum_of_lanes(const SampleBatch &values)
  {
    double sum = 0;
    for (unsigned int lane = 0; lane < SampleBatch::size(); ++lane)
      sum += values[lane];
    return sum;
  }

  template <int dim>
  Tensor<1, dim, SampleBatch>
  in_all_lanes(const Tensor<1, dim> &vector)
  {
    Tensor<1, dim, SampleBatch> result;
    for (int d = 0; d < dim; ++d)
      result[d] = static_cast<float>(vector[d]);
    return result;
  }

  /**
   * The Jacobians around a vertex. Shifting it by s adds s (x) g to each, for
   * the gradient g of its weight, so det J is linear in s and |J|^2
   * quadratic.
   */
  template <int dim>
  struct VertexStar
  {
    using Vector = Tensor<1, dim, SampleBatch>;

    struct Sample
    {
      Sample(const Tensor<2, dim, SampleBatch> &jacobian, const Vector &g)
        : size_curvature(g * g)
        , weight(compare_and_apply_mask<SIMDComparison::greater_than>(
            size_curvature,
            SampleBatch(0.F),
            SampleBatch(1.F),
            SampleBatch(0.F)))
      {
        for (int d = 0; d < dim; ++d)
          {
            Vector cofactors;
            if constexpr (dim == 2)
              cofactors =
                cross_product_2d(jacobian[1 - d]) * (d == 0 ? 1.F : -1.F);
            else
              cofactors =
                cross_product_3d(jacobian[(d + 1) % 3], jacobian[(d + 2) % 3]);
            if (d == 0)
              det = cofactors * jacobian[0];
            det_slope[d]  = cofactors * g;
            size_slope[d] = 2.F * (jacobian[d] * g);
            size += jacobian[d] * jacobian[d];
          }
      }

      SampleBatch det = 0.F, size = 0.F, size_curvature;

      /** 0 where the vertex has no effect, and otherwise 1. */
      SampleBatch weight;
      Vector      size_slope, det_slope;
    };

    /** The sum of (|J|^dim / det J)^(2 power), and the direction of its
     * gradient if asked for. */
    double
    energy(const Tensor<1, dim> &shift,
           Tensor<1, dim>       *gradient = nullptr) const
    {
      // The floor keeps a term finite where det + root cancels.
      const Vector      s        = in_all_lanes(shift);
      const SampleBatch s_square = s * s, tiny = 1e-12F;
      SampleBatch       sum = 0.F;
      Vector            slope;
      for (const Sample &sample : samples)
        {
          const SampleBatch det  = sample.det + sample.det_slope * s;
          const SampleBatch size = sample.size + sample.size_slope * s +
                                   sample.size_curvature * s_square;
          const SampleBatch root = std::sqrt(det * det + softness * softness);
          const SampleBatch soft = std::max(det + root, tiny);
          const SampleBatch square =
            (dim == 3 ? size : 1.F) * size * size / (soft * soft);
          SampleBatch term = sample.weight * square;
          for (unsigned int i = 1; i < power; ++i)
            term *= square;
          sum += term;
          if (gradient != nullptr)
            slope +=
              term * (float(dim) / size *
                        (sample.size_slope + 2.F * sample.size_curvature * s) -
                      2.F / root * sample.det_slope);
        }
      for (int d = 0; d < dim && gradient != nullptr; ++d)
        (*gradient)[d] = sum_of_lanes(slope[d]);
      return sum_of_lanes(sum);
    }

    std::vector<Sample> samples;
    unsigned int        power = 1;

    /** The determinant below which the barrier at zero is smoothed out. */
    float softness = 0;
  };
} // namespace comoving
