#include <comoving/driver/resolution.h>

#include <gtest/gtest.h>

namespace comoving
{
  namespace
  {
    SchemeSettings
    open_wishes()
    {
      SchemeSettings wishes;
      wishes.degree            = 3;
      wishes.order             = 4;
      wishes.may_choose_scheme = wishes.may_choose_degree = true;
      wishes.may_choose_order = wishes.may_choose_tolerance = true;
      return wishes;
    }

    Resolution
    planned(const SchemeSettings &wishes,
            const Effort         &effort,
            const bool            is_unstable = false)
    {
      Planner planner(2, wishes, {}, false, 0, effort);
      if (is_unstable)
        planner.expect_instability(300);
      return planner.resolution();
    }
  } // namespace

  TEST(Planner, AnUnstableFrontChangesOnlyWhatWasLeftOpen)
  {
    SchemeSettings   wishes = open_wishes();
    const Resolution stable = planned(wishes, {});
    const Resolution chosen = planned(wishes, {}, true);
    EXPECT_EQ(stable.scheme.traits().name, "extrapolated");
    EXPECT_EQ(chosen.scheme.traits().name, "multistep");
    EXPECT_GT(chosen.scheme.degree, stable.scheme.degree);

    wishes.may_choose_scheme = wishes.may_choose_degree = false;
    const Resolution given = planned(wishes, {1e-9}, true);
    EXPECT_EQ(given.scheme.traits().name, "extrapolated");
    EXPECT_EQ(given.scheme.degree, 3U);
    EXPECT_GT(given.edges_per_wave, chosen.edges_per_wave);
  }

  TEST(Planner, OnlyAnOpenOrderAndToleranceChangeOnAnUnstableFront)
  {
    SchemeSettings wishes = open_wishes();
    EXPECT_EQ(planned(wishes, {}, true).scheme.order, 5U);
    wishes.may_choose_tolerance = false;
    EXPECT_EQ(planned(wishes, {}, true).scheme.tolerance, wishes.tolerance);
    wishes.may_choose_order = false;
    EXPECT_EQ(planned(wishes, {}, true).scheme.order, 4U);
  }

  TEST(Planner, AStarOfTetrahedraCannotAffordTheDegreeOfFewBlocks)
  {
    Planner planner(3, open_wishes(), {}, false, 0, {1e-7});
    planner.is_star           = true;
    const unsigned int degree = planner.resolution().scheme.degree;
    planner.has_many_cells    = true;
    EXPECT_LT(planner.resolution().scheme.degree, degree);
  }

  TEST(Planner, CompanionsDifferInBothSpaceAndTime)
  {
    for (const unsigned int degree : {1, 2, 3, 8})
      for (const bool is_unstable : {false, true})
        {
          SchemeSettings wishes    = open_wishes();
          wishes.degree            = degree;
          wishes.may_choose_degree = false;
          const auto plan          = [&](const Effort::Role role) {
            return planned(wishes, {Effort::usual_aim, role}, is_unstable);
          };
          const auto spacing = [](const Resolution &resolution) {
            return resolution.mesh.auto_scale / resolution.scheme.degree /
                   (1 << resolution.mesh.level);
          };
          const Resolution coarser = plan(Effort::Role::coarser);
          const Resolution main    = plan(Effort::Role::main);
          const Resolution finer   = plan(Effort::Role::finer);
          EXPECT_GT(spacing(coarser), spacing(main));
          EXPECT_GT(spacing(main), spacing(finer));
          EXPECT_GT(coarser.scheme.tolerance, 2 * main.scheme.tolerance);
          EXPECT_GT(main.scheme.tolerance, 2 * finer.scheme.tolerance);
        }
  }
} // namespace comoving
