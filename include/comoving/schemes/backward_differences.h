#pragma once

#include <comoving/schemes/history.h>

namespace comoving
{
  /**
   * The backward differentiation formula @f$x = \hat x + \gamma w@f$ for a step
   * from the present of a History, with positions taken from the present ones.
   */
  template <int dim>
  struct BackwardDifferences
  {
    /** Uses the present and @p order - 1 moments. */
    BackwardDifferences(const History<dim> &history,
                        unsigned int        order,
                        double              step_size,
                        unsigned int        n_nodes)
      : predicted(n_nodes)
      , base(n_nodes)
      , fields(history.fields)
    {
      Assert(order >= 1 && order <= history.moments.size() + 1,
             ExcMessage("The history is too short for this order."));
      std::vector<double> ages = {0.};
      for (unsigned int j = 1; j < order; ++j)
        ages.push_back(history.moments[j - 1].age);

      double inverse_gamma = 0;
      for (const double age : ages)
        inverse_gamma += 1 / (step_size + age);
      gamma = 1 / inverse_gamma;

      // The weights of each formula add up to one.
      prediction_weights = base_weights = {1};
      for (unsigned int j = 1; j < order; ++j)
        {
          double lagrange = 1;
          for (unsigned int m = 0; m < order; ++m)
            if (m != j)
              lagrange *= (step_size + ages[m]) / (ages[m] - ages[j]);
          const double weight = lagrange * gamma / (step_size + ages[j]);
          prediction_weights.push_back(lagrange);
          prediction_weights[0] -= lagrange;
          base_weights.push_back(weight);
          base_weights[0] -= weight;
          for (unsigned int i = 0; i < n_nodes; ++i)
            {
              predicted[i] += lagrange * history.moments[j - 1].offsets[i];
              base[i] += weight * history.moments[j - 1].offsets[i];
            }
        }
    }

    /** The polynomial through those positions, at the end of the step. */
    std::vector<Tensor<1, dim>> predicted;

    /** @f$\hat x@f$. */
    std::vector<Tensor<1, dim>> base;

    double gamma = 0;

    /** The history's, and their weights in those two. */
    FieldPast           fields;
    std::vector<double> prediction_weights, base_weights;
  };
} // namespace comoving
