#include <comoving/base/format.h>
#include <comoving/driver/dry_wall.h>
#include <comoving/driver/endings.h>
#include <comoving/driver/features.h>
#include <comoving/geometry/boundary/face_index.h>

#include <limits>

namespace comoving
{
  namespace
  {
    constexpr double never = std::numeric_limits<double>::infinity();

    // Over the diameter of the moving boundary: a gap that each step follows,
    // one
    // in which cells get crushed, the widest that a step could jump, and an
    // edge that only a singularity asks for.
    constexpr double watched_gap  = 1e-3;
    constexpr double crushing_gap = 2e-2;
    constexpr double jumped_gap   = 0.15;
    constexpr double finest_edge  = 1e-4;

    /** A component has vanished at this fraction of the smallest size at the
     * start. */
    constexpr double vanished_size = 1e-2;

    /** One that cannot go on at this fraction was about to. */
    constexpr double small_size = 10 * vanished_size;

    /** An ending may come early by this fraction of the time so far. */
    constexpr double early_fraction = 3e-3;

    /** So may one that the mesh cannot follow any further, by this fraction. */
    constexpr double unresolved_fraction = 1.5e-2;

    /** No mesh follows a bend whose curvature times its edges exceeds this. */
    constexpr double unresolved_bend = 3;

    /** A trend is believed once it has held for so many steps. */
    constexpr double n_steps_of_a_trend = 3;

    template <int dim>
    std::optional<Contact<dim>>
    contact_within(const MovingMesh<dim> &mesh, const double relative_gap)
    {
      const Surface<dim> &moving = mesh.plane_boundary().surface();
      const Surface<dim> &fixed  = mesh.fixed_boundary().surface();
      const double max_gap = relative_gap * mesh.plane_boundary().diameter();
      std::optional<Contact<dim>> wet;
      for (unsigned int phase = 0; phase < mesh.n_phases(); ++phase)
        if (const auto own =
              mesh.n_phases() == 1 ?
                find_contact(moving, fixed, max_gap, mesh.communicator()) :
                find_contact(phase == 0 ? moving : reversed(moving),
                             mesh.wall_of(phase, fixed),
                             max_gap,
                             mesh.communicator());
            own && (!wet || own->gap < wet->gap))
          wet = own;
      const auto dry = gap_to_dry_wall(mesh, wet ? wet->gap : max_gap);
      return dry ? dry : wet;
    }

    template <int dim>
    Tensor<1, dim>
    normal_near(const Boundary<dim> &boundary, const Point<dim> &place)
    {
      return boundary.normals()[boundary.surface().face(
        FaceIndex<dim>(boundary.surface()).nearest(place).face)[0]];
    }

    template <int dim>
    Failure
    collision_at(const Contact<dim> &contact, const MovingMesh<dim> &mesh)
    {
      const bool is_on_axis =
        mesh.is_axisymmetric() && contact.place[0] <= contact.gap &&
        contact.with_fixed_boundary &&
        std::abs(normal_near(mesh.plane_boundary(), contact.place)[0]) >
          std::sqrt(0.5);
      return {Status::collision,
              std::string("The moving boundary meets ") +
                (is_on_axis                  ? "itself on the axis" :
                 contact.with_fixed_boundary ? "the fixed boundary" :
                                               "itself") +
                " near " + brief(contact.place) +
                ", where the gap is down to " + brief(contact.gap, 2) + "."};
    }

    template <int dim>
    Failure
    vanishing_of(const Boundary<dim> &boundary)
    {
      return {Status::vanished,
              std::string(boundary.components().size() > 1 ?
                            "A component of the" :
                            "The") +
                " moving boundary " + describe_remains(boundary) + "."};
    }

    template <int dim>
    Failure
    singularity_on(const Boundary<dim> &boundary, const std::string &evidence)
    {
      const Feature<dim> bend = sharpest_bend(boundary);
      return {Status::singular,
              evidence + " The moving boundary bends most near " +
                brief(bend.place) + ", with a curvature of " +
                brief(bend.size, 3) +
                ", and may be forming a cusp or a pinch."};
    }
  } // namespace

  template <int dim>
  Endings<dim>::Endings(const double tolerance,
                        const bool   has_time,
                        const bool   changes_topology)
    : tolerance(tolerance)
    , has_time(has_time)
    , changes_topology(changes_topology)
  {}

  template <int dim>
  void
  Endings<dim>::start_from(const MovingMesh<dim> &mesh)
  {
    const Surface<dim> &surface = mesh.plane_boundary().surface();
    const auto          contact = contact_within(mesh, crushing_gap);
    first_gap = gap = contact ? contact->gap : never;
    time_to_contact = never;
    volume_change = n_pinching_steps = 0;
    first_volume = volume = smallest_volume(mesh.plane_boundary());
    first_edge            = shortest_edge(surface).size;
    first_diameter        = surface.diameter();
    first_n_cells         = mesh.n_cells();
  }

