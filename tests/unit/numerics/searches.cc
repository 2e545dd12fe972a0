#include <comoving/numerics/box_tree.h>
#include <comoving/numerics/connected.h>
#include <comoving/numerics/contours.h>

#include <gtest/gtest.h>

#include <array>
#include <random>
#include <set>

namespace comoving
{
  TEST(BoxTree, FindsWhatAFullSearchFindsInAnyOrder)
  {
    std::mt19937                           random(3);
    std::uniform_real_distribution<double> uniform(0, 1);
    const auto                             any_point = [&] {
      return Point<2>{uniform(random), uniform(random)};
    };
    for (const unsigned int n : {0, 1, 2, 777})
      {
        std::vector<BoxTree<2>::Item> items;
        for (unsigned int i = 0; i < n; ++i)
          {
            const Point<2> corner = any_point();
            items.push_back(
              {{corner, corner + 0.05 * any_point()}, 0.1 * uniform(random)});
          }
        const BoxTree<2> tree(items);
        for (unsigned int trial = 0; trial < 20; ++trial)
          {
            const Point<2> corner = any_point();
            const Box<2>   place(corner, corner + 0.1 * any_point());
            const double   limit = uniform(random);
            std::multiset<std::size_t> found, expected;
            tree.search(place, limit, [&](const std::size_t i, double) {
              found.insert(i);
            });
            for (unsigned int i = 0; i < n; ++i)
              if (items[i].weight + items[i].box.distance(place) < limit)
                expected.insert(i);
            EXPECT_EQ(found, expected);
          }
      }
  }

  TEST(ContourTracer, LinksLoopsAndOpenChainsWithTheRegionToTheLeft)
  {
    // A square of four nodes, and all above the row 6, in a grid of 10 by 10.
    using Node           = std::pair<int, int>;
    const auto is_inside = [](const Node &node) {
      const auto [x, y] = node;
      return y > 6 || (x / 2 == 1 && y / 2 == 1);
    };
    ContourTracer<Node> tracer;
    for (int x = 0; x < 9; ++x)
      for (int y = 0; y < 9; ++y)
        tracer.add(0,
                   ContourTracer<Node>::cuts_around(
                     std::array<Node, 4>{
                       {{x, y}, {x + 1, y}, {x + 1, y + 1}, {x, y + 1}}},
                     is_inside));

    const auto chains = tracer.take_chains();
    ASSERT_EQ(chains.size(), 2U);
    EXPECT_FALSE(chains[0].is_closed);
    ASSERT_EQ(chains[0].cuts.size(), 9U);
    for (int x = 0; x < 9; ++x)
      EXPECT_EQ(chains[0].cuts[x], std::pair(Node(x, 7), Node(x, 6)));

    EXPECT_TRUE(chains[1].is_closed);
    ASSERT_EQ(chains[1].cuts.size(), 8U);
    int twice_the_area = 0;
    for (std::size_t i = 0; i < 8; ++i)
      {
        const Node a = chains[1].cuts[i].first,
                   b = chains[1].cuts[(i + 1) % 8].first;
        twice_the_area += a.first * b.second - a.second * b.first;
      }
    EXPECT_EQ(twice_the_area, 2);
  }

  TEST(Connected, LabelsFollowTheFirstAppearance)
  {
    const std::vector<std::vector<unsigned int>> items = {
      {5, 6}, {0, 1}, {7}, {2, 3}, {3, 6}};
    EXPECT_EQ(label_connected(
                items.size(), 8, [&](const std::size_t i) { return items[i]; }),
              (std::vector<unsigned int>{0, 1, 2, 0, 0}));
  }
} // namespace comoving
