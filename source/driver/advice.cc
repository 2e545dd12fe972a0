#include <comoving/driver/advice.h>

namespace comoving
{
  template <int dim>
  std::string
  advice_on(const Status            status,
            const Discretizer<dim> &discretizer,
            const RunSettings      &settings,
            const double            time)
  {
    const SchemeSettings      &scheme = discretizer.resolution().scheme;
    const Discretization<dim> &now    = *discretizer.current;

    std::string advice;
    if (status == Status::mesh_failure || status == Status::solver_failure)
      {
        if (!discretizer.remeshing_problem.empty())
          advice = " Remeshing failed too. " + discretizer.remeshing_problem;
        if (scheme.step_size)
          advice += " " + scheme.traits().advice_on_fixed_steps;
        else
          advice += " Try a smaller Mesh size.";
        if (!settings.remeshing)
          advice += " Remeshing/Enabled = true may help.";
      }
    if (status == Status::collision || status == Status::vanished ||
        status == Status::singular)
      {
        if (settings.changes_topology && !discretizer.remeshing_problem.empty())
          advice = " No mesh could be made to go on with. " +
                   discretizer.remeshing_problem;
        advice += " Choose an earlier End time";
        if (!settings.changes_topology &&
            (dim == 2 || status == Status::vanished))
          advice += ", or set Remeshing/Topology changes = true to go on";
        advice +=
          dim == 3 && status != Status::vanished ?
            ": in 3D, Remeshing/Topology changes lets parts only vanish." :
            ".";
      }
    if (status == Status::singular && now.evaluation.instability.is_ill_posed)
      advice += " Suction needs Surface tension: without it, even the mesh's "
                "own error grows into cusps.";
    if (status == Status::singular && time < scheme.lag.end() &&
        now.model->initial_layer())
      advice +=
        " The cause may be the thin layer that forms where the initial value "
        "disagrees with the moving boundary. If so, give one that agrees "
        "there, a Kinetic undercooling, or a smaller Mesh size.";
    return advice;
  }

  template std::string
  advice_on(Status, const Discretizer<2> &, const RunSettings &, double);
  template std::string
  advice_on(Status, const Discretizer<3> &, const RunSettings &, double);
} // namespace comoving
