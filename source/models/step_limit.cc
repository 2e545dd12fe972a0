#include <comoving/base/format.h>
#include <comoving/mesh/data_arguments.h>
#include <comoving/models/step_limit.h>

#include <deal.II/base/bounding_box.h>

#include <map>

namespace comoving::models
{
  namespace
  {
    /** The places of t, nx and group among the boundary_variables. */
    constexpr unsigned int time_variable = 3, first_normal = 4,
                           group_variable = 7;

    /**
     * The scheme judges whatever its samples see, so the data need only be
     * visible. This admits about one period of a sine, or one width of a
     * Gaussian, in a step.
     */
    constexpr Smoothness::Resolution visible = {1, 1. / 8};

    /** Relative to the time. Such a step still has three digits. */
    constexpr double shortest_step = 1e-12;

    /** The fraction of its size by which a boundary may move in a step. */
    constexpr double margin_of_region = 0.1;

    /** At so many points we watch data that have a pole in their region. */
    constexpr std::size_t n_watched_points = 8;

    /**
     * A pulse takes up to some fifty steps, however short it is. The run would
     * never end if five times as many covered so little of the proposed step,
     * or if they were all blind: limited by the tolerance, not by the data.
     */
    constexpr unsigned int n_steps_ahead      = 250;
    constexpr double       least_progress     = 1e-3;
    constexpr double       risk_of_blind_step = 0.5;
  } // namespace

  template <int dim>
  StepLimit<dim>::StepLimit(const MovingMesh<dim> &mesh,
                            SolverControls        &controls)
    : mesh(mesh)
    , controls(controls)
  {}

  template <int dim>
  void
  StepLimit<dim>::watch(const Expression    &f,
                        const Boundary<dim> &boundary,
                        const double         speed)
  {
    if (!f.depends_on("t"))
      return;
    const Surface<dim> &surface = boundary.surface();
    std::map<unsigned int, std::vector<Point<dim>>> points_of_group;
    for (unsigned int face = 0; face < surface.n_faces(); ++face)
      for (const unsigned int i : surface.face(face))
        points_of_group[f.depends_on("group") ? surface.groups[face] : 0]
          .push_back(surface.nodes[i]);
    for (const auto &[group, points] : points_of_group)
      watch_around(f, points, group, speed);
  }

  template <int dim>
  void
  StepLimit<dim>::watch_in_domain(const Expression &f, const double speed)
  {
    if (!f.depends_on("t"))
      return;
    std::vector<Point<dim>> points = mesh.moving_boundary().surface().nodes;
    const auto             &fixed  = mesh.fixed_boundary().surface().nodes;
    points.insert(points.end(), fixed.begin(), fixed.end());
    watch_around(f, points, 0, speed);
  }

  template <int dim>
  void
  StepLimit<dim>::watch_around(const Expression              &f,
                               const std::vector<Point<dim>> &points,
                               const unsigned int             group,
                               const double                   speed)
  {
    Assert(speed > 0, ExcMessage("The speed must be positive."));
    Assert(!points.empty(), ExcEmptyObject());
    const double allowed = controls.data_tolerance * mesh.diameter() / speed;
    const auto   add     = [&](const BoundingBox<dim> &region) {
      std::vector<Interval> box(boundary_variables.size(), {0, 0});
      for (int d = 0; d < dim; ++d)
        {
          const double margin   = margin_of_region * region.side_length(d);
          box[d]                = {region.lower_bound(d) - margin,
                                   region.upper_bound(d) + margin};
          box[first_normal + d] = {-1, 1};
        }
      box[group_variable] = {double(group), double(group)};
      watches.push_back({&f, Smoothness(f), box, allowed});
    };

    add(BoundingBox<dim>(points));
    if (!f.depends_on_place())
      return;
    for (std::size_t i = 0; i < n_watched_points; ++i)
      {
        const Point<dim> &point = points[i * points.size() / n_watched_points];
        add(BoundingBox<dim>(std::pair(point, point)));
      }
  }

  template <int dim>
  void
  StepLimit<dim>::choose_watches(const double time)
  {
    // Points are the second choice, as each travelling feature is a pulse
    // there.
    std::vector<Watch> chosen;
    bool               has_pole = false;
    for (Watch &watch : watches)
      {
        watch.box[time_variable] = {time, time};
        const bool is_bounded =
          std::isfinite(intervals::width(watch.f->bounds(watch.box.data())));
        if (intervals::width(watch.box[0]) + intervals::width(watch.box[1]) > 0)
          has_pole = !is_bounded;
        else if (!has_pole)
          continue;
        if (is_bounded)
          chosen.push_back(std::move(watch));
      }
    watches = std::move(chosen);
  }

  template <int dim>
  typename StepLimit<dim>::Risk
  StepLimit<dim>::risk_between(const double start, const double end)
  {
    Risk worst;
    for (Watch &watch : watches)
      {
        watch.box[time_variable] = {start, end};
        const double impulse =
          (end - start) *
          watch.smoothness.roughness_along(time_variable, watch.box, visible);
        if (impulse > worst.size * watch.allowed_impulse)
          worst = {impulse / watch.allowed_impulse, watch.f};
      }
    return worst;
  }

  template <int dim>
  double
  StepLimit<dim>::end_of_step(const double start, const double end)
  {
    if (risk_between(start, end).size <= 1)
      return end;

    const auto shortest = [&](const double time) {
      return shortest_step * std::max(time, shortest_step * end);
    };
    // The bracket and the margin together stay within the shortest step.
    constexpr double share = 0.25;

    double good = start;
    double bad  = end;
    while (bad - good > share * shortest(bad))
      {
        const double middle                                 = (good + bad) / 2;
        (risk_between(start, middle).size > 1 ? bad : good) = middle;
      }

    // Round-off must not put the end of the step behind a jump.
    return std::min(
      std::max(good - share * shortest(good), start + shortest(start)), end);
  }

  template <int dim>
  double
  StepLimit<dim>::longest_step(const double time, const double step_size)
  {
    Assert(time >= 0 && step_size > 0, ExcMessage("Steps must go forward."));
    if (controls.data_tolerance == 0)
      return step_size;
    choose_watches(time);
    const Risk risk = risk_between(time, time + step_size);
    if (risk.size <= 1)
      return step_size;

    const double first_end = end_of_step(time, time + step_size);
    double       start     = time;
    double       end       = first_end;
    for (unsigned int i = 0; i < n_steps_ahead; ++i)
      {
        if (end >= time + least_progress * step_size &&
            risk_between(start, end).size < risk_of_blind_step)
          return std::min(first_end - time, step_size);
        start = std::exchange(end, end_of_step(end, end + step_size));
      }

    if (controls.data_warning.empty())
      controls.data_warning =
        risk.f->origin() +
        ": the formula varies too fast near t = " + brief(time) +
        " for the steps to follow it, so the results may be wrong. Give its "
        "mean over time instead.";
    return step_size;
  }

  template class StepLimit<2>;
  template class StepLimit<3>;
} // namespace comoving::models
