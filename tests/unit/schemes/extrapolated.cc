#include <comoving/schemes/extrapolated.h>

#include <deal.II/base/timer.h>

#include <gtest/gtest.h>
#include <support/test_meshes.h>

#include <sstream>

namespace comoving
{
  namespace
  {
    using SpeedLaw = std::function<double(double time, double radius)>;

    /** It does not tell where its data jump. */
    class GivenSpeed : public models::Interface<2>
    {
    public:
      GivenSpeed(const models::Context<2> &context, SpeedLaw law)
        : models::Interface<2>(context)
        , law(std::move(law))
      {}

      models::Motion
      motion(const double time, const double /*speed_tolerance*/) override
      {
        models::Motion result;
        result.load =
          mesh.moving_boundary().integrate([&](const BoundaryPoint<2> &point) {
            return law(time, point.position.norm());
          });
        return result;
      }

      std::string
      time_dependent_parameter() const override
      {
        return "the law";
      }

    private:
      SpeedLaw law;
    };

    /** Tries the step from 0 to 0.04, on the unit circle. */
    bool
    accepts_step(const SpeedLaw &law, const double tolerance)
    {
      const auto     mesh = make_shell<2>(4, 0.3);
      SchemeSettings settings;
      settings.order     = 4;
      settings.end_time  = 1;
      settings.tolerance = tolerance;

      SolverControls     controls;
      std::ostringstream unread;
      TimerOutput timer(unread, TimerOutput::never, TimerOutput::wall_times);
      GivenSpeed  model({*mesh, controls}, law);
      ExtrapolatedScheme<2> scheme(
        {settings, *mesh, model, controls, timer, [] {}});
      return scheme.step(scheme.evaluate(0, {}), 0, 0.04).end.has_value();
    }
  } // namespace

  TEST(Extrapolated, RejectsAJumpOrARampThatNoSubstepSees)
  {
    for (const double start : {0.002, 0.0305, 0.038})
      EXPECT_FALSE(accepts_step(
        [=](const double t, double) { return t > start ? 1.1 : 1; }, 1e-5));
    for (const double start : {0.0305, 0.035})
      EXPECT_FALSE(
        accepts_step([=](const double t,
                         double) { return 1 + 10 * std::max(t - start, 0.); },
                     1e-5));
  }

  TEST(Extrapolated, AcceptsSmoothDataThatKeepTheSpeed)
  {
    // The radius is 1 + t, and the data change far more than the speed.
    EXPECT_TRUE(accepts_step(
      [](const double t, const double r) { return std::exp(5 * (1 + t - r)); },
      1e-6));
  }
} // namespace comoving
