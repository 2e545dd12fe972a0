#include <comoving/schemes/backward_differences.h>
#include <comoving/schemes/instability.h>

#include <gtest/gtest.h>
#include <support/test_meshes.h>

#include <random>

namespace comoving
{
  TEST(BackwardDifferences, AreExactForPolynomialsOnUnevenSteps)
  {
    std::mt19937                           generator(5);
    std::uniform_real_distribution<double> step_sizes(0.05, 0.3);
    for (unsigned int order = 1; order <= 5; ++order)
      {
        // The first component has the degree of the formula, and the second
        // that of its prediction.
        const auto path = [&](const double t) {
          return Point<2>(std::pow(1 + t, order), std::pow(1 + t, order - 1));
        };
        History<2> history;
        double     time = 0;
        for (unsigned int step = 0; step < 7; ++step)
          {
            const double next = time + step_sizes(generator);
            history.advance(next - time, {path(next) - path(time)}, order - 1);
            time = next;
          }

        const double                 end = time + step_sizes(generator);
        const BackwardDifferences<2> formula(history, order, end - time, 1);
        const Tensor<1, 2>           shift = path(end) - path(time);
        EXPECT_NEAR(formula.predicted[0][1], shift[1], 1e-10);
        EXPECT_NEAR(formula.base[0][0] +
                      formula.gamma * order * std::pow(1 + end, order - 1),
                    shift[0],
                    1e-10);
      }
  }

  TEST(ParallelHistory, GoesToAnotherMeshAndThroughBytes)
  {
    const Surface<3> from = make_shell<3>(3, 0.4)->moving_boundary().surface();
    const Surface<3> to   = make_shell<3>(2, 0.25)->moving_boundary().surface();
    const auto       swirl = [](const Point<3> &x) {
      return Point<3>(x[1] * x[2], -x[0], 1);
    };

    std::vector<Tensor<1, 3>> displacements(from.nodes.size());
    std::transform(
      from.nodes.begin(), from.nodes.end(), displacements.begin(), swirl);
    History<3> history;
    history.advance(0.5, displacements, 3);
    history.order = 2;

    const std::string bytes = history.transferred(from, to).to_bytes();
    const History<3>  moved = History<3>::from_bytes(bytes, to.nodes.size());
    ASSERT_EQ(moved.moments.size(), 1U);
    EXPECT_EQ(moved.order, 2U);
    EXPECT_EQ(moved.moments[0].age, 0.5);
    for (std::size_t i = 0; i < to.nodes.size(); ++i)
      ASSERT_LT((moved.moments[0].offsets[i] + swirl(to.nodes[i])).norm(),
                2e-3);
    EXPECT_THROW(History<3>::from_bytes(bytes, to.nodes.size() + 1),
                 InputError);
  }

  TEST(ParallelInstability, FindsTheFastestRipple)
  {
    const auto         mesh   = make_shell<2>(3, 0.2);
    const Boundary<2> &circle = mesh->moving_boundary();
    const auto         with   = [&](const double drive, const double tension) {
      return Instability(
        circle, {std::vector<double>(circle.n_nodes(), drive), tension}, 1);
    };

    EXPECT_NEAR(with(3, 0.01).wave_lengths.at(0), 2 * numbers::PI / 10, 1e-12);
    EXPECT_NEAR(with(3, 0.01).fastest_growth, 20, 1e-10);
    EXPECT_EQ(with(-3, 0.01).fastest_growth, 0);
    // The fastest wave would be longer than the circle.
    EXPECT_EQ(with(3, 1).fastest_growth, 0);
    EXPECT_TRUE(with(3, 1e-8).is_too_fine);
    EXPECT_TRUE(with(3, 0).is_ill_posed);
    EXPECT_FALSE(with(-3, 0).is_ill_posed);
    EXPECT_FALSE(with(1e-9, 0).is_ill_posed);
  }
} // namespace comoving
