#include <comoving/driver/resolution.h>
#include <comoving/driver/run_settings.h>
#include <comoving/geometry/geometry.h>
#include <comoving/input/patterns.h>
#include <comoving/models/interface.h>
#include <comoving/output/error_norms.h>
#include <comoving/output/interface.h>
#include <comoving/solvers/solver_controls.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving
{
  namespace
  {
    template <int dim>
    void
    declare_in(ParameterHandler &prm)
    {
      Geometry<dim>::declare_parameters(prm);
      models::declare_parameters<dim>(prm);
      SchemeSettings::declare_parameters(prm);

      prm.enter_subsection("Error control");
      prm.declare_entry(
        "Estimate",
        "auto",
        Patterns::Selection("auto|true|false"),
        "Whether to estimate the error of the last moving boundary, by a "
        "coarser run. auto does, except for classic, for studies, and for runs "
        "that are resumed or start with over 200,000 nodes.");
      prm.declare_entry(
        "Accuracy",
        "none",
        AutoOr(positive_number(), "none"),
        "The error of the last moving boundary that you can accept, over the "
        "diagonal of the box around it. The degree, the mesh and the "
        "tolerance, where they are not given, are refined until the estimate "
        "is below "
        "it.");
      prm.declare_entry(
        "Aim",
        "auto",
        AutoOr(Patterns::Double(Effort::least_aim, Effort::loosest_aim)),
        "The relative error on a typical smooth front for which the degree, "
        "the mesh and the tolerance are chosen, where they are not given. "
        "Unlike Accuracy, it takes no trials and promises nothing. auto is "
        "1e-5. With Accuracy, it is that of the first trial.");
      prm.leave_subsection();

      SolverControls::declare_parameters(prm);

      prm.enter_subsection("Remeshing");
      prm.declare_entry("Enabled",
                        "true",
                        Patterns::Bool(),
                        "Whether to mesh the domain again when cells degrade "
                        "or no longer resolve the moving boundary.");
      prm.declare_entry(
        "Topology changes",
        "false",
        Patterns::Bool(),
        "Whether to go on when parts of the moving boundary merge, split or "
        "vanish, or attach to a wall or detach from it. In 3D they can only "
        "vanish. Not for classic.");
      prm.leave_subsection();

      ExactSolution<dim>::declare_parameters(prm);

      prm.enter_subsection("Study");
      prm.declare_entry("Levels",
                        "1",
                        Patterns::Integer(1, 20),
                        "The number of runs in a convergence study. Each "
                        "halves every cell of the one before.");
      prm.declare_entry("Step factor",
                        "0.5",
                        positive_number(),
                        "What each level multiplies a fixed Step size by.");
      prm.declare_entry("Epsilons",
                        "",
                        Patterns::List(positive_number()),
                        "For classic: all levels are run with each of these in "
                        "place of Epsilon.");
      prm.leave_subsection();

      prm.enter_subsection("Output");
      prm.declare_entry(
        "Directory",
        "output",
        Patterns::DirectoryName(),
        "Where results go, relative to the working directory. It may use ~/ "
        "and environment variables, as in $SCRATCH/run1.");
      prm.declare_entry(
        "Interval",
        "auto",
        AutoOr(Patterns::Double(0)),
        "The simulated time between snapshots, on which the steps of "
        "extrapolated and multistep then land. 0 writes only the first and the "
        "last. auto "
        "writes up to 20 more, and leaves the steps alone.");
      prm.declare_entry(
        "Terminal",
        "progress",
        Patterns::Selection("progress|results|silent"),
        "What standard output shows. results leaves out the steps and the "
        "timings, as a regression test needs. log.txt always has everything.");
      for (const auto &entry : outputs::OutputRegistry<dim>::entries())
        entry.second.declare_parameters(prm);
      prm.leave_subsection();

      prm.enter_subsection("Checkpoint");
      prm.declare_entry(
        "Wall time",
        "600",
        Patterns::Double(0),
        "The seconds between checkpoints; 0 for none by the clock. One is also "
        "written at the end, and on SIGINT, SIGTERM or SIGUSR1.");
      prm.declare_entry(
        "Steps",
        "0",
        Patterns::Integer(0),
        "If positive, a checkpoint is also written every so many steps.");
      prm.leave_subsection();
    }
  } // namespace

  void
  declare_all_parameters(ParameterHandler &prm, const int dimension)
  {
    if (dimension == 2)
      declare_in<2>(prm);
    else
      declare_in<3>(prm);
  }

  RunSettings::RunSettings(const Section &root, const SchemeSettings &scheme)
    : remeshing(root.subsection("Remeshing").flag("Enabled"))
    , changes_topology(root.subsection("Remeshing").flag("Topology changes"))
    , n_levels(root.subsection("Study").integer("Levels"))
    , directory(root.subsection("Output").output_path("Directory"))
    , snapshot_interval(root.subsection("Output").number_or_auto("Interval"))
    , checkpoint_seconds(root.subsection("Checkpoint").number("Wall time"))
    , checkpoint_steps(root.subsection("Checkpoint").integer("Steps"))
  {
    if (n_levels > 1 && scheme.step_size)
      step_factor = root.subsection("Study").number("Step factor");
    if (scheme.traits().has_epsilon)
      epsilons = root.subsection("Study").numbers("Epsilons");

    if (changes_topology && !(remeshing && scheme.traits().can_slide))
      throw root.subsection("Remeshing")
        .error("Topology changes",
               !scheme.traits().can_slide ?
                 "Scheme = " + scheme.traits().name +
                   " cannot follow them. Set Scheme = auto." :
                 std::string("each takes a new mesh. Set Enabled = true."));

    const Section control = root.subsection("Error control");
    if (control.text("Accuracy") != "none")
      accuracy = control.number("Accuracy");
    if (control.text("Estimate") != "auto")
      estimate = control.text("Estimate") == "true";
    aim                    = control.number_or_auto("Aim");
    const std::string goal = accuracy ? "Accuracy" : (aim ? "Aim" : "");
    if (!goal.empty() && !scheme.traits().controls_error)
      throw control.error(goal,
                          "Scheme = " + scheme.traits().name +
                            " takes the mesh and the steps as given, so it "
                            "cannot be refined to an accuracy. Set Scheme = "
                            "auto, or ask for Estimate = true instead.");
    if (!goal.empty() && is_study())
      throw control.error(goal,
                          "a study sets its own meshes and steps. Leave out "
                          "either " +
                            goal + " or Study/Levels.");

    const Section     output   = root.subsection("Output");
    const std::string terminal = output.text("Terminal");
    verbosity                  = terminal == "progress" ?
                                   Log::Verbosity::progress :
                                   (terminal == "results" ? Log::Verbosity::results :
                                                            Log::Verbosity::silent);
    if (directory.empty())
      throw output.error(
        "Directory",
        "it is empty. Name a directory, or \".\" for the working directory.");
    if (scheme.traits().can_land && snapshot_interval > 0. &&
        *snapshot_interval < 1e-6 * scheme.end_time)
      throw output.error("Interval",
                         "it asks for more than a million snapshots. Use a "
                         "longer one, or 0 for the first and the last only.");
  }
} // namespace comoving