  template <int dim>
  void
  Endings<dim>::expect_short_steps()
  {
    // Steps of order 4 take about so many to grow back. With a bound, an end
    // that swings to and fro still stops the run.
    const auto per_corner =
      static_cast<unsigned int>(15 * std::pow(tolerance, -0.25));
    constexpr unsigned int most_corners = 5;
    n_steps_for_corners =
      std::min(n_steps_for_corners + per_corner, most_corners * per_corner);
  }

  template <int dim>
  void
  Endings<dim>::check_trial(const MovingMesh<dim>             &mesh,
                            const std::vector<Tensor<1, dim>> &old_normals,
                            const std::vector<Point<dim>>     &old_places)
  {
    const Boundary<dim> &boundary = mesh.plane_boundary();
    AssertDimension(old_normals.size(), boundary.n_nodes());
    for (unsigned int i = 0; i < boundary.n_nodes(); ++i)
      if (boundary.normals()[i] * old_normals[i] < 0)
        throw Failure(Status::mesh_failure,
                      "The moving boundary folds over near " +
                        brief(boundary.surface().nodes[i]) + ".");

    if (const auto place = crossing_of_dry_wall(mesh, old_places))
      throw Failure(Status::mesh_failure,
                    "The boundaries cross near " + brief(*place) + ".");

    trial_contact = contact_within(mesh, watched_gap);
    if (trial_contact && trial_contact->gap == 0)
      throw Failure(Status::mesh_failure,
                    "The boundaries cross near " + brief(trial_contact->place) +
                      ".");
  }

  template <int dim>
  void
  Endings<dim>::accept(const MovingMesh<dim> &mesh, const Statistics &row)
  {
    const Surface<dim> &surface = mesh.plane_boundary().surface();
    const double        old_gap =
      std::min(gap, watched_gap * mesh.plane_boundary().diameter());
    gap = trial_contact ? trial_contact->gap : never;
    time_to_contact =
      gap < old_gap ? row.step_size * gap / (old_gap - gap) : never;

    const double old_volume =
      std::exchange(volume, smallest_volume(mesh.plane_boundary()));
    volume_change = volume - old_volume;

    // At a pinch the curvature grows as the inverse root of the time left.
    const Feature<dim> bend   = most_bent_face(mesh.plane_boundary());
    const double       growth = std::pow(bend.size / curvature, 2) - 1;
    curvature                 = bend.size;
    const bool is_pinching =
      has_time && row.step_size < unresolved_fraction * row.time * growth &&
      curvature * longest_edge_at(surface, bend.place) > unresolved_bend;
    n_pinching_steps = is_pinching ? n_pinching_steps + 1 : 0;
  }

  template <int dim>
  bool
  Endings<dim>::is_about_to_vanish(const MovingMesh<dim> &mesh,
                                   const Statistics      &row) const
  {
    if (smallest_component_surrounds(mesh.plane_boundary(),
                                     mesh.fixed_boundary().surface()))
      return false;

    // A thin ring loses its cells, and its resolution, while it is still large.
    constexpr double small_share = 0.05;
    const bool       is_nearly_spent =
      has_time && volume < small_share * first_volume &&
      volume * row.step_size <
        -volume_change * n_steps_of_a_trend * unresolved_fraction * row.time;
    return is_nearly_spent || volume + n_steps_of_a_trend * volume_change < 0 ||
           volume < std::pow(small_size, dim) * first_volume;
  }

