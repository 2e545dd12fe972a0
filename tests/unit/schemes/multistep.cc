#include <comoving/mesh/nodal_space.h>
#include <comoving/schemes/multistep.h>
#include <comoving/solvers/state_problem.h>

#include <deal.II/base/timer.h>

#include <gtest/gtest.h>
#include <support/test_meshes.h>

#include <sstream>

namespace comoving
{
  namespace
  {
    /** Hele-Shaw flow with u = 1 on the hole, from a model that tells no more
     * than its load and its stiff speed. */
    class PlainHeleShaw : public models::Interface<2>
    {
    public:
      explicit PlainHeleShaw(const models::Context<2> &context)
        : models::Interface<2>(context)
        , problem(context.mesh,
                  on_all_faces(context.mesh, true),
                  context.solver_controls)
      {}

      models::Motion
      motion(const double /*time*/, const double speed_tolerance) override
      {
        models::Motion result;
        result.load =
          problem
            .solve({mesh.space().make_vector(),
                    std::vector<double>(mesh.fixed_boundary().n_nodes(), 1.)},
                   {},
                   problem.tolerance_for(speed_tolerance))
            .flux;
        result.stiff_speed = mesh.moving_boundary().maximum_of(result.load);
        return result;
      }

    private:
      StateProblem<2> problem;
    };

    /** Checks the end against R' = 1 / (R log 2R), and returns the number of
     * steps that were tried. */
    unsigned int
    steps_to_grow_a_ring(const double mesh_size)
    {
      const auto     mesh = make_shell<2>(3, mesh_size);
      SchemeSettings settings;
      settings.order    = usual_multistep_order;
      settings.end_time = 0.3;

      SolverControls     controls;
      std::ostringstream unread;
      TimerOutput   timer(unread, TimerOutput::never, TimerOutput::wall_times);
      PlainHeleShaw model({*mesh, controls});
      MultistepScheme<2> scheme(
        {settings, *mesh, model, controls, timer, [] {}});

      Evaluation<2> now       = scheme.evaluate(0, {});
      double        step_size = scheme.first_step_size(now);
      double        time      = 0;
      unsigned int  n_trials  = 0;
      for (; time < settings.end_time && n_trials < 1000; ++n_trials)
        {
          const NodalVector origin = mesh->positions();
          Trial<2>          trial  = scheme.step(now, time, step_size);
          if (trial.end)
            {
              now = std::move(*trial.end);
              time += step_size;
            }
          else
            mesh->move_to(origin);
          step_size = trial.next_step_size;
        }

      const auto time_at = [](const double radius) {
        return radius * radius * (2 * std::log(2 * radius) - 1) / 4;
      };
      for (const Point<2> &node : mesh->moving_boundary().surface().nodes)
        EXPECT_NEAR(time_at(node.norm()) - time_at(1), time, 5e-5);
      return n_trials;
    }
  } // namespace

  TEST(Multistep, TakesLongStepsWithOnlyTheStiffSpeedOfAModel)
  {
    const unsigned int coarse = steps_to_grow_a_ring(0.15);
    EXPECT_LT(coarse, 60U);
    EXPECT_LT(steps_to_grow_a_ring(0.04), 1.5 * coarse);
  }
} // namespace comoving