  template <int dim>
  void
  Endings<dim>::check(const MovingMesh<dim>         &mesh,
                      const std::vector<Statistics> &history) const
  {
    const Boundary<dim> &boundary = mesh.plane_boundary();
    const double         diameter = boundary.diameter();
    Assert(!history.empty(), ExcEmptyObject());
    const double time = history.back().time;

    if (!(changes_topology && dim == 2) && gap < first_gap / 2 &&
        (gap < tolerance * diameter ||
         (has_time && time_to_contact < early_fraction * time)))
      if (const auto contact = contact_within(mesh, 2 * watched_gap))
        throw collision_at(*contact, mesh);

    if (!changes_topology &&
        volume < std::pow(vanished_size, dim) * first_volume &&
        volume_change < 0 && is_about_to_vanish(mesh, history.back()))
      throw vanishing_of(boundary);

    // No first guess is that far from a shape at rest.
    constexpr double most_growth = 1e4, most_times_the_cells = 100;
    if (!has_time && (diameter > most_growth * first_diameter ||
                      mesh.n_cells() > most_times_the_cells * first_n_cells))
      throw Failure(Status::not_converged,
                    "The moving boundary grows without bound.");

    const Feature<dim> edge   = shortest_edge(boundary.surface());
    const double own_diameter = component_diameter_at(boundary, edge.place);
    // A corner that is being smoothed needs small cells too, but its steps keep
    // pace with the time.
    constexpr std::size_t few_steps         = 5;
    constexpr double      share_before_them = 0.95;
    const bool            is_slowing =
      !has_time ||
      (history.size() > few_steps &&
       history[history.size() - few_steps].time > share_before_them * time);
    // The edge must have shrunk by itself, and for a bend that needs it.
    constexpr double least_shrinking = 30, least_turn = 0.05;
    if (is_slowing && edge.size < finest_edge * own_diameter &&
        edge.size < first_edge / least_shrinking &&
        sharpest_bend(boundary).size * finest_edge * own_diameter > least_turn)
      throw is_about_to_vanish(mesh, history.back()) ?
        vanishing_of(boundary) :
        singularity_on(
          boundary,
          "The cells that resolve the moving boundary have become " +
            brief(own_diameter / edge.size, 2) + " times smaller than it.");

    if (n_pinching_steps >= n_steps_of_a_trend &&
        !is_about_to_vanish(mesh, history.back()))
      throw singularity_on(boundary,
                           "The curvature is about to become infinite, and the "
                           "mesh no longer resolves it.");

    // Crushed cells make the steps tiny long before one of them inverts.
    constexpr double crushed = 0.01, tiny_step = 1e-4, least_wear = 10;
    if (has_time && mesh.min_quality() < crushed &&
        history.back().step_size < tiny_step * time &&
        mesh.min_quality() < history.front().min_quality / least_wear)
      throw explain(mesh,
                    {Status::singular,
                     "Cells are crushed, and the step size has collapsed."},
                    history);

    // Longer than the short steps of a pulse last, and far below the mean step.
    constexpr std::size_t least_window  = 200;
    constexpr double      share_of_mean = 1e-2;
    const std::size_t     window        = least_window + n_steps_for_corners;
    if (has_time && history.size() > window &&
        time - history[history.size() - window].time < early_fraction * time &&
        history.back().step_size < share_of_mean * time / history.size())
      throw explain(mesh,
                    {Status::singular,
                     "The steps have shrunk to " +
                       brief(history.back().step_size, 2) +
                       ", and time stands still."},
                    history);
  }

  template <int dim>
  Failure
  Endings<dim>::explain(const MovingMesh<dim>         &mesh,
                        const Failure                 &symptom,
                        const std::vector<Statistics> &history) const
  {
    const Boundary<dim> &boundary = mesh.plane_boundary();
    if (symptom.status != Status::mesh_failure &&
        symptom.status != Status::singular &&
        symptom.status != Status::solver_failure)
      return symptom;

    if (is_about_to_vanish(mesh, history.back()))
      return vanishing_of(boundary);

    // The cells in a closing gap are crushed before it has closed, and a fixed
    // step may jump across it. An instability also makes boundaries cross, so
    // the length of a step is taken from before one could have set in.
    constexpr std::size_t n_recent = 10;
    double                stride   = history.size() > 2 ? never : 0;
    for (std::size_t back = 1;
         back < std::min<std::size_t>(history.size(), n_recent);
         ++back)
      {
        const Statistics &row = history[history.size() - back];
        stride                = std::min(stride,
                          row.step_size * row.residual /
                            std::sqrt(row.boundary_measure));
      }
    const double reach =
      std::clamp(n_steps_of_a_trend * stride / boundary.diameter(),
                 crushing_gap,
                 jumped_gap);
    if (const auto contact = contact_within(mesh, reach);
        contact && contact->gap < first_gap / 2)
      return collision_at(*contact, mesh);

    if (const auto place = flat_contact(mesh))
      return {Status::collision,
              "The moving boundary comes to lie along the fixed boundary at "
              "its end " +
                brief(*place) +
                ". No cell fits in below 5 degrees. Check the Contact angle, "
                "which is in degrees."};
    return symptom.status == Status::singular ?
             singularity_on(boundary, symptom.what()) :
             symptom;
  }

  template <int dim>
  void
  Endings<dim>::visit_numbers(const NumberVisitor &visit)
  {
    visit("first gap", first_gap);
    visit("gap", gap);
    visit("time to contact", time_to_contact);
    visit("first volume", first_volume);
    visit("volume", volume);
    visit("volume change", volume_change);
    visit("curvature", curvature);
    visit("pinching steps", n_pinching_steps);
    visit_whole_number(visit, "steps for corners", n_steps_for_corners);
    visit("first edge", first_edge);
    visit("first diameter", first_diameter);
    visit("first cells", first_n_cells);
  }

  template class Endings<2>;
  template class Endings<3>;
} // namespace comoving
